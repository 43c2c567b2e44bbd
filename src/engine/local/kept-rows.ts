import type { Batch } from '../../support/batched.ts';
import { tuning } from '../../support/tuning.ts';
import { copy, copyRows } from '../../values/copy.ts';
import { canCompile } from '../fast/compile.ts';
import { RowStore } from '../fast/row-store.ts';
import { copiedBatches } from '../plan/stages.ts';

/** A copy of some rows, which gives fresh copies again and again. */
export interface KeptRows {
  readonly length: number;
  batches(start: number, end: number): Iterable<Batch>;
}

const isMany = (count: number): boolean => count >= tuning.fastFromRows && canCompile();

function inList(copies: readonly unknown[]): KeptRows {
  return { length: copies.length, batches: (start, end) => copiedBatches(copies, start, end) };
}

export function keepRows(rows: Iterable<unknown>): KeptRows {
  if (!Array.isArray(rows)) return keepAsTheyCome(rows);
  if (!isMany(rows.length)) return inList(copyRows([...rows]));
  const store = new RowStore();
  store.add(rows, true);
  return store;
}

/** An iterator may hand out one object again and again, so each row is copied before the next is made. */
function keepAsTheyCome(rows: Iterable<unknown>): KeptRows {
  const copies: unknown[] = [];
  const one: unknown[] = [null];
  let store: RowStore | undefined;
  for (const row of rows) {
    if (store) {
      one[0] = row;
      store.add(one, false);
    } else if (isMany(copies.push(copy(row)))) {
      store = new RowStore();
      store.add(copies.splice(0), false);
    }
  }
  store?.add([], true);
  return store ?? inList(copies);
}
