import { badArgument } from '../../support/checks/arguments.ts';
import { copy, copyRows } from '../../values/copy.ts';
import { storeRows } from '../fast/columns.ts';
import { canCompile, tuning } from '../fast/compile.ts';
import type { NodeBody, Source } from '../plan/nodes.ts';
import { listCuts, valueInRange } from '../plan/slicing.ts';
import { rowsSource } from '../plan/stages.ts';

const BATCH_ROWS = 1024;

/** A source over a copy of some rows. */
export function parallelizing(data: unknown, slices: number): NodeBody {
  if (typeof (data as Iterable<unknown>)?.[Symbol.iterator] !== 'function') {
    throw badArgument('parallelize', 'an array or another iterable', data);
  }
  // An iterator may hand out one object again and again, so its rows are copied as they come.
  const rows = Array.isArray(data)
    ? data
    : Array.from(data as Iterable<unknown>, (row) => copy(row));
  const cuts = listCuts(rows.length, slices);
  if (rows.length >= tuning.fastFromRows && canCompile()) {
    return { kind: 'source', source: { type: 'rows', cuts, slice: storeRows(rows) } };
  }
  return { kind: 'source', source: rowsSource(rows === data ? copyRows([...rows]) : rows, cuts) };
}

/** A partition of a source, in batches of rows that nothing else holds. */
export function* batchesOf(source: Source, partition: number): Iterable<unknown[]> {
  if (source.type === 'files') {
    yield* source.batches(partition);
    return;
  }
  const last = source.cuts[partition + 1];
  for (let start = source.cuts[partition]; start < last; start += BATCH_ROWS) {
    const end = Math.min(start + BATCH_ROWS, last);
    if (source.type === 'rows') yield source.slice(start, end);
    else {
      const batch: number[] = [];
      let value = valueInRange(source.start, source.step, start);
      for (let index = start; index < end; index++, value += source.step) batch.push(value);
      yield batch;
    }
  }
}
