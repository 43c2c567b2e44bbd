import { copy, copyRows } from '../../values/copy.ts';
import { KeyIndex } from '../../values/key-index.ts';
import { type Block, emptyBlock } from './blocks.ts';
import type { CombineOperation, ShuffleOperation } from './definitions.ts';
import { asPair, type Cursor, settled } from './guards.ts';
import { watchHeap } from './heap.ts';
import { sortKeyOf } from './sort.ts';
import { freshZero } from './zero.ts';

type Rows = Iterable<unknown>;
type Isolate = (value: unknown) => unknown;

/**
 * The map side of a shuffle: turns one input partition into records. `isolate` copies a value, or
 * passes it on where nothing else can hold it.
 */
export function writeBlock(
  operation: ShuffleOperation,
  rows: Rows,
  cursor: Cursor,
  isolate: Isolate = copy,
): Block {
  const keyOfPair = (row: unknown): unknown => asPair(row)[0];
  const valueOfPair = (row: unknown): unknown => isolate(asPair(row)[1]);
  switch (operation.op) {
    case 'combine':
      return combine(operation, rows, cursor);
    case 'groupByKey':
    case 'cogroup':
    case 'join':
    case 'subtractByKey':
      return group(rows, cursor, keyOfPair, valueOfPair);
    case 'groupBy': {
      const { fn } = operation;
      return group(rows, cursor, (row) => settled(fn(row)), isolate);
    }
    case 'distinct':
    case 'intersection':
    case 'subtract':
      return tally(rows, cursor, (row) => row);
    case 'partitionBy':
    case 'sortWithinPartitions':
      return list(rows, cursor, (row) => isolate(keyOfPair(row)), valueOfPair);
    case 'repartition':
      return list(rows, cursor, () => null, isolate);
    case 'sortBy':
    case 'sortByKey':
      return list(rows, cursor, (row) => sortKeyOf(operation, row), isolate);
  }
}

/** One record a key, holding what `start` and `add` have made of its rows. */
function foldByKey<Total>(
  rows: Rows,
  cursor: Cursor,
  keyOf: (row: unknown) => unknown,
  start: (row: unknown) => Total,
  add: (total: Total, row: unknown) => Total,
): Block {
  const index = new KeyIndex();
  const totals: Total[] = [];
  for (const row of rows) {
    cursor.row = row;
    watchHeap();
    const at = index.keep(keyOf(row));
    if (at < totals.length) totals[at] = add(totals[at], row);
    else {
      totals.push(start(row));
    }
  }
  return { keys: index.keys, values: totals };
}

function combine(
  { zero, create, mergeValue }: CombineOperation,
  rows: Rows,
  cursor: Cursor,
): Block {
  const add = (total: unknown, row: unknown): unknown => settled(mergeValue(total, asPair(row)[1]));
  const start = (row: unknown): unknown => {
    if (zero) return add(freshZero(zero, zero.value), row);
    return create ? settled(create(asPair(row)[1])) : asPair(row)[1];
  };
  const { keys, values } = foldByKey(rows, cursor, (row) => asPair(row)[0], start, add);
  return { keys, values: copyRows(values) };
}

function group(rows: Rows, cursor: Cursor, keyOf: Isolate, memberOf: Isolate): Block {
  const add = (members: unknown[], row: unknown): unknown[] => {
    members.push(memberOf(row));
    return members;
  };
  return foldByKey(rows, cursor, keyOf, (row) => [memberOf(row)], add);
}

/** One record a key, holding how many rows have it. */
export function tally(rows: Rows, cursor: Cursor, keyOf: (row: unknown) => unknown): Block {
  return foldByKey(
    rows,
    cursor,
    keyOf,
    () => 1,
    (count) => count + 1,
  );
}

/** One record a row. */
function list(rows: Rows, cursor: Cursor, keyOf: Isolate, valueFor: Isolate): Block {
  const block = emptyBlock();
  for (const row of rows) {
    cursor.row = row;
    watchHeap();
    block.keys.push(keyOf(row));
    block.values.push(valueFor(row));
  }
  return block;
}
