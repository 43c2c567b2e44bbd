import { arrayOf, BATCH_ROWS, type Batch } from '../../support/batched.ts';
import { badArgument } from '../../support/checks/arguments.ts';
import { mapped } from '../../support/lists.ts';
import type { NodeBody, RangeSource, Source } from '../plan/nodes.ts';
import { listCuts, valueInRange } from '../plan/slicing.ts';
import { keepRows } from './kept-rows.ts';

/** A source over a copy of some rows. */
export function parallelizing(data: unknown, slices: number): NodeBody {
  if (typeof (data as Iterable<unknown>)?.[Symbol.iterator] !== 'function') {
    throw badArgument('parallelize', 'an array or another iterable', data);
  }
  const kept = keepRows(data as Iterable<unknown>);
  const batches = (start: number, end: number): Iterable<Batch> => kept.batches(start, end);
  return { kind: 'source', source: { type: 'rows', cuts: listCuts(kept.length, slices), batches } };
}

/** A partition of a source, in batches of rows that nothing else holds. */
export function batchesOf(source: Source, partition: number): Iterable<unknown[]> {
  return mapped(lazyBatchesOf(source, partition), arrayOf);
}

/** The same, where a batch may not have been made into rows yet. */
export function lazyBatchesOf(source: Source, partition: number): Iterable<Batch> {
  if (source.type === 'files') return source.batches(partition);
  const [start, end] = [source.cuts[partition], source.cuts[partition + 1]];
  return source.type === 'rows' ? source.batches(start, end) : rangeBatches(source, start, end);
}

function* rangeBatches({ start, step }: RangeSource, from: number, to: number): Iterable<Batch> {
  for (let first = from; first < to; first += BATCH_ROWS) {
    const end = Math.min(first + BATCH_ROWS, to);
    const batch: number[] = [];
    let value = valueInRange(start, step, first);
    for (let index = first; index < end; index++, value += step) batch.push(value);
    yield batch;
  }
}
