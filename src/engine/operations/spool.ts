import { concatAll } from '../../support/lists.ts';

/** V8 does not move arrays of this size when it collects garbage. */
export const LARGEST_CHUNK = 32_768;

export const nextChunkLength = (last: number): number => Math.min(LARGEST_CHUNK, 4 * last + 16);

/** A list that grows in chunks, since an array that grows by `push` copies itself again and again. */
export class Spool {
  readonly #full: unknown[][] = [];
  #chunk: unknown[] = [];
  #used = 0;

  push(item: unknown): void {
    if (this.#used === this.#chunk.length) this.#startChunk();
    this.#chunk[this.#used++] = item;
  }

  #startChunk(): void {
    if (this.#used > 0) this.#full.push(this.#chunk);
    this.#chunk = new Array(nextChunkLength(this.#used));
    this.#used = 0;
  }

  toArray(): unknown[] {
    return concatAll([...this.#full, this.#chunk.slice(0, this.#used)]);
  }
}
