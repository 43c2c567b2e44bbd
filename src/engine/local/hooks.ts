import type { Block } from '../operations/blocks.ts';
import type { Labelled } from '../origins/labels.ts';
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
  /** Replaces the blocks that a partition fetches from one parent, in order of arrival. */
  fetch?(node: ShuffleNode, blocks: Block[]): Block[];
  /** Runs around the work of each task, whose rows go to a shuffle or an action: `consumer`. */
  task?<Result>(consumer: Labelled, partition: number, work: () => Result): Result;
  /** The same for a task of an async stage or action. */
  asyncTask?<Result>(
    consumer: Labelled,
    partition: number,
    work: () => Promise<Result>,
  ): Promise<Result>;
}
