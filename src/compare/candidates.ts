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
import { inOrderOfSlots, slotsOf, sortBySlot, stretchesOf } from './slots.ts';

const MAX_MASKS = 16;

type HashOf = (row: unknown, mask: Mask) => number;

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
  const hashOf: HashOf = (row, mask) => fingerprint(row, place, mask, nearness.isLooseEverywhere);
  const hashes = new Int32Array(expected.length);
  const usual = maskBetween(base, undefined);
  // Fetching a row from memory costs more than hashing it, so most are hashed while they are at hand.
  const groups = groupByMask(expected, place, (row) => {
    hashes[row] = hashOf(expected[row], usual);
  });
  return groups.map(({ mask: own, members }) => {
    const mask = maskBetween(base, own);
    for (const member of own ? members : []) hashes[member] = hashOf(expected[member], mask);
    const slots = slotsOf(hashesOf(actual, mask, hashOf), hashes, members);
    const { order, starts } = sortBySlot(slots.ofActual, slots.count);
    const { from, to, isCrowded } = stretchesOf(members, slots.ofMembers, starts, expected.length);
    const candidates = { actual: order, expected: members, from, to };
    const reach = (value: number): number => nearness.reach(value);
    if (nearness.isLoose && isCrowded)
      narrowByPivot(candidates, starts, actual, expected, place, mask, reach);
    // Rows of different slots never compete, so they may choose in the order of the actual rows,
    // which is the order in which those lie in memory.
    else if (groups.length === 1) candidates.expected = inOrderOfSlots(members, slots);
    return candidates;
  });
}

/** Rows with no mask come first: they have the fewest candidates, so they should choose first. */
function groupByMask(
  rows: readonly unknown[],
  place: Place,
  onUnmasked: (row: number) => void,
): { mask: Mask; members: number[] }[] {
  const unmasked: number[] = [];
  const groups = new Map([['', { mask: undefined as Mask, members: unmasked }]]);
  for (let row = 0; row < rows.length; row++) {
    const mask = maskOf(rows[row], place);
    let id = maskText(mask);
    if (id === '') {
      unmasked.push(row);
      onUnmasked(row);
      continue;
    }
    if (!groups.has(id) && groups.size >= MAX_MASKS) id = 'the rest';
    const group = groups.get(id) ?? { mask, members: [] };
    if (id === 'the rest') group.mask = withoutInstances(widen(group.mask, mask));
    if (group.members.push(row) === 1) groups.set(id, group);
  }
  return [...groups.values()].filter(({ members }) => members.length > 0);
}

function hashesOf(rows: readonly unknown[], mask: Mask, hashOf: HashOf): Int32Array {
  const hashes = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) hashes[at] = hashOf(rows[at], mask);
  return hashes;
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
