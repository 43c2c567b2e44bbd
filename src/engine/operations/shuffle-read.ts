import { copy } from '../../values/copy.ts';
import { KeyIndex } from '../../values/key-index.ts';
import { type Block, concatBlocks } from './blocks.ts';
import type { JoinOperation, ShuffleOperation, SortOperation } from './definitions.ts';
import { type Cursor, settled } from './guards.ts';
import { watchHeap } from './heap.ts';
import { sortBlock, sortKeyOf } from './sort.ts';

/** The blocks that one partition has fetched: for each parent, in order of arrival. */
export type Inbox = readonly (readonly Block[])[];

/** The reduce side of a shuffle. It may change the blocks, and hands on the values in them. */
export function readBlocks(
  operation: ShuffleOperation,
  inbox: Inbox,
  cursor: Cursor,
): Iterable<unknown> {
  switch (operation.op) {
    case 'combine': {
      const { mergeCombiners } = operation;
      return pairsOf(mergeBlocks(inbox[0], cursor, (a, b) => settled(mergeCombiners(a, b))));
    }
    case 'groupByKey':
    case 'groupBy':
      return pairsOf(mergeBlocks(inbox[0], cursor, append));
    case 'cogroup': {
      const { keys, sides } = alignSides(inbox, append);
      return keys.map((key, at) => [key, sides.map((groups) => groups[at] ?? [])]);
    }
    case 'join':
      return joinRows(operation, alignSides(inbox, append));
    case 'subtractByKey': {
      const { keys, sides } = alignSides(inbox, append);
      return keys.flatMap((key, at) =>
        sides[1][at] ? [] : (sides[0][at] as unknown[]).map((value) => [copy(key), value]),
      );
    }
    case 'distinct':
      return alignSides(inbox, sum).keys;
    case 'intersection': {
      const { keys, sides } = alignSides(inbox, sum);
      return keys.filter((_, at) => sides[0][at] && sides[1][at]);
    }
    case 'subtract': {
      const { keys, sides } = alignSides(inbox, sum);
      return keys.flatMap((key, at) =>
        sides[1][at] ? [] : Array.from({ length: sides[0][at] as number }, () => copy(key)),
      );
    }
    case 'partitionBy':
      return pairsOf(concatBlocks(inbox[0]));
    case 'repartition':
      return concatBlocks(inbox[0]).values;
    case 'sortBy':
    case 'sortByKey':
    case 'sortWithinPartitions':
      return sortBlocks(operation, inbox[0], cursor).values;
  }
}

/** Sort keys and rows, in order. */
export function sortBlocks(sort: SortOperation, blocks: readonly Block[], cursor: Cursor): Block {
  const block = concatBlocks(blocks);
  if (sort.op !== 'sortWithinPartitions') return sortBlock(block, sort.ascending, cursor);
  const rows = pairsOf(block);
  const keys = rows.map((row) => {
    cursor.row = row;
    return sortKeyOf(sort, row);
  });
  return sortBlock({ keys, values: rows }, sort.ascending, cursor);
}

export function pairsOf({ keys, values }: Block): [unknown, unknown][] {
  return keys.map((key, index) => [key, values[index]]);
}

type Merge<Value> = (total: Value, more: Value) => Value;

function append(members: unknown[], more: unknown[]): unknown[] {
  for (const member of more) members.push(member);
  return members;
}

function sum(count: number, more: number): number {
  return count + more;
}

/** Keeps one record a key, from blocks that each hold a key at most once. */
export class RunningMerge {
  readonly #index = new KeyIndex();
  readonly #merge: Merge<unknown>;
  readonly block: Block = { keys: this.#index.keys, values: [] };

  constructor(merge: Merge<unknown>) {
    this.#merge = merge;
  }

  add({ keys, values }: Block, cursor: Cursor): void {
    const totals = this.block.values;
    for (let record = 0; record < keys.length; record++) {
      watchHeap();
      const at = this.#index.add(keys[record]);
      if (at === totals.length) totals.push(values[record]);
      else {
        cursor.row = [this.#index.keys[at], values[record]];
        totals[at] = this.#merge(totals[at], values[record]);
      }
    }
  }
}

export function mergeBlocks<Value>(
  blocks: readonly Block[],
  cursor: Cursor,
  merge: Merge<Value>,
): Block {
  if (blocks.length === 1) return blocks[0];
  const merged = new RunningMerge(merge as Merge<unknown>);
  for (const block of blocks) merged.add(block, cursor);
  return merged.block;
}

interface Aligned<Value> {
  readonly keys: unknown[];
  /** For each parent, what it has under each key. */
  readonly sides: (Value | undefined)[][];
}

function alignSides<Value>(inbox: Inbox, merge: Merge<Value>): Aligned<Value> {
  const index = new KeyIndex();
  const sides = inbox.map((blocks) => {
    const totals: (Value | undefined)[] = index.keys.map(() => undefined);
    for (const { keys, values } of blocks) {
      for (let record = 0; record < keys.length; record++) {
        watchHeap();
        const at = index.add(keys[record]);
        const total = totals[at];
        const value = values[record] as Value;
        totals[at] = total === undefined ? value : merge(total, value);
      }
    }
    return totals;
  });
  return { keys: index.keys, sides };
}

const MISSING_SIDE: readonly unknown[] = [null];

/** As on Spark, the rows of one key share their values. */
function* joinRows(join: JoinOperation, { keys, sides }: Aligned<unknown[]>): Iterable<unknown> {
  for (let at = 0; at < keys.length; at++) {
    const lefts = sides[0][at] ?? (join.keepsRight ? MISSING_SIDE : []);
    const rights = sides[1][at] ?? (join.keepsLeft ? MISSING_SIDE : []);
    for (const left of lefts) for (const right of rights) yield [copy(keys[at]), [left, right]];
  }
}
