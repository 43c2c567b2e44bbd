import { keepSpecimen } from './specimens.ts';

/** Few enough that the rows of a batch die young. */
export const BATCH_ROWS = 1024;

/** Some rows, or what can make them. */
export type Batch = unknown[] | { toArray(): unknown[] };

export function arrayOf(batch: Batch): unknown[] {
  return Array.isArray(batch) ? batch : batch.toArray();
}

/** Rows that are made a batch at a time. A consumer that knows this can loop over each batch itself. */
export class Batched implements Iterable<unknown> {
  readonly batches: Iterable<Batch>;

  constructor(batches: Iterable<Batch>) {
    this.batches = batches;
  }

  [Symbol.iterator](): IterableIterator<unknown> {
    return new BatchedIterator(this.batches[Symbol.iterator]());
  }
}

/** Written out, since a generator takes several times as long for each row. */
class BatchedIterator implements IterableIterator<unknown> {
  readonly #batches: Iterator<Batch>;
  #rows: readonly unknown[] = [];
  #at = 0;

  constructor(batches: Iterator<Batch>) {
    this.#batches = batches;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<unknown> {
    while (this.#at === this.#rows.length) {
      const { done, value } = this.#batches.next();
      if (done) return { done, value: undefined };
      this.#rows = arrayOf(value);
      this.#at = 0;
    }
    return { done: false, value: this.#rows[this.#at++] };
  }

  return(): IteratorResult<unknown> {
    this.#at = this.#rows.length;
    this.#batches.return?.();
    return { done: true, value: undefined };
  }
}

keepSpecimen(new Batched([])[Symbol.iterator]());
