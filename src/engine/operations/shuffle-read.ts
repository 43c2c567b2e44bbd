import { type Block, concatBlocks } from './blocks.ts';
import type { ShuffleOperation, SortOperation } from './definitions.ts';
import type { Cursor } from './guards.ts';
import { keyedFor } from './keyed/choose.ts';
import { sortBlock, sortKeyOf } from './sort.ts';

/** The blocks that one partition has fetched: for each parent, in order of arrival. */
export type Inbox = readonly (readonly Block[])[];

/** The reduce side of a shuffle. It may change the blocks, and hands on the values in them. */
export function readBlocks(
  operation: ShuffleOperation,
  inbox: Inbox,
  cursor: Cursor,
): Iterable<unknown> {
  const keyed = keyedFor(operation, inbox.length);
  if (keyed) {
    for (const [side, blocks] of inbox.entries())
      for (const block of blocks) keyed.addBlock(side, block, cursor);
    const numbers = keyed.index.keys.map((_, at) => at);
    return keyed.rowsOf(numbers, false);
  }
  if (operation.op === 'partitionBy') return pairsOf(concatBlocks(inbox[0]));
  if (operation.op === 'repartition') return concatBlocks(inbox[0]).values;
  return sortBlocks(operation as SortOperation, inbox[0], cursor).values;
}

/** Sort keys and rows, in order. */
function sortBlocks(sort: SortOperation, blocks: readonly Block[], cursor: Cursor): Block {
  const block = concatBlocks(blocks);
  if (sort.op !== 'sortWithinPartitions') return sortBlock(block, sort.ascending, cursor);
  const rows = pairsOf(block);
  const keyOf = (row: unknown): unknown => {
    cursor.row = row;
    return sortKeyOf(sort, row);
  };
  return sortBlock(
    { keys: sort.fn ? rows.map(keyOf) : block.keys, values: rows },
    sort.ascending,
    cursor,
  );
}

export function pairsOf({ keys, values }: Block): [unknown, unknown][] {
  return keys.map((key, index) => [key, values[index]]);
}
