import { anatomyOf, isImmutable, jsonPrimitiveOf } from '../values/anatomy.ts';
import { formatValue } from '../values/format.ts';
import { type Fields, isObject, isPair, kindOf } from '../values/kinds.ts';
import type { Equality } from './equality.ts';
import type { Place } from './place.ts';

/** A row that is wrong. With both sides, the received row is a near miss of the expected one. */
export interface Difference {
  readonly expected?: { readonly row: unknown };
  readonly received?: Placed;
  /** Set where both stand in one position, in rows that are otherwise in step. */
  readonly isInStep?: boolean;
}

interface Placed {
  readonly row: unknown;
  readonly index: number;
}

/** Only the first few are shown, so only they are worth a search for their best partner. */
const SEARCHED_ROWS = 50;
const SEARCHED_PARTNERS = 2000;

/** The parts of two values that stand in the same place, if the values are of one shape. */
export function* partsOf(
  actual: unknown,
  expected: unknown,
  place: Place,
): Iterable<[part: string | number, place: Place | null]> {
  if (!isObject(actual) || !isObject(expected)) return;
  if (Array.isArray(actual) && Array.isArray(expected)) {
    const length = Math.min(actual.length, expected.length);
    for (let position = 0; position < length; position++) yield [position, place.item(position)];
  } else if (hasFields(actual) && hasFields(expected)) {
    for (const name of Object.keys(actual)) {
      if (Object.hasOwn(expected, name)) yield [name, place.field(name)];
    }
  }
}

/** Whether a value is no more than its visible fields. */
export function hasFields(value: unknown): value is Fields {
  if (!isObject(value) || kindOf(value) !== 'instance')
    return isObject(value) && kindOf(value) === 'object';
  const { atom, items, hidden } = anatomyOf(value);
  const isOneValue = atom !== undefined || jsonPrimitiveOf(value) !== undefined;
  return !isOneValue && !items && hidden.length === 0 && !isImmutable(value);
}

/** From 0 to 1. Earlier parts weigh more, since they tend to be the ones that identify a row. */
function likeness(equality: Equality, actual: unknown, expected: unknown, place: Place): number {
  if (equality.equals(actual, expected, place)) return 1;
  let score = 0;
  let total = 0;
  let weight = 1;
  for (const [part, at] of partsOf(actual, expected, place)) {
    if (!at) continue;
    score += weight * likeness(equality, (actual as Fields)[part], (expected as Fields)[part], at);
    total += weight;
    weight *= 0.8;
    if (weight < 0.01) break;
  }
  return total === 0 ? 0 : score / total;
}

/**
 * Lines up each missing row with the unexpected row most like it; of equally like ones, that in its
 * own position. Pairs must share their key.
 */
export function pairNearMisses(
  missing: readonly Placed[],
  unexpected: readonly Placed[],
  equality: Equality,
  place: Place,
): Difference[] {
  const keyOf = (row: unknown): string => (isPair(row) ? formatValue(row[0]) : '');
  const spare = new Map<string, Set<Placed>>();
  for (const received of unexpected) {
    const key = keyOf(received.row);
    spare.set(key, (spare.get(key) ?? new Set()).add(received));
  }
  const isOnlyMiss = missing.length === 1 && unexpected.length === 1;
  const byIndex = new Map(unexpected.map((received) => [received.index, received]));
  const differences = missing.map(({ row, index }, number): Difference => {
    const partners = spare.get(isOnlyMiss ? keyOf(unexpected[0].row) : keyOf(row)) ?? new Set();
    const sharesKey = isPair(row) && partners === spare.get(keyOf(row));
    let best: Difference['received'];
    let bestScore = sharesKey ? -1 : isOnlyMiss ? 0 : 0.3;
    let tries = number < SEARCHED_ROWS ? SEARCHED_PARTNERS : 1;
    const consider = (partner: Placed): void => {
      const score = likeness(equality, partner.row, row, place);
      if (score > bestScore) [best, bestScore] = [partner, score];
    };
    const opposite = byIndex.get(index);
    if (opposite && partners.has(opposite)) consider(opposite);
    for (const partner of partners) {
      if (tries-- === 0) break;
      consider(partner);
    }
    if (best) partners.delete(best);
    return { expected: { row }, received: best, isInStep: !!best && best === opposite };
  });
  const unpaired = [...spare.values()].flatMap((rows) => [...rows]);
  return [
    ...differences,
    ...unpaired.sort((a, b) => a.index - b.index).map((received) => ({ received })),
  ];
}
