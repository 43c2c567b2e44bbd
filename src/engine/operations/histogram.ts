import { compareKeys } from '../../values/order.ts';

export type Edge = number | string;

export function isCountable(row: unknown): boolean {
  return row !== null && row !== undefined && !Number.isNaN(row);
}

/** How many rows fall in each bucket. Given a `width`, it divides by that, as Spark does. */
export function countBuckets(
  rows: Iterable<unknown>,
  edges: readonly Edge[],
  width: number | undefined,
): number[] {
  const last = edges.length - 1;
  const counts = new Array<number>(last).fill(0);
  for (const row of rows) {
    if (!isCountable(row)) continue;
    if (compareKeys(row, edges[0]) < 0 || compareKeys(row, edges[last]) > 0) continue;
    const bucket = width
      ? Math.trunc((Number(row) - (edges[0] as number)) / width)
      : lastEdgeUpTo(row, edges);
    counts[Math.min(bucket, last - 1)]++;
  }
  return counts;
}

function lastEdgeUpTo(row: unknown, edges: readonly Edge[]): number {
  let low = 0;
  let high = edges.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (compareKeys(edges[middle], row) <= 0) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The least and greatest countable row, or nothing. */
export function extentOf(rows: Iterable<unknown>): unknown[] {
  const extent: unknown[] = [];
  for (const row of rows) {
    if (!isCountable(row)) continue;
    if (extent.length === 0) extent.push(row, row);
    else if (compareKeys(row, extent[0]) < 0) extent[0] = row;
    else if (compareKeys(row, extent[1]) > 0) extent[1] = row;
  }
  return extent;
}
