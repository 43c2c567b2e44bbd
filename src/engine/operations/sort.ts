import { tuning } from '../../support/tuning.ts';
import { copy } from '../../values/copy.ts';
import { compareKeys } from '../../values/order.ts';
import type { Block } from './blocks.ts';
import type { SortOperation } from './definitions.ts';
import { asPair, type Cursor, settled } from './guards.ts';
import { radixOrder } from './radix.ts';

export function sortKeyOf({ op, fn }: SortOperation, row: unknown): unknown {
  const subject = op === 'sortBy' ? row : asPair(row)[0];
  return copy(fn ? settled(fn(subject)) : subject);
}

/** Orders records by key. Ties keep their order in both directions, as in Python. */
export function sortBlock({ keys, values }: Block, ascending: boolean, cursor: Cursor): Block {
  const order = orderOf({ keys, values }, ascending, cursor);
  return { keys: inOrder(keys, order), values: inOrder(values, order) };
}

function orderOf({ keys, values }: Block, ascending: boolean, cursor: Cursor): ArrayLike<number> {
  const quick = keys.length >= tuning.radixFromRows && radixOrder(keys, ascending);
  if (quick) return quick;
  const direction = ascending ? 1 : -1;
  const order = keys.map((_, index) => index);
  return order.sort((left, right) => {
    cursor.row = values[left];
    return direction * compareKeys(keys[left], keys[right]);
  });
}

function inOrder(items: readonly unknown[], order: ArrayLike<number>): unknown[] {
  const sorted = items.slice();
  for (let at = 0; at < sorted.length; at++) sorted[at] = items[order[at]];
  return sorted;
}

/** Sorts records, and cuts their values into about even ranges, with equal keys in one range. */
export function sortIntoRanges(
  block: Block,
  ascending: boolean,
  count: number,
  cursor: Cursor,
): unknown[][] {
  const order = orderOf(block, ascending, cursor);
  const rows = inOrder(block.values, order);
  const keyAt = (position: number): unknown => block.keys[order[position]];
  const ranges: unknown[][] = [];
  let start = 0;
  for (let range = 1; range <= count; range++) {
    let end = Math.max(start, Math.ceil((rows.length * range) / count));
    while (end > 0 && end < rows.length && compareKeys(keyAt(end - 1), keyAt(end)) === 0) end++;
    ranges.push(rows.slice(start, end));
    start = end;
  }
  return ranges;
}
