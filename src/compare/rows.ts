import type { Groups } from '../recording/groups.ts';
import type { SortOrder } from '../recording/sort-order.ts';
import { type Fields, isObject, isPair, kindOf } from '../values/kinds.ts';
import { Equality, type RunnerEquality } from './equality.ts';
import { placeFor } from './field-paths.ts';
import { whyRowCannotMatch } from './impossible-rows.ts';
import type { Matching } from './matching.ts';
import { type Difference, pairNearMisses } from './near-misses.ts';
import type { RowOptions, Tolerances } from './options.ts';
import type { Place } from './place.ts';
import { reconcile } from './reconcile.ts';
import { firstOutOfOrder } from './row-order.ts';

/** Received rows, and what is known about how they were made. */
export interface Received {
  readonly rows: readonly unknown[];
  readonly groups?: Groups;
  /** Set for sorted rows. Where it gives nothing, no two are known to be tied. */
  readonly order?: () => SortOrder | undefined;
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

/**
 * The matching that pairs equal rows in the same position first, if most are and it is as large.
 * Of several equal rows it then leaves over the one that stands where the missing row should.
 */
function inStep(
  received: readonly unknown[],
  expected: readonly unknown[],
  best: Matching,
  equality: Equality,
  place: Place,
): Matching | undefined {
  if (received.length !== expected.length) return undefined;
  const pairs = Int32Array.from(received, (row, at) =>
    equality.equals(row, expected[at], place) ? at : -1,
  );
  const countOf = (partners: Int32Array): number => partners.filter((at) => at >= 0).length;
  if (2 * countOf(pairs) < countOf(best.actualOf)) return undefined;
  const rest = [...pairs.keys()].filter((at) => pairs[at] < 0);
  const among = (rows: readonly unknown[]): unknown[] => rest.map((at) => rows[at]);
  const [actualOf, expectedOf] = [pairs, pairs.slice()];
  for (const [at, partner] of equality
    .pairUp(among(received), among(expected), place)
    .actualOf.entries()) {
    if (partner >= 0) [actualOf[rest[at]], expectedOf[rest[partner]]] = [rest[partner], rest[at]];
  }
  return countOf(actualOf) === countOf(best.actualOf) ? { actualOf, expectedOf } : undefined;
}

function differencesOf(
  received: readonly unknown[],
  expected: readonly unknown[],
  best: Matching,
  equality: Equality,
  place: Place,
): RowMismatch & { kind: 'rows' } {
  const aligned = inStep(received, expected, best, equality, place);
  const { actualOf, expectedOf } = aligned ?? best;
  const matching: number[] = [];
  const unexpected: { row: unknown; index: number }[] = [];
  for (const [index, row] of received.entries()) {
    if (expectedOf[index] < 0) unexpected.push({ row, index });
    else matching.push(index);
  }
  const missing = expected.flatMap((row, index) =>
    actualOf[index] < 0 ? { row, index: aligned ? index : -1 } : [],
  );
  const differences = pairNearMisses(missing, unexpected, equality, place).map((pair, number) =>
    pair.received && pair.expected && number < RECONCILED_ROWS
      ? {
          ...pair,
          expected: { row: reconcile(equality, pair.received.row, pair.expected.row, place) },
        }
      : pair,
  );
  return { kind: 'rows', received, expected, differences, matching };
}

/** What is wrong with the received rows, or nothing. It is worded only if someone asks. */
export function compareRows(
  { rows: received, groups, order }: Received,
  wanted: readonly unknown[],
  options: RowOptions & Tolerances,
  runner?: RunnerEquality,
): (() => RowMismatch) | undefined {
  const expected = asPairs(wanted, received);
  const equality = new Equality(options, runner);
  const place = placeFor(groups, options, received, expected);

  const findMismatch = (): (() => RowMismatch) | undefined => {
    if (equality.sameSequence(received, expected, place)) return undefined;
    const best = equality.pairUp(received, expected, place);
    if (best.actualOf.includes(-1) || best.expectedOf.includes(-1))
      return () => differencesOf(received, expected, best, equality, place);
    if (!(options.ordered ?? order)) return undefined;
    const ties = options.ordered ? undefined : order?.();
    const index = firstOutOfOrder(received, expected, ties, equality, place);
    return index < 0 ? undefined : () => ({ kind: 'order', received, expected, index });
  };
  let mismatch: ReturnType<typeof findMismatch>;
  equality.decide(received, () => {
    const found = findMismatch();
    mismatch ??= found;
    return !found;
  });
  return mismatch;
}

/** Which of some wanted rows are among the received ones, each as often as it is listed. */
export function findRows(
  { rows: received, groups }: Received,
  wanted: readonly unknown[],
  options: RowOptions,
  enough: 'all' | 'any',
  runner?: RunnerEquality,
): { readonly isFound: boolean; mismatch(): RowMismatch & { kind: 'rows' } } {
  const expected = asPairs(wanted, received);
  const equality = new Equality(options, runner);
  const place = placeFor(groups, options, received, expected);
  let best: Matching | undefined;
  const isFound = equality.decide(received, () => {
    const matching = equality.pairUp(received, expected, place);
    best ??= matching;
    return matching.actualOf[enough === 'all' ? 'every' : 'some']((at) => at >= 0);
  });
  const cause = enough === 'any' && !isFound && whyRowCannotMatch(received, expected, place);
  if (cause) {
    throw new TypeError(
      `This could never fail: ${cause}. List whole rows, or name the fields that count in onlyFields.`,
    );
  }
  return {
    isFound,
    mismatch: () => differencesOf(received, expected, best as Matching, equality, place),
  };
}
