import { nextChunkLength } from '../spool.ts';

/** The values of key n are those from `starts[n]` up to `starts[n + 1]`, in order of arrival. */
export interface Sorted {
  readonly values: readonly unknown[];
  readonly starts: Int32Array;
}

const NO_NUMBERS = new Int32Array();

/** Values in order of arrival, each with the number of its key. They are kept in chunks, as in a `Spool`. */
export class Arrivals {
  readonly #chunks: { readonly numbers: Int32Array; readonly values: unknown[] }[] = [];
  #numbers = NO_NUMBERS;
  #values: unknown[] = [];
  #used = 0;

  take(number: number, value: unknown): void {
    if (this.#used === this.#values.length) this.#startChunk();
    this.#numbers[this.#used] = number;
    this.#values[this.#used++] = value;
  }

  #startChunk(): void {
    const length = nextChunkLength(this.#used);
    this.#numbers = new Int32Array(length);
    this.#values = new Array(length);
    this.#used = 0;
    this.#chunks.push({ numbers: this.#numbers, values: this.#values });
  }

  /** A counting sort, after which the arrivals are let go. */
  sortByKey(keyCount: number): Sorted {
    const lengthOf = (numbers: Int32Array): number =>
      numbers === this.#numbers ? this.#used : numbers.length;
    const starts = new Int32Array(keyCount + 1);
    for (const { numbers } of this.#chunks)
      for (let at = lengthOf(numbers) - 1; at >= 0; at--) starts[numbers[at]]++;
    for (let number = 1; number <= keyCount; number++) starts[number] += starts[number - 1];
    const sorted = new Array<unknown>(starts[keyCount]);
    for (let chunk = this.#chunks.pop(); chunk; chunk = this.#chunks.pop()) {
      const { numbers, values } = chunk;
      for (let at = lengthOf(numbers) - 1; at >= 0; at--)
        sorted[--starts[numbers[at]]] = values[at];
    }
    this.#values = [];
    return { values: sorted, starts };
  }
}
