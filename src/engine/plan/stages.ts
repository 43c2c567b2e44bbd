import { BATCH_ROWS } from '../../support/batched.ts';
import {
  aBoolean,
  aFraction,
  aFunction,
  anInteger,
  anOptionalFunction,
  anOptionalPartitionCount,
  aPartitionCount,
  badArgument,
  someOptions,
} from '../../support/checks/arguments.ts';
import { freshSeed } from '../../support/random.ts';
import { copy, copyRows } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { isObject } from '../../values/kinds.ts';
import type {
  CombineOperation,
  RowStep,
  ShuffleOperation,
  SortOperation,
  Step,
} from '../operations/definitions.ts';
import { splitCommand } from '../operations/pipe.ts';
import { layoutOf } from './layout.ts';
import type { NodeBody, PlanNode, RowsSource } from './nodes.ts';
import { handleOf, type Session } from './session.ts';
import { evenCuts, rangeLength } from './slicing.ts';

// Turns the arguments of a transformation into the body of its node, checking them on the way.

export function narrow(step: Step, keepsPartitioner = false): NodeBody {
  return { kind: 'narrow', step, keepsPartitioner };
}

type FunctionOp = Extract<Step, { fn: unknown }>['op'];

export function applying(
  op: Exclude<FunctionOp, 'mapAsync'>,
  fn: unknown,
  keeps: unknown,
): NodeBody {
  const step = { op, fn: aFunction(op, fn) } as RowStep;
  return narrow(step, aBoolean(op, 'preservesPartitioning', keeps));
}

export function mappingAsync(fn: unknown, options?: { concurrency?: number }): NodeBody {
  const { concurrency = 1 } = someOptions('mapAsync', options, ['concurrency']);
  return narrow({
    op: 'mapAsync',
    fn: aFunction('mapAsync', fn),
    concurrency: anInteger('mapAsync', 'concurrency', concurrency, 1),
  });
}

export function piping(
  command: unknown,
  env: object | null | undefined,
  checkCode: unknown,
): NodeBody {
  const words = typeof command === 'string' ? splitCommand(command) : command;
  if (
    !Array.isArray(words) ||
    words.length === 0 ||
    words.some((word) => typeof word !== 'string')
  ) {
    throw badArgument('pipe', 'a command, as a string or a list of words', command);
  }
  if (env !== undefined && env !== null && (!isObject(env) || Symbol.iterator in env))
    throw badArgument('pipe', 'an object of variables for env', env);
  return narrow({
    op: 'pipe',
    command: [...words],
    env: { ...env },
    checkCode: aBoolean('pipe', 'checkCode', checkCode),
  });
}

export function aSeed(method: string, seed: unknown): number {
  return seed === undefined || seed === null ? freshSeed() : anInteger(method, 'the seed', seed);
}

export function sampling(replaces: unknown, fraction: unknown, seed: unknown): NodeBody {
  const step: Step = {
    op: 'sample',
    withReplacement: aBoolean('sample', 'withReplacement', replaces),
    fraction: aFraction('sample', 'the fraction', fraction),
    seed: aSeed('sample', seed),
  };
  return narrow(step, true);
}

/** The keys that an object's field stands for, since `{ 1: x }` and `{ true: x }` hold strings. */
function keysNamed(name: string): unknown[] {
  const whole = /^-?\d+$/.test(name) ? [BigInt(name)] : [];
  return [name, Number(name), ...whole, true, false, null].filter((key) => String(key) === name);
}

export function samplingByKey(replaces: unknown, fractions: unknown, seed: unknown): NodeBody {
  const op = 'sampleByKey';
  if (!isObject(fractions)) throw badArgument(op, 'a Map or an object of fractions', fractions);
  const entries =
    Symbol.iterator in fractions
      ? [...(fractions as Iterable<[unknown, unknown]>)]
      : Object.entries(fractions).flatMap(([name, part]) =>
          keysNamed(name).map((key) => [key, part]),
        );
  const step: Step = {
    op,
    withReplacement: aBoolean(op, 'withReplacement', replaces),
    fractions: entries.map(([key, part]) => [copy(key), aFraction(op, formatValue(key), part)]),
    seed: aSeed(op, seed),
  };
  return narrow(step, true);
}

