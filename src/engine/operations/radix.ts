import { KeyIndex } from '../../values/key-index.ts';
import { isBareDate, isObject } from '../../values/kinds.ts';
import { compareText } from '../../values/order.ts';

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
const MOST_ITEMS = 8;
const BEYOND_CODE_POINT_ORDER = /[\ud800-\uffff]/;

/**
 * The positions of the keys in stable order, found without comparing them. Nothing, unless they are
 * all numbers, all strings, all Dates, or all tuples of those with one length.
 */
export function radixOrder(keys: readonly unknown[], ascending: boolean): Uint32Array | undefined {
  const [first] = keys;
  if (!Array.isArray(first)) return orderOfColumn(keys, ascending);
  const { length } = first;
  if (length > MOST_ITEMS || !keys.every((key) => Array.isArray(key) && key.length === length))
    return undefined;
  const tuples = keys as readonly unknown[][];
  let order: Uint32Array | undefined;
  // Each pass keeps the order of its ties, so the item that is sorted last counts most.
  for (let item = length - 1; item >= 0; item--) {
    const numbers = asNumbers(tuples.map((tuple) => tuple[item]));
    if (!numbers) return undefined;
    const before = order;
    order = orderOfNumbers(
      before ? numbers.map((_, at) => numbers[before[at]]) : numbers,
      ascending,
    );
    if (before) for (let at = 0; at < order.length; at++) order[at] = before[order[at]];
  }
  return order;
}

function orderOfColumn(keys: readonly unknown[], ascending: boolean): Uint32Array | undefined {
  const numbers = asNumbers(keys);
  return numbers && orderOfNumbers(numbers, ascending);
}

/** Numbers that are in the same order as the keys. */
function asNumbers(keys: readonly unknown[]): Float64Array | undefined {
  if (typeof keys[0] === 'string') return ranksOfTexts(keys);
  const numbers = new Float64Array(keys.length);
  const areDates = isObject(keys[0]);
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at];
    const number = areDates ? isObject(key) && isBareDate(key) && key.getTime() : key;
    if (typeof number !== 'number' || Number.isNaN(number)) return undefined;
    numbers[at] = number;
  }
  return numbers;
}

/** Only the distinct texts are compared. */
function ranksOfTexts(keys: readonly unknown[]): Float64Array | undefined {
  const index = new KeyIndex();
  const numbers = new Float64Array(keys.length);
  for (let at = 0; at < keys.length; at++) {
    if (typeof keys[at] !== 'string') return undefined;
    numbers[at] = index.add(keys[at]);
  }
  const texts = index.keys as string[];
  const sorted = texts.map((_, at) => at);
  if (texts.some((text) => BEYOND_CODE_POINT_ORDER.test(text)))
    sorted.sort((left, right) => compareText(texts[left], texts[right]));
  else sorted.sort((left, right) => (texts[left] < texts[right] ? -1 : 1));
  const ranks = new Uint32Array(texts.length);
  for (let rank = 0; rank < sorted.length; rank++) ranks[sorted[rank]] = rank;
  for (let at = 0; at < numbers.length; at++) numbers[at] = ranks[numbers[at]];
  return numbers;
}

/** A stable radix sort on the bits of the numbers. */
function orderOfNumbers(keys: Float64Array, ascending: boolean): Uint32Array {
  const { length } = keys;
  const float = new Float64Array([1]);
  const halves = new Uint32Array(float.buffer);
  const highHalf = halves[0] === 0 ? 1 : 0;
  const [low, high] = [new Uint32Array(length), new Uint32Array(length)];
  for (let at = 0; at < length; at++) {
    const key = keys[at];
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
