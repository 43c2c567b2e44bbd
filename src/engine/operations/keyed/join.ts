import { BATCH_ROWS } from '../../../support/batched.ts';
import { keepSpecimen } from '../../../support/specimens.ts';
import { copy, duplicator } from '../../../values/copy.ts';
import { isObject } from '../../../values/kinds.ts';
import type { JoinOperation } from '../definitions.ts';
import type { Sorted } from './arrivals.ts';

type Duplicator = (value: unknown) => () => unknown;

/** Makes a `duplicator` that suits values like the sample. */
export type DuplicatorFor = (sample: unknown) => Duplicator;

/** Hands out one side's values, a key at a time. */
class Side {
  count = 0;
  readonly #sorted: Sorted;
  readonly #copies: boolean;
  readonly #duplicatorFor: DuplicatorFor | undefined;
  #duplicator: Duplicator | undefined;
  readonly #values: unknown[] = [];
  readonly #duplicates: ((() => unknown) | undefined)[] = [];

  constructor(sorted: Sorted, copies: boolean, duplicatorFor: DuplicatorFor | undefined) {
    this.#sorted = sorted;
    this.#copies = copies;
    this.#duplicatorFor = duplicatorFor;
  }

  /** Takes up the values of a key, or a null for none. Each will be asked for `uses` times. */
  open(key: number, uses: number): void {
    const { values, starts } = this.#sorted;
    const found = starts[key + 1] - starts[key];
    this.count = found || 1;
    for (let at = 0; at < this.count; at++) {
      const value = found === 0 ? null : values[starts[key] + at];
      this.#values[at] = this.#copies ? copy(value) : value;
      this.#duplicates[at] = undefined;
      if (uses < 2 || !this.#duplicatorFor || !isObject(value)) continue;
      this.#duplicator ??= this.#duplicatorFor(value);
      this.#duplicates[at] = this.#duplicator(value);
    }
  }

  valueAt(at: number, use: number): unknown {
    const duplicate = this.#duplicates[at];
    return use > 0 && duplicate ? duplicate() : this.#values[at];
  }
}

/**
 * A join's output may be far larger than its input, so it is made a batch at a time. As on Spark, the
 * rows of one key share their values, copied or not. With `apart`, each row has its own.
 */
export function* joinedBatches(
  { keepsLeft, keepsRight }: JoinOperation,
  keys: readonly unknown[],
  sides: readonly Sorted[],
  numbers: readonly number[],
  copies: boolean,
  apart?: DuplicatorFor,
): Iterable<unknown[]> {
  const [left, right] = sides.map((side) => new Side(side, copies, apart));
  const [leftStarts, rightStarts] = sides.map(({ starts }) => starts);
  let rows: unknown[] = [];
  for (let position = 0; position < numbers.length; position++) {
    const at = numbers[position];
    const lefts = leftStarts[at + 1] - leftStarts[at];
    const rights = rightStarts[at + 1] - rightStarts[at];
    if ((lefts === 0 && !keepsRight) || (rights === 0 && !keepsLeft)) continue;
    const key = keys[at];
    const freshKey = isObject(key) ? duplicator(key) : undefined;
    left.open(at, rights);
    right.open(at, lefts);
    for (let l = 0; l < left.count; l++) {
      for (let r = 0; r < right.count; r++) {
        const row = [freshKey ? freshKey() : key, [left.valueAt(l, r), right.valueAt(r, l)]];
        if (rows.push(row) < BATCH_ROWS) continue;
        yield rows;
        rows = [];
      }
    }
  }
  yield rows;
}

keepSpecimen(new Side({ values: [], starts: new Int32Array() }, false, undefined));
