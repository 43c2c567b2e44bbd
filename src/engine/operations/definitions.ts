/** Operations are plain data with named functions, so they can be inspected, fused and shipped. */

import type { UserFunction } from '../../values/kinds.ts';

export type { UserFunction };

/** Each output row comes from one input row, and order is kept. */
export type RowStep =
  | {
      readonly op:
        | 'map'
        | 'filter'
        | 'flatMap'
        | 'keyBy'
        | 'mapKeys'
        | 'mapValues'
        | 'flatMapValues';
      readonly fn: UserFunction;
    }
  | { readonly op: 'keys' | 'values' | 'zipWithIndex' | 'zipWithUniqueId' }
  | SampleStep;

export type SampleStep = { readonly seed: number } & (
  | { readonly op: 'sample'; readonly withReplacement: boolean; readonly fraction: number }
  | {
      readonly op: 'sampleByKey';
      readonly withReplacement: boolean;
      readonly fractions: readonly (readonly [key: unknown, fraction: number])[];
    }
  | { readonly op: 'randomSplit'; readonly from: number; readonly to: number }
);

/** Sees a whole partition at once. */
export type PartitionStep =
  | { readonly op: 'mapPartitions' | 'mapPartitionsWithIndex'; readonly fn: UserFunction }
  | { readonly op: 'glom' }
  | PipeStep;

export interface PipeStep {
  readonly op: 'pipe';
  readonly command: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  readonly checkCode: boolean;
}

export type AsyncStep =
  | { readonly op: 'mapAsync'; readonly fn: UserFunction; readonly concurrency: number }
  | { readonly op: 'mapPartitionsAsync'; readonly fn: UserFunction };

export type Step = RowStep | PartitionStep | AsyncStep;

/** A key's first value starts as `zero` merged with it, as `create` of it, or as itself. */
export interface CombineOperation {
  readonly op: 'combine';
  readonly zero?: { readonly value: unknown };
  readonly create?: UserFunction;
  readonly mergeValue: UserFunction;
  readonly mergeCombiners: UserFunction;
}

export interface JoinOperation {
  readonly op: 'join';
  readonly keepsLeft: boolean;
  readonly keepsRight: boolean;
}

/** `sortBy` applies `fn` to the row; the others apply it, if given, to the pair's key. */
export interface SortOperation {
  readonly op: 'sortBy' | 'sortByKey' | 'sortWithinPartitions';
  readonly fn?: UserFunction;
  readonly ascending: boolean;
}

export type ShuffleOperation =
  | CombineOperation
  | JoinOperation
  | SortOperation
  | { readonly op: 'groupBy'; readonly fn: UserFunction }
  | {
      readonly op:
        | 'groupByKey'
        | 'cogroup'
        | 'distinct'
        | 'intersection'
        | 'subtract'
        | 'subtractByKey'
        | 'partitionBy'
        | 'repartition';
    };

/** What an action does to one partition. The driver merges the results. */
export type Task =
  | { readonly op: 'collect' | 'count' | 'sum' | 'stats' | 'collectPairs' }
  | { readonly op: 'countByValue' | 'countByKey' }
  | { readonly op: 'take'; readonly count: number }
  | { readonly op: 'lookup'; readonly key: unknown }
  | { readonly op: 'reduce' | 'reduceByKeyLocally'; readonly fn: UserFunction }
  | { readonly op: 'foreach' | 'foreachPartition' | 'runJob'; readonly fn: UserFunction }
  /** `combine` is for the driver, which merges the results with it. */
  | {
      readonly op: 'aggregate';
      readonly zero: unknown;
      readonly fn: UserFunction;
      readonly combine: UserFunction;
    }
  | { readonly op: 'takeAt'; readonly positions: readonly (readonly number[])[] }
  | TopTask
  | { readonly op: 'extent' }
  | {
      readonly op: 'histogram';
      readonly edges: readonly (number | string)[];
      readonly width?: number;
    }
  | CustomTask;

export interface TopTask {
  readonly op: 'top';
  readonly count: number;
  readonly fn?: UserFunction;
  readonly ascending: boolean;
}

/** Work of rddkit's own that is defined outside this folder, such as writing a part file. */
export interface CustomTask {
  readonly op: 'custom';
  run(rows: Iterable<unknown>, partition: number): unknown;
}

export type AsyncTask = { readonly op: 'foreachPartitionAsync'; readonly fn: UserFunction };

const PARTITION_OPS: ReadonlySet<string> = new Set([
  'mapPartitions',
  'mapPartitionsWithIndex',
  'mapPartitionsAsync',
  'glom',
  'pipe',
]);

/** Whether each output row comes from one input row, in order. */
export function isRowWise(step: Step): boolean {
  return !PARTITION_OPS.has(step.op);
}

export function isAsyncStep(step: Step): step is AsyncStep {
  return step.op === 'mapAsync' || step.op === 'mapPartitionsAsync';
}

/** Whether all rows end up in one order, across partitions. */
export function isTotalSort(operation: ShuffleOperation): operation is SortOperation {
  return operation.op === 'sortBy' || operation.op === 'sortByKey';
}
