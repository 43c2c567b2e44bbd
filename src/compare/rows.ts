import type { Groups } from '../recording/groups.ts';
import { runsOf } from '../recording/sort-order.ts';
import { type Fields, isObject, isPair, kindOf } from '../values/kinds.ts';
import { Equality, type RunnerEquality } from './equality.ts';
import { type Difference, pairNearMisses } from './near-misses.ts';
import type { RowOptions } from './options.ts';
import { Place } from './place.ts';
import { reconcile } from './reconcile.ts';

/** Received rows, and what is known about how they were made. */
export interface Received {
  readonly rows: readonly unknown[];
  readonly groups?: Groups;
  /** Set for sorted rows: for each, a number that it shares with the rows it is tied with. */
  readonly tieGroups?: () => readonly number[];
}

export type RowMismatch = {
  readonly received: readonly unknown[];
  readonly expected: readonly unknown[];
} & (
  | {
      readonly kind: 'rows';
      readonly differences: readonly Difference[];
      /** Positions of the received rows that match. */
      readonly matching: readonly number[];
    }
  | {
      readonly kind: 'order';
      /** The first position with a row that should not be there. */
      readonly index: number;
    }
);

const RECONCILED_ROWS = 50;

/** Reads `{ key, value }` as a pair, where the received rows are pairs. */
function asPairs(expected: readonly unknown[], received: readonly unknown[]): readonly unknown[] {
  if (received.length === 0 || !received.every(isPair)) return expected;
  const isShorthand = (row: unknown): row is Fields =>
    isObject(row) && kindOf(row) === 'object' && Object.keys(row).sort().join() === 'key,value';
  return expected.map((row) => (isShorthand(row) ? [row.key, row.value] : row));
}

/** What is wrong with the received rows, or nothing. It is worded only if someone asks. */
export function compareRows(
  { rows: received, groups, tieGroups }: Received,
  wanted: readonly unknown[],
  options: RowOptions,
  runner?: RunnerEquality,
): (() => RowMismatch) | undefined {
  const expected = asPairs(wanted, received);
  const equality = new Equality(options, runner);
  const place = Place.top(groups, options.ignoreFields);
  if (equality.sameSequence(received, expected, place)) return undefined;

  const { actualOf, expectedOf } = equality.pairUp(received, expected, place);
  if (actualOf.includes(-1) || expectedOf.includes(-1)) {
    return () => {
      const matching: number[] = [];
      const unexpected: { row: unknown; index: number }[] = [];
      for (const [index, row] of received.entries()) {
        if (expectedOf[index] < 0) unexpected.push({ row, index });
        else matching.push(index);
      }
      const missing = expected.filter((_, index) => actualOf[index] < 0);
      const differences = pairNearMisses(missing, unexpected, equality, place).map(
        (pair, number) =>
          pair.received && pair.expected && number < RECONCILED_ROWS
            ? {
                ...pair,
                expected: { row: reconcile(equality, pair.received.row, pair.expected.row, place) },
              }
            : pair,
      );
      return { kind: 'rows', received, expected, differences, matching };
    };
  }

  if (!(options.ordered ?? tieGroups)) return undefined;
  const ties = (!options.ordered && tieGroups?.()) || received.map((_, index) => index);
  for (const [start, end] of runsOf(ties)) {
    const run = equality.pairUp(received.slice(start, end), expected.slice(start, end), place);
    const index = start + run.actualOf.indexOf(-1);
    if (index >= start) return () => ({ kind: 'order', received, expected, index });
  }
  return undefined;
}
