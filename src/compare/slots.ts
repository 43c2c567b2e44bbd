import { scramble } from '../support/random.ts';

// Rows with one fingerprint share a slot.

/** Slots count from 1 as the actual rows bring them. An expected row that has none of those gets 0. */
export interface Slots {
  readonly ofActual: Int32Array;
  /** By position among the members. */
  readonly ofMembers: Int32Array;
  readonly count: number;
}

/** The place in a table of pairs that has a hash and its slot, or else is free for them. */
function placeOf(table: Int32Array, hash: number): number {
  const last = table.length - 1;
  let at = (scramble(hash) << 1) & last;
  while (table[at + 1] !== 0 && table[at] !== hash) at = (at + 2) & last;
  return at;
}

/** `members` are the positions of the expected hashes that count. */
export function slotsOf(
  actual: Int32Array,
  expected: Int32Array,
  members: readonly number[],
): Slots {
  const table = new Int32Array(2 * 2 ** Math.ceil(Math.log2(2 * actual.length + 2)));
  const ofActual = new Int32Array(actual.length);
  const ofMembers = new Int32Array(members.length);
  let count = 1;
  for (let row = 0; row < actual.length; row++) {
    const at = placeOf(table, actual[row]);
    table[at] = actual[row];
    table[at + 1] ||= count++;
    ofActual[row] = table[at + 1];
  }
  for (let at = 0; at < members.length; at++)
    ofMembers[at] = table[placeOf(table, expected[members[at]]) + 1];
  return { ofActual, ofMembers, count };
}

/** The rows in the order of their slots, and where in that order each slot starts. */
export function sortBySlot(
  slotOfRow: Int32Array,
  slots: number,
): { order: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(slots + 1);
  for (let row = 0; row < slotOfRow.length; row++) starts[slotOfRow[row]]++;
  for (let slot = 1; slot <= slots; slot++) starts[slot] += starts[slot - 1];
  const order = new Int32Array(slotOfRow.length);
  for (let row = slotOfRow.length - 1; row >= 0; row--) order[--starts[slotOfRow[row]]] = row;
  return { order, starts };
}

export function inOrderOfSlots(members: readonly number[], { ofMembers, count }: Slots): number[] {
  const { order } = sortBySlot(ofMembers, count);
  return members.map((_, at) => members[order[at]]);
}

/** For each member, where its slot starts and ends among the sorted actual rows. */
export function stretchesOf(
  members: readonly number[],
  slots: Int32Array,
  starts: Int32Array,
  expectedCount: number,
): { from: Int32Array; to: Int32Array; isCrowded: boolean } {
  const from = new Int32Array(expectedCount);
  const to = new Int32Array(expectedCount);
  let isCrowded = false;
  for (let at = 0; at < members.length; at++) {
    const member = members[at];
    from[member] = starts[slots[at]];
    to[member] = starts[slots[at] + 1];
    isCrowded ||= to[member] - from[member] > 16;
  }
  return { from, to, isCrowded };
}
