import { BATCH_ROWS, type Batch } from '../../support/batched.ts';
import { keepSpecimen } from '../../support/specimens.ts';
import { copy, copyRows } from '../../values/copy.ts';
import { LARGEST_CHUNK } from '../operations/spool.ts';
import { ColumnRange, Columns } from './columns.ts';
import { type Shape, shapeOf, signatureOf, widened } from './shape.ts';

/** The length of a chunk whose shape is still on trial. */
const FIRST_CHUNK = 2048;
const SAMPLED_ROWS = 32;
/** Each shape needs code of its own. Past this many, another takes a chunk of rows to repay it. */
const FREE_SHAPES = 3;

/** A copy of many rows: in columns where they have a shape, which widens to take in those that differ. */
export class RowStore {
  length = 0;
  readonly #chunks: (Columns | unknown[])[] = [];
  readonly #starts: number[] = [];
  #shape: Shape | undefined;
  #shapesTried = 0;
  /** How many rows are copied one by one after one that fits no shape. It grows, so that trying stays cheap. */
  #looseRows = FIRST_CHUNK / 2;

  /** `isLast` says that no rows will follow, so that no room is kept for them. */
  add(rows: readonly unknown[], isLast: boolean): void {
    for (let at = 0; at < rows.length; ) {
      let count = this.#fill(rows, at);
      if (count === 0) {
        this.#startChunk(rows, at, isLast ? rows.length - at : Infinity);
        count = this.#fill(rows, at);
      }
      if (count === 0) this.#startLoose();
      this.length += count;
      at += count;
    }
    if (isLast) this.#trim();
  }

  #fill(rows: readonly unknown[], start: number): number {
    const chunk = this.#chunks[this.#chunks.length - 1];
    if (!Array.isArray(chunk)) return chunk?.fill(rows, start) ?? 0;
    const count = Math.min(rows.length - start, this.#looseRows - chunk.length);
    for (let at = start; at < start + count; at++) chunk.push(copy(rows[at]));
    return count;
  }

  #startChunk(rows: readonly unknown[], start: number, most: number): void {
    const last = this.#chunks.at(-1);
    const wasFilled = last instanceof Columns && last.length === last.capacity;
    if (wasFilled) this.#looseRows = FIRST_CHUNK / 2;
    const samples = rows.slice(start, start + SAMPLED_ROWS);
    const shape = widestOf(this.#shape, samples) ?? widestOf(undefined, samples);
    const isNew = shape && !(this.#shape && signatureOf(shape) === signatureOf(this.#shape));
    const mayTry = isNew
      ? this.#shapesTried < FREE_SHAPES + this.length / LARGEST_CHUNK
      : wasFilled || Array.isArray(last);
    if (!shape || !mayTry) {
      this.#startLoose();
      return;
    }
    if (isNew) this.#shapesTried++;
    this.#shape = shape;
    this.#push(new Columns(shape, Math.min(most, wasFilled ? LARGEST_CHUNK : FIRST_CHUNK)));
  }

  #startLoose(): void {
    this.#looseRows = Math.min(2 * this.#looseRows, LARGEST_CHUNK);
    this.#push([]);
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
