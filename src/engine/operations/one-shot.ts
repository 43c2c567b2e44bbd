import type { Cursor } from './guards.ts';

function readTwice(): Error {
  return new Error(
    "a partition's rows can be read only once. To read them again, copy them: const all = [...rows].",
  );
}

/** A partition as a user's function sees it: readable once, as on a cluster. */
export class OneShot implements IterableIterator<unknown> {
  readonly #rows: TrackedIterator;
  #opened = false;

  constructor(rows: Iterable<unknown>, cursor: Cursor) {
    this.#rows = new TrackedIterator(rows[Symbol.iterator](), cursor);
  }

  [Symbol.iterator](): IterableIterator<unknown> {
    if (this.#opened) throw readTwice();
    this.#opened = true;
    return this.#rows;
  }

  next(): IteratorResult<unknown> {
    return this.#rows.next();
  }

  /** Lets the stages upstream clean up. */
  close(): void {
    this.#rows.return();
  }
}

/** Is iterable itself, so that a function can take a few rows by hand and loop over the rest. */
class TrackedIterator implements IterableIterator<unknown> {
  readonly #rows: Iterator<unknown>;
  readonly #cursor: Cursor;
  #looped = false;
  #finished = false;

  constructor(rows: Iterator<unknown>, cursor: Cursor) {
    this.#rows = rows;
    this.#cursor = cursor;
  }

  [Symbol.iterator](): this {
    if (this.#looped && this.#finished) throw readTwice();
    this.#looped = true;
    return this;
  }

  next(): IteratorResult<unknown> {
    if (this.#finished) return { done: true, value: undefined };
    const next = this.#rows.next();
    if (next.done) this.#finished = true;
    else this.#cursor.row = next.value;
    return next;
  }

  return(): IteratorResult<unknown> {
    if (!this.#finished) this.#rows.return?.();
    this.#finished = true;
    return { done: true, value: undefined };
  }
}
