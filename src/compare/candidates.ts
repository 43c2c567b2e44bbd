import {
  fingerprint,
  type Mask,
  maskBetween,
  maskOf,
  maskText,
  widen,
  withoutInstances,
} from './fingerprint.ts';
import type { Candidates } from './matching.ts';
import type { Nearness } from './numbers.ts';
import { choosePivot, pivotOf } from './pivot.ts';
import type { Place } from './place.ts';

const MAX_MASKS = 16;

/** Every actual row is a candidate for every expected one. */
export function allCandidates(actualCount: number, expectedCount: number): Candidates[] {
  return [
    {
      actual: Int32Array.from({ length: actualCount }, (_, index) => index),
      expected: Array.from({ length: expectedCount }, (_, index) => index),
      from: new Int32Array(expectedCount),
      to: new Int32Array(expectedCount).fill(actualCount),
    },
  ];
}

/** Narrows down which actual rows each expected row might equal, so that few need comparing. */
export function findCandidates(
  actual: readonly unknown[],
  expected: readonly unknown[],
  place: Place,
  nearness: Nearness,
): Candidates[] {
  let base: Mask;
  for (const row of actual) base = widen(base, maskOf(row, place));
  return groupByMask(expected, place).map(({ mask, members }) =>
    index(actual, expected, members, place, maskBetween(base, mask), nearness),
  );
}

/** Rows with no mask come first: they have the fewest candidates, so they should choose first. */
function groupByMask(rows: readonly unknown[], place: Place): { mask: Mask; members: number[] }[] {
  const groups = new Map([['', { mask: undefined as Mask, members: [] as number[] }]]);
  for (let row = 0; row < rows.length; row++) {
    const mask = maskOf(rows[row], place);
    let id = maskText(mask);
    if (mask && !groups.has(id) && groups.size >= MAX_MASKS) id = 'the rest';
    const group = groups.get(id) ?? { mask, members: [] };
    if (id === 'the rest') group.mask = withoutInstances(widen(group.mask, mask));
    if (group.members.push(row) === 1) groups.set(id, group);
  }
  return [...groups.values()].filter(({ members }) => members.length > 0);
}

function index(
  actual: readonly unknown[],
  expected: readonly unknown[],
  members: number[],
  place: Place,
  mask: Mask,
  nearness: Nearness,
): Candidates {
  const slots = 2 ** Math.ceil(Math.log2(2 * actual.length + 2));
  const slotOf = (row: unknown): number =>
    fingerprint(row, place, mask, nearness.isLooseEverywhere) & (slots - 1);
  const { order, starts } = sortBySlot(
    actual.map((row) => slotOf(row)),
    slots,
  );
  const from = new Int32Array(expected.length);
  const to = new Int32Array(expected.length);
  let isCrowded = false;
  for (const member of members) {
    const slot = slotOf(expected[member]);
    from[member] = starts[slot];
    to[member] = starts[slot + 1];
    isCrowded ||= to[member] - from[member] > 16;
  }
  const candidates = { actual: order, expected: members, from, to };
  const reach = (value: number): number => nearness.reach(value);
  if (nearness.isLoose && isCrowded)
    narrowByPivot(candidates, starts, actual, expected, place, mask, reach);
  return candidates;
}

function sortBySlot(
  slotOfRow: readonly number[],
  slots: number,
): { order: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(slots + 1);
  for (const slot of slotOfRow) starts[slot]++;
  for (let slot = 1; slot <= slots; slot++) starts[slot] += starts[slot - 1];
  const order = new Int32Array(slotOfRow.length);
  for (let row = slotOfRow.length - 1; row >= 0; row--) order[--starts[slotOfRow[row]]] = row;
  return { order, starts };
}

function narrowByPivot(
  { actual: order, expected: members, from, to }: Candidates,
  starts: Int32Array,
  actual: readonly unknown[],
  expected: readonly unknown[],
  place: Place,
  mask: Mask,
  reach: (value: number) => number,
): void {
  const pivot = choosePivot(
    members.map((member) => expected[member]),
    place,
    mask,
    reach,
  );
  if (!pivot) return;
  const pivots = Float64Array.from(actual, (row) => pivotOf(row, pivot));
  for (let slot = 0; slot + 1 < starts.length; slot++) {
    if (starts[slot + 1] - starts[slot] < 2) continue;
    order.subarray(starts[slot], starts[slot + 1]).sort((a, b) => pivots[a] - pivots[b] || 0);
  }
  const firstAbove = (limit: number, start: number, end: number): number => {
    let [low, high] = [start, end];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (pivots[order[middle]] > limit) high = middle;
      else low = middle + 1;
    }
    return low;
  };
  const wanted = new Float64Array(expected.length);
  for (const member of members) {
    const value = pivotOf(expected[member], pivot);
    wanted[member] = value;
    if (!Number.isFinite(value)) continue;
    const margin = reach(value) * (1 + 1e-9) + Math.abs(value) * 1e-15 + Number.MIN_VALUE;
    from[member] = firstAbove(value - margin, from[member], to[member]);
    to[member] = firstAbove(value + margin, from[member], to[member]);
  }
  // In ascending order, taking the first free candidate is nearly always right.
  members.sort((a, b) => wanted[a] - wanted[b] || 0);
}
