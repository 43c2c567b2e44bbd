import { concatAll } from '../../support/lists.ts';
import { formatValue } from '../../values/format.ts';
import { hashPartition, remainder } from '../../values/hash.ts';
import { PrimitiveNumbers } from '../../values/primitive-numbers.ts';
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
  return {
    keys: concatAll(blocks.map(({ keys }) => keys)),
    values: concatAll(blocks.map(({ values }) => values)),
  };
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
  const destinations = new Array<number>(keys.length);
  let index = 0;
  try {
    for (; index < keys.length; index++) destinations[index] = destinationOf(keys[index]);
  } catch (error) {
    cursor.row = [keys[index], values[index]];
    throw error;
  }
  // Counted first, since an array that grows copies itself again and again.
  const places = new PrimitiveNumbers();
  const sizes: number[] = [];
  const found: number[] = [];
  for (index = 0; index < keys.length; index++) {
    const place = places.number(destinations[index], sizes.length);
    if (place === sizes.length) sizes[found.push(destinations[index]) - 1] = 0;
    sizes[place]++;
    destinations[index] = place;
  }
  const blocks = sizes.map((size): Block => ({ keys: new Array(size), values: new Array(size) }));
  for (index = keys.length - 1; index >= 0; index--) {
    const at = --sizes[destinations[index]];
    blocks[destinations[index]].keys[at] = keys[index];
    blocks[destinations[index]].values[at] = values[index];
  }
  return new Map(blocks.map((block, place) => [found[place], block]));
}
