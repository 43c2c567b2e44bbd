import type { Block } from '../operations/blocks.ts';
import type { PlanNode, ShuffleNode } from '../plan/nodes.ts';

/** Ways to watch or disturb a local run. A run that has hooks never takes the fast path. */
export interface Hooks {
  /**
   * Wraps a stage's output each time a partition of it is read, also from a cache. An array is
   * output that exists whole already; anything else is computed as it is pulled.
   */
  rows?(node: PlanNode, partition: number, rows: Iterable<unknown>): Iterable<unknown>;
  /** Wraps each iterable that the function of a `flatMap`, `mapPartitions` or the like returned. */
  expansion?(node: PlanNode, partition: number, items: Iterable<unknown>): Iterable<unknown>;
  /**
   * Replaces the blocks that a partition fetches from one parent, in order of arrival. A total
   * sort fetches all its blocks at once, as partition 0.
   */
  fetch?(node: ShuffleNode, partition: number, blocks: Block[]): Block[];
  /** Runs around each task, which reads one partition of `node`. It may call `run` twice. */
  task?<Result>(node: PlanNode, partition: number, run: () => Result): Result;
  /** The order in which the tasks over `node` run. Results stay in partition order. */
  taskOrder?(node: PlanNode, partitions: readonly number[]): readonly number[];
}
