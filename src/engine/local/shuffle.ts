import type { Sink } from '../fast/loop.ts';
import { keyedShuffle, writeSortBlock } from '../fast/shuffles.ts';
import { isTotalSort } from '../operations/definitions.ts';
import type { Cursor } from '../operations/guards.ts';
import { startWatchingHeap } from '../operations/heap.ts';
import { writeBlock } from '../operations/shuffle-write.ts';
import { layoutOf } from '../plan/layout.ts';
import type { PlanNode, ShuffleNode } from '../plan/nodes.ts';
import { Exchange } from './exchange.ts';
import { feed, isWorthFusing } from './fast-path.ts';
import type { Hooks } from './hooks.ts';
import { hasOwnRows, isolationFor } from './ownership.ts';
import type { PartitionReader, Prepared } from './reader.ts';

export interface ShuffleContext {
  readonly reader: PartitionReader;
  readonly hooks: Hooks | undefined;
  /** Whether a partition of the output may be read more than once. */
  readonly reread: boolean;
  /** Runs a task for each partition of a parent. */
  eachPartition(parent: PlanNode, work: (partition: number, cursor: Cursor) => void): void;
}

/** Runs the map side of a shuffle, and gives its output. */
export function runShuffle(
  node: ShuffleNode,
  { reader, hooks, reread, eachPartition }: ShuffleContext,
): Prepared {
  const { operation, partitionFunc, parents } = node;
  const { count, inPlace } = layoutOf(node);
  const isFast = !hooks && parents.some(isWorthFusing);
  const keyed = isFast && !inPlace && !partitionFunc ? keyedShuffle(operation, count) : undefined;
  const exchange = new Exchange(node, reread, hooks);
  startWatchingHeap();
  for (const [side, parent] of parents.entries()) {
    const ownsRows = hasOwnRows(parent, reader.prepared);
    eachPartition(parent, (partition, cursor) => {
      const run = (sink: Sink): void => feed(reader, parent, partition, sink, cursor);
      if (keyed) return keyed.write(side, ownsRows, run, cursor);
      const block =
        isFast && isTotalSort(operation)
          ? writeSortBlock(operation, ownsRows, run)
          : writeBlock(operation, reader.rows(parent, partition), cursor, isolationFor(ownsRows));
      exchange.write(side, block, partition, cursor);
    });
  }
  if (keyed)
    return {
      read: (partition) => keyed.read(partition, reread),
      sharesNothing: keyed.sharesNothing(),
    };
  exchange.close(isFast);
  return exchange;
}