export function splitting(weights: readonly number[], seed: unknown): NodeBody[] {
  const op = 'randomSplit';
  const bounds = [0];
  for (const weight of Array.isArray(weights) ? weights : []) {
    bounds.push(bounds[bounds.length - 1] + aFraction(op, 'each weight', weight));
  }
  const total = bounds[bounds.length - 1];
  if (total === 0) throw badArgument(op, 'a list of weights whose sum is above 0', weights);
  const shared = aSeed(op, seed);
  return weights.map((_, at) =>
    narrow({ op, from: bounds[at] / total, to: bounds[at + 1] / total, seed: shared }, true),
  );
}

export function shuffling(
  method: string,
  operation: ShuffleOperation,
  numPartitions?: unknown,
  partitionFunc?: unknown,
): NodeBody {
  return {
    kind: 'shuffle',
    operation,
    numPartitions: anOptionalPartitionCount(method, numPartitions),
    partitionFunc: anOptionalFunction(method, partitionFunc),
  };
}

export function combining(
  method: string,
  start: { zero?: { value: unknown }; create?: unknown },
  mergeValue: unknown,
  mergeCombiners: unknown,
): CombineOperation {
  return {
    op: 'combine',
    zero: copy(start.zero),
    create: 'create' in start ? aFunction(method, start.create) : undefined,
    mergeValue: aFunction(method, mergeValue),
    mergeCombiners: aFunction(method, mergeCombiners),
  };
}

export function sorting(
  method: string,
  op: SortOperation['op'],
  fn: unknown,
  ascending: unknown,
): SortOperation {
  return {
    op,
    fn: anOptionalFunction(method, fn),
    ascending: aBoolean(method, 'ascending', ascending),
  };
}

export function uniting(keepsPartitioner: boolean): NodeBody {
  return { kind: 'regroup', regroup: { op: 'union', keepsPartitioner } };
}

export function coalescing(method: string, count: unknown, shuffles: unknown): NodeBody {
  const numPartitions = aPartitionCount(method, count);
  return aBoolean(method, 'shuffle', shuffles)
    ? shuffling(method, { op: 'repartition' }, numPartitions)
    : { kind: 'regroup', regroup: { op: 'coalesce', numPartitions } };
}

export function zipping(left: PlanNode, right: PlanNode): NodeBody {
  const counts = [left, right].map((node) => layoutOf(node).count);
  if (counts[0] === counts[1]) return { kind: 'zip', pairing: 'zip' };
  throw new RangeError(
    `zip needs RDDs with the same number of partitions, not ${counts.join(' and ')}.`,
  );
}

/** A source over rows that nothing else holds. */
export function rowsSource(rows: readonly unknown[], cuts: readonly number[]): RowsSource {
  return { type: 'rows', cuts, batches: (start, end) => copiedBatches(rows, start, end) };
}

export function* copiedBatches(
  rows: readonly unknown[],
  start: number,
  end: number,
): Iterable<unknown[]> {
  for (let at = start; at < end; at += BATCH_ROWS)
    yield copyRows(rows.slice(at, Math.min(at + BATCH_ROWS, end)));
}

/** A source with exactly these partitions. */
export function tableSource(table: readonly unknown[][]): NodeBody {
  const cuts = [0];
  for (const { length } of table) cuts.push(cuts[cuts.length - 1] + length);
  return { kind: 'source', source: rowsSource(table.flat(), cuts) };
}

export function ranging(from: unknown, to: unknown, by: unknown, slices: number): NodeBody {
  const [first, last] = to === undefined || to === null ? [0, from] : [from, to];
  const start = anInteger('range', 'start', first);
  const step = anInteger('range', 'step', by);
  if (step === 0) throw badArgument('range', 'a step other than 0', step);
  const length = rangeLength(start, anInteger('range', 'end', last), step);
  return { kind: 'source', source: { type: 'range', start, step, cuts: evenCuts(length, slices) } };
}

/** The node of an RDD that was passed as an argument. */
export function inputNode(method: string, rdd: unknown, session: Session): PlanNode {
  const handle = handleOf(rdd);
  if (!handle?.node) throw badArgument(method, 'an RDD', rdd);
  if (handle.session === session) return handle.node;
  throw new Error(
    `${method} was given an RDD of another SparkContext. Make both from the same one.`,
  );
}
