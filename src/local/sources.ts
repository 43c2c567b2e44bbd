import type { Source } from '../plan/nodes.ts';

const BATCH_ROWS = 1024;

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
      for (let index = start; index < end; index++) batch.push(source.start + index * source.step);
      yield batch;
    }
  }
}
