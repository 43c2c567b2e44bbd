import { BATCH_ROWS } from '../../../support/batched.ts';
import { copy, copyRows, duplicator } from '../../../values/copy.ts';
import { isObject } from '../../../values/kinds.ts';
import type { JoinOperation } from '../definitions.ts';
import type { Sorted } from './arrivals.ts';

/**
 * A join's output may be far larger than its input, so it is made a batch at a time. As on Spark, the
 * rows of one key share their values, copied or not.
 */
export function* joinedBatches(
  { keepsLeft, keepsRight }: JoinOperation,
  keys: readonly unknown[],
  [left, right]: readonly Sorted[],
  numbers: readonly number[],
  copies: boolean,
): Iterable<unknown[]> {
  let rows: unknown[] = [];
  for (let position = 0; position < numbers.length; position++) {
    const at = numbers[position];
    const leftStart = left.starts[at];
    const rightStart = right.starts[at];
    const lefts = left.starts[at + 1] - leftStart;
    const rights = right.starts[at + 1] - rightStart;
    if ((lefts === 0 && !keepsRight) || (rights === 0 && !keepsLeft)) continue;
    const key = keys[at];
    const freshKey = isObject(key) ? duplicator(key) : undefined;
    const rightCopies = copies && copyRows(right.values.slice(rightStart, rightStart + rights));
    for (let l = 0; l < (lefts || 1); l++) {
      let leftValue = lefts === 0 ? null : left.values[leftStart + l];
      if (copies) leftValue = copy(leftValue);
      for (let r = 0; r < (rights || 1); r++) {
        const rightValue =
          rights === 0 ? null : rightCopies ? rightCopies[r] : right.values[rightStart + r];
        if (rows.push([freshKey ? freshKey() : key, [leftValue, rightValue]]) < BATCH_ROWS)
          continue;
        yield rows;
        rows = [];
      }
    }
  }
  yield rows;
}
