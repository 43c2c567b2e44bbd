import { copy } from '../../values/copy.ts';
import { compareKeys } from '../../values/order.ts';
import type { Block } from './blocks.ts';
import type { SortOperation } from './definitions.ts';
import { asPair, type Cursor, settled } from './guards.ts';

export function sortKeyOf({ op, fn }: SortOperation, row: unknown): unknown {
  const subject = op === 'sortBy' ? row : asPair(row)[0];
  return copy(fn ? settled(fn(subject)) : subject);
}

/** Orders records by key. Ties keep their order in both directions, as in Python. */
export function sortBlock({ keys, values }: Block, ascending: boolean, cursor: Cursor): Block {
  const direction = ascending ? 1 : -1;
  const order = keys.map((_, index) => index);
  order.sort((left, right) => {
    cursor.row = values[left];
    return direction * compareKeys(keys[left], keys[right]);
  });
  return { keys: order.map((at) => keys[at]), values: order.map((at) => values[at]) };
}

export interface SortedRows {
  readonly rows: unknown[];
  keyAt(position: number): unknown;
}

/** Cuts sorted rows into about even ranges, with equal keys in one range. */
export function cutRanges({ rows, keyAt }: SortedRows, count: number): unknown[][] {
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
