import { concatAll } from '../../support/lists.ts';
import type { Block } from '../operations/blocks.ts';
import type { SortedRows } from '../operations/sort.ts';

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
const BEYOND_CODE_POINT_ORDER = /[\ud800-\uffff]/;

/** Sorts as `sortBlock` does where all keys are numbers, or all plain strings. Otherwise gives nothing. */
export function sortQuickly(blocks: readonly Block[], ascending: boolean): SortedRows | undefined {
  const keys = concatAll(blocks.map((block) => block.keys));
  const order =
    typeof keys[0] === 'string' ? orderOfStrings(keys, ascending) : orderOfNumbers(keys, ascending);
  if (!order) return undefined;
  const values = concatAll(blocks.map((block) => block.values));
  const rows = values.slice();
  for (let at = 0; at < rows.length; at++) rows[at] = values[order[at]];
  return { rows, keyAt: (position) => keys[order[position]] };
}

function orderOfStrings(keys: readonly unknown[], ascending: boolean): number[] | undefined {
  if (!keys.every((key) => typeof key === 'string' && !BEYOND_CODE_POINT_ORDER.test(key)))
    return undefined;
  const [texts, sign] = [keys as string[], ascending ? 1 : -1];
  return texts
    .map((_, at) => at)
    .sort((a, b) => (texts[a] < texts[b] ? -sign : texts[a] === texts[b] ? 0 : sign));
}

/** A stable radix sort on the bits of the numbers. */
function orderOfNumbers(keys: readonly unknown[], ascending: boolean): Uint32Array | undefined {
  const { length } = keys;
  const float = new Float64Array([1]);
  const halves = new Uint32Array(float.buffer);
  const highHalf = halves[0] === 0 ? 1 : 0;
  const [low, high] = [new Uint32Array(length), new Uint32Array(length)];
  for (let at = 0; at < length; at++) {
    const key = keys[at];
    if (typeof key !== 'number' || Number.isNaN(key)) return undefined;
    // Adding 0 turns -0 into 0. With these bits flipped, the order of the bits is that of the numbers.
    float[0] = (ascending ? key : -key) + 0;
    const flip = halves[highHalf] >> 31;
    high[at] = halves[highHalf] ^ (flip | 0x80000000);
    low[at] = halves[1 - highHalf] ^ flip;
  }
  const order = new Uint32Array(length);
  for (let at = 0; at < length; at++) order[at] = at;
  sortByWords(order, high);
  // The high halves settle nearly everything. The low ones matter only where those tie.
  for (let start = 0, end = 1; start < length; start = end++) {
    while (end < length && high[end] === high[start]) end++;
    if (end - start > 1) sortRun(order, start, end, low);
  }
  return order;
}

function sortRun(order: Uint32Array, start: number, end: number, low: Uint32Array): void {
  if (end - start > 64) {
    const run = order.subarray(start, end);
    const words = run.map((row) => low[row]);
    if (words.some((word) => word !== words[0])) sortByWords(run, words);
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const row = order[next];
    let at = next;
    for (; at > start && low[order[at - 1]] > low[row]; at--) order[at] = order[at - 1];
    order[at] = row;
  }
}

/** Sorts both arrays in place, by the second. */
function sortByWords(order: Uint32Array, words: Uint32Array): void {
  const { length } = order;
  let from: Uint32Array[] = [order, words];
  let to: Uint32Array[] = [new Uint32Array(length), new Uint32Array(length)];
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    moveByDigit(from[0], from[1], to[0], to[1], shift);
    [from, to] = [to, from];
  }
  order.set(from[0]);
  words.set(from[1]);
}

function moveByDigit(
  order: Uint32Array,
  words: Uint32Array,
  newOrder: Uint32Array,
  newWords: Uint32Array,
  shift: number,
): void {
  const starts = new Uint32Array(DIGITS + 1);
  for (let at = 0; at < words.length; at++) starts[((words[at] >>> shift) & (DIGITS - 1)) + 1]++;
  for (let digit = 1; digit < DIGITS; digit++) starts[digit] += starts[digit - 1];
  for (let at = 0; at < words.length; at++) {
    const place = starts[(words[at] >>> shift) & (DIGITS - 1)]++;
    newOrder[place] = order[at];
    newWords[place] = words[at];
  }
}
