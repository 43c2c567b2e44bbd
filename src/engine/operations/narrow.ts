import { copy } from '../../values/copy.ts';
import { NO_ROW } from '../tasks/task-error.ts';
import type { PartitionStep, RowStep } from './definitions.ts';
import { asIterable, asPair, type Cursor, settled } from './guards.ts';
import { OneShot } from './one-shot.ts';
import { pipeThrough } from './pipe.ts';
import { samplerFor } from './sampling.ts';
import type { StepContext } from './step-context.ts';

type Rows = Iterable<unknown>;

/** Applies a step to one partition. Nothing runs until a row is pulled. */
export function applyStep(step: RowStep | PartitionStep, rows: Rows, context: StepContext): Rows {
  const expansion = (result: unknown): Rows =>
    context.expansion?.(asIterable(result)) ?? asIterable(result);
  const fn = 'fn' in step ? step.fn : (undefined as never);
  switch (step.op) {
    case 'map':
      return mapRows(rows, context, (row) => settled(fn(row)));
    case 'keyBy':
      return mapRows(rows, context, (row) => [settled(fn(row)), row]);
    case 'keys':
      return mapRows(rows, context, (row) => asPair(row)[0]);
    case 'values':
      return mapRows(rows, context, (row) => asPair(row)[1]);
    case 'mapKeys':
      return mapRows(rows, context, (row) => [settled(fn(asPair(row)[0])), asPair(row)[1]]);
    case 'mapValues':
      return mapRows(rows, context, (row) => [asPair(row)[0], settled(fn(asPair(row)[1]))]);
    case 'zipWithIndex':
      return mapRows(rows, context, (row, index) => [row, context.offset + index]);
    case 'zipWithUniqueId':
      return mapRows(rows, context, (row, index) => [
        row,
        index * context.partitionCount + context.partition,
      ]);
    case 'filter':
      return filterRows(rows, context, (row) => settled(fn(row)));
    case 'flatMap':
      return expandRows(rows, context, (row) => expansion(fn(row)));
    case 'flatMapValues':
      return expandRows(rows, context, (row) =>
        expansion(withKey(asPair(row)[0], asIterable(fn(asPair(row)[1])))),
      );
    case 'sample':
    case 'sampleByKey':
    case 'randomSplit':
      return expandRows(rows, context, samplerFor(step, context.partition));
    case 'mapPartitions':
      return wholePartition(rows, context, (input) => asIterable(fn(input)));
    case 'mapPartitionsWithIndex':
      return wholePartition(rows, context, (input) => asIterable(fn(context.partition, input)));
    case 'glom':
      return wholePartition(rows, context, (input) => [Array.from(input, (row) => copy(row))]);
    case 'pipe':
      return wholePartition(rows, context, (input) => pipeThrough(step, input));
  }
}

function* mapRows(
  rows: Rows,
  context: StepContext,
  transform: (row: unknown, index: number) => unknown,
): Rows {
  let index = 0;
  for (const row of rows) {
    let output: unknown;
    try {
      output = transform(row, index++);
    } catch (error) {
      throw context.blame(row, error);
    }
    yield output;
  }
}

function* filterRows(rows: Rows, context: StepContext, keeps: (row: unknown) => unknown): Rows {
  for (const row of rows) {
    try {
      if (!keeps(row)) continue;
    } catch (error) {
      throw context.blame(row, error);
    }
    yield row;
  }
}

function* expandRows(rows: Rows, context: StepContext, expand: (row: unknown) => Rows): Rows {
  for (const row of rows) {
    try {
      yield* expand(row);
    } catch (error) {
      throw context.blame(row, error);
    }
  }
}

function withKey(key: unknown, values: Rows): Rows {
  return Array.isArray(values)
    ? values.map((value) => [copy(key), value])
    : lazilyWithKey(key, values);
}

function* lazilyWithKey(key: unknown, values: Rows): Rows {
  for (const value of values) yield [copy(key), value];
}

function* wholePartition(rows: Rows, context: StepContext, transform: (input: Rows) => Rows): Rows {
  const cursor: Cursor = { row: NO_ROW };
  const input = new OneShot(rows, cursor);
  try {
    const output = transform(input);
    yield* context.expansion?.(output) ?? output;
  } catch (error) {
    throw context.blame(cursor.row, error);
  } finally {
    input.close();
  }
}
