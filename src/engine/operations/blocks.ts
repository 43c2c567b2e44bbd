import { formatValue } from '../../values/format.ts';
import { hashPartition, remainder } from '../../values/hash.ts';
import type { UserFunction } from './definitions.ts';
import { type Cursor, settled } from './guards.ts';

/** Records on their way through a shuffle. What a value is depends on the operation. */
export interface Block {
  readonly keys: unknown[];
  readonly values: unknown[];
}

export function emptyBlock(): Block {
  return { keys: [], values: [] };
}

export function concatBlocks(blocks: readonly Block[]): Block {
  if (blocks.length === 1) return blocks[0];
  const all = emptyBlock();
  for (const { keys, values } of blocks) {
    for (let index = 0; index < keys.length; index++) {
      all.keys.push(keys[index]);
      all.values.push(values[index]);
    }
  }
  return all;
}

export function partitionOf(key: unknown, count: number, partitionFunc?: UserFunction): number {
  if (!partitionFunc) return hashPartition(key, count);
  const result = settled(partitionFunc(key));
  if (Number.isInteger(result)) return remainder(result as number, count);
  throw new TypeError(
    `the partition function must return a whole number, but gave ${formatValue(result)} for the ` +
      `key ${formatValue(key)}.`,
  );
}

/** Splits a block by destination. Only destinations that get a record appear. */
export function scatter(
  { keys, values }: Block,
  destinationOf: (key: unknown) => number,
  cursor: Cursor,
): Map<number, Block> {
  const blocks = new Map<number, Block>();
  let index = 0;
  try {
    for (; index < keys.length; index++) {
      const destination = destinationOf(keys[index]);
      let block = blocks.get(destination);
      if (!block) {
        block = emptyBlock();
        blocks.set(destination, block);
      }
      block.keys.push(keys[index]);
      block.values.push(values[index]);
    }
  } catch (error) {
    cursor.row = [keys[index], values[index]];
    throw error;
  }
  return blocks;
}
