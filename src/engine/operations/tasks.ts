import { copy } from '../../values/copy.ts';
import { KeyIndex } from '../../values/key-index.ts';
import { type Block, emptyBlock } from './blocks.ts';
import type { Task, TopTask, UserFunction } from './definitions.ts';
import { asIterable, asNumber, asPair, type Cursor, settled } from './guards.ts';
import { countBuckets, extentOf } from './histogram.ts';
import { takeIn } from './intake.ts';
import { keyedForTask } from './keyed/choose.ts';
import { addNumber, noMoments } from './moments.ts';
import { OneShot } from './one-shot.ts';
import { blockFrom } from './shuffle-write.ts';
import { sortBlock } from './sort.ts';
import { freshZero } from './zero.ts';

type Rows = Iterable<unknown>;

/** Does an action's work on one partition. `isolate` is as for `writeBlock`. */
export function runTask(
  task: Task,
  partitionRows: Rows,
  partition: number,
  cursor: Cursor,
  isolate: (row: unknown) => unknown = copy,
): unknown {
  const rows = new OneShot(partitionRows, cursor);
  try {
    return resultOf(task, rows, partition, cursor, isolate);
  } finally {
    rows.close();
  }
}

function resultOf(
  task: Task,
  rows: Rows,
  partition: number,
  cursor: Cursor,
  isolate: (row: unknown) => unknown,
): unknown {
  const fn = 'fn' in task ? (task.fn as UserFunction) : (undefined as never);
  switch (task.op) {
    case 'collect':
      return Array.from(rows, (row) => isolate(row));
    case 'collectPairs':
      return Array.from(rows, (row) => isolate(asPair(row)));
    case 'count':
      return fold(rows, 0, (count) => count + 1);
    case 'sum':
      return fold(rows, 0, (total, row) => total + asNumber(row));
    case 'stats': {
      const moments = noMoments();
      for (const row of rows) addNumber(moments, asNumber(row));
      return moments;
    }
    case 'take':
      return take(rows, task.count);
    case 'takeAt':
      return takeAt(rows, task.positions[partition]);
    case 'lookup':
      return lookUp(rows, task.key);
    case 'countByValue':
    case 'countByKey':
    case 'reduceByKeyLocally':
      return blockFrom(keyedForTask(task), cursor, (intake) =>
        takeIn(intake, rows, cursor, isolate),
      );
    case 'reduce':
      return reduce(rows, fn);
    case 'aggregate':
      return copy(fold(rows, freshZero(task, task.zero), (total, row) => settled(fn(total, row))));
    case 'foreach':
      for (const row of rows) settled(fn(row));
      return null;
    case 'foreachPartition':
      return drain(settled(fn(rows)));
    case 'runJob':
      return Array.from(asIterable(fn(rows)), (row) => copy(row));
    case 'top':
      return top(rows, task, cursor);
    case 'extent':
      return extentOf(rows);
    case 'histogram':
      return countBuckets(rows, task.edges, task.width);
    case 'custom':
      return task.run(rows, partition);
  }
}

function fold<Total>(rows: Rows, zero: Total, add: (total: Total, row: unknown) => Total): Total {
  let total = zero;
  for (const row of rows) total = add(total, row);
  return total;
}

/** A list of one result, or of none for an empty partition. */
function reduce(rows: Rows, fn: UserFunction): unknown[] {
  const total: unknown[] = [];
  for (const row of rows) total[0] = total.length === 0 ? row : settled(fn(total[0], row));
  return copy(total);
}

/** A generator function does nothing until it is read. */
function drain(result: unknown): null {
  const isGenerator = Object.prototype.toString.call(result).endsWith('Generator]');
  if (isGenerator) for (const _ of asIterable(result));
  return null;
}

function take(rows: Rows, count: number): unknown[] {
  const taken: unknown[] = [];
  for (const row of rows) if (taken.push(copy(row)) >= count) break;
  return taken;
}

/** The rows at some positions, which ascend and may repeat. */
function takeAt(rows: Rows, positions: readonly number[]): unknown[] {
  const taken: unknown[] = [];
  let position = 0;
  for (const row of rows) {
    while (positions[taken.length] === position) taken.push(copy(row));
    if (taken.length === positions.length) break;
    position++;
  }
  return taken;
}

function lookUp(rows: Rows, key: unknown): unknown[] {
  const wanted = new KeyIndex();
  wanted.add(key);
  const values: unknown[] = [];
  for (const row of rows) if (wanted.find(asPair(row)[0]) === 0) values.push(copy(asPair(row)[1]));
  return values;
}

export function firstInOrder(block: Block, { count, ascending }: TopTask, cursor: Cursor): Block {
  const { keys, values } = sortBlock(block, ascending, cursor);
  return { keys: keys.slice(0, count), values: values.slice(0, count) };
}

function top(rows: Rows, task: TopTask, cursor: Cursor): Block {
  const { fn = (row) => row } = task;
  let best = emptyBlock();
  for (const row of rows) {
    best.keys.push(copy(settled(fn(row))));
    best.values.push(copy(row));
    if (best.keys.length > 2 * task.count + 1024) best = firstInOrder(best, task, cursor);
  }
  return firstInOrder(best, task, cursor);
}
