import { BATCH_ROWS, type Batch } from '../../support/batched.ts';
import { keepSpecimen } from '../../support/specimens.ts';
import { copy, copyRows } from '../../values/copy.ts';
import { LARGEST_CHUNK } from '../operations/spool.ts';
import { ColumnRange, Columns } from './columns.ts';
import { type Shape, shapeOf, signatureOf, widened } from './shape.ts';

/** After a row that fits no shape, this many are copied one by one, so that trying stays cheap. */
const LOOSE_ROWS = 2048;
const SAMPLED_ROWS = 16;

/** A copy of many rows: in columns where they have a shape, which widens to take in those that differ. */
export class RowStore {
  length = 0;
  readonly #chunks: (Columns | unknown[])[] = [];
  readonly #starts: number[] = [];

  /** `isLast` says that no rows will follow, so that no room is kept for them. */
  add(rows: readonly unknown[], isLast: boolean): void {
    for (let at = 0; at < rows.length; ) {
      let count = this.#fill(rows, at);
      if (count === 0) {
        this.#startChunk(
          rows,
          at,
          isLast ? Math.min(rows.length - at, LARGEST_CHUNK) : LARGEST_CHUNK,
        );
        count = this.#fill(rows, at);
      }
      if (count === 0) this.#push([]);
      this.length += count;
      at += count;
    }
    if (isLast) this.#trim();
  }

  #fill(rows: readonly unknown[], start: number): number {
    const chunk = this.#chunks[this.#chunks.length - 1];
    if (!Array.isArray(chunk)) return chunk?.fill(rows, start) ?? 0;
    const count = Math.min(rows.length - start, LOOSE_ROWS - chunk.length);
    for (let at = start; at < start + count; at++) chunk.push(copy(rows[at]));
    return count;
  }

  #startChunk(rows: readonly unknown[], start: number, capacity: number): void {
    const last = this.#chunks.at(-1);
    const before = last instanceof Columns ? last : undefined;
    const shape = widestOf(before?.shape, rows.slice(start, start + SAMPLED_ROWS));
    const wouldFailAgain =
      shape &&
      before &&
      before.length < before.capacity &&
      signatureOf(shape) === signatureOf(before.shape);
    if (shape && !wouldFailAgain) this.#push(new Columns(shape, capacity));
    else this.#push([]);
  }

  #push(chunk: Columns | unknown[]): void {
    this.#trim();
    this.#chunks.push(chunk);
    this.#starts.push(this.length);
  }

  #trim(): void {
    const last = this.#chunks.at(-1);
    if (last instanceof Columns) last.trim();
  }

  /** Fresh copies of the rows in a range. */
  *batches(start: number, end: number): Iterable<Batch> {
    let number = this.#chunkAt(start);
    for (let at = start; at < end; ) {
      const [chunk, from] = [this.#chunks[number], at - this.#starts[number]];
      const to = Math.min(chunk.length, from + Math.min(end - at, BATCH_ROWS));
      if (to > from)
        yield Array.isArray(chunk)
          ? copyRows(chunk.slice(from, to))
          : new ColumnRange(chunk, from, to);
      if (to === chunk.length) number++;
      at += to - from;
    }
  }

  #chunkAt(position: number): number {
    let low = 0;
    for (let high = this.#starts.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.#starts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** Widens a shape for as many of the samples as it can take, or else gives nothing. */
function widestOf(known: Shape | undefined, samples: readonly unknown[]): Shape | undefined {
  let widest: Shape | undefined;
  for (const sample of samples) {
    const [own, soFar] = [shapeOf(sample), widest ?? known];
    const wider = own && soFar ? widened(soFar, own) : own;
    if (!wider) break;
    widest = wider;
  }
  return widest;
}

keepSpecimen(new RowStore());
