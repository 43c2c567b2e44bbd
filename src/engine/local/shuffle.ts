import { hashPartition } from '../../values/hash.ts';
import { duplicatorFor } from '../fast/copier.ts';
import type { Cursor } from '../operations/guards.ts';
import { startWatchingHeap } from '../operations/heap.ts';
import { keyedFor } from '../operations/keyed/choose.ts';
import type { Keyed } from '../operations/keyed/keyed.ts';
import { blockFrom, writerFor } from '../operations/shuffle-write.ts';
import { layoutOf } from '../plan/layout.ts';
import type { PlanNode, ShuffleNode } from '../plan/nodes.ts';
import { Exchange } from './exchange.ts';
import { pour } from './fast-path.ts';
import { hasOwnRows, wereLent } from './ownership.ts';
import type { PartitionReader, Prepared } from './reader.ts';

export interface ShuffleContext {
  readonly reader: PartitionReader;
  /** Whether a partition of the output may be read more than once. */
  readonly reread: boolean;
  /** Runs a task for each partition of a parent. */
  eachPartition(parent: PlanNode, work: (partition: number, cursor: Cursor) => void): void;
}

/**
 * Runs the map side of a shuffle, and gives its output. One table serves all partitions, so that each
 * row's key is looked up once, unless someone can see or decide how the rows travel.
 */
export function runShuffle(node: ShuffleNode, context: ShuffleContext): Prepared {
  const { operation, partitionFunc, parents } = node;
  const needsBlocks = layoutOf(node).inPlace || partitionFunc || context.reader.hooks?.fetch;
  const keyed = needsBlocks ? undefined : keyedFor(operation, parents.length);
  startWatchingHeap();
  const output = keyed ? throughTable(node, keyed, context) : throughBlocks(node, context);
  const { prepared } = context.reader;
  const lends = partitionFunc !== undefined || ('fn' in operation && operation.fn !== undefined);
  const holdsLent = (parent: PlanNode): boolean =>
    hasOwnRows(parent, prepared) && wereLent(parent, prepared);
  return { ...output, wereLent: lends || parents.some(holdsLent) };
}

function throughTable(
  node: ShuffleNode,
  keyed: Keyed,
  { reader, reread, eachPartition }: ShuffleContext,
): Prepared {
  for (const [side, parent] of node.parents.entries())
    eachPartition(parent, (partition, cursor) => {
      pour(reader, parent, partition, keyed.intake(side), cursor);
      keyed.endPartition?.(cursor);
    });
  const numbers = numbersByPartition(keyed, layoutOf(node).count);
  const read: Prepared['read'] = (partition) => keyed.rowsOf(numbers[partition] ?? [], reread);
  if (node.operation.op !== 'join') return { read };
  return {
    read,
    readApart: (partition) => keyed.rowsOf(numbers[partition] ?? [], reread, duplicatorFor),
    sharedSides: keyed.sharedSides?.(),
  };
}

function throughBlocks(
  node: ShuffleNode,
  { reader, reread, eachPartition }: ShuffleContext,
): Prepared {
  const exchange = new Exchange(node, reread, reader.hooks);
  for (const [side, parent] of node.parents.entries())
    eachPartition(parent, (partition, cursor) => {
      const block = blockFrom(writerFor(node.operation), cursor, (intake) =>
        pour(reader, parent, partition, intake, cursor),
      );
      exchange.write(side, block, partition, cursor);
    });
  exchange.close();
  return { read: (partition) => exchange.read(partition) };
}

function numbersByPartition({ index: { keys } }: Keyed, count: number): (number[] | undefined)[] {
  const numbers = new Array<number[] | undefined>(count);
  for (let number = 0; number < keys.length; number++) {
    const home = hashPartition(keys[number], count);
    if (!numbers[home]?.push(number)) numbers[home] = [number];
  }
  return numbers;
}
