import type { AsyncTask, Task } from '../operations/definitions.ts';
import type { Origin } from '../origins/labels.ts';
import type { PlanNode } from './nodes.ts';

/** One action over one stage. However many tasks it runs, each shuffle is computed once. */
export interface Job {
  /** Runs a task on the given partitions, or on all, and gives the results in that order. */
  run(task: Task, partitions?: readonly number[]): unknown[];
  /** Called once the action has succeeded. */
  finish(result?: unknown): void;
  /** Called in place of `finish` when it has failed. */
  abort?(): void;
}

export interface AsyncJob extends Job {
  runAsync(task: AsyncTask): Promise<void>;
}

export interface Action {
  readonly node: PlanNode;
  readonly origin: Origin;
  /** Set where the action may read a partition more than once. */
  readonly rereads?: boolean;
}

/** Something that runs plans: this process, or Spark. */
export interface Backend {
  open(action: Action): Job;
  /** Like `open`, for a plan whose async stages have not run. */
  openAsync(action: Action): Promise<AsyncJob>;
  /** Runs a plan's async stages and keeps their rows, so that `open` accepts it. */
  ready(action: Action): Promise<void>;
  unpersist(node: PlanNode, blocking?: boolean): void;
  /** Set once a stage's checkpoint is complete. */
  checkpointOf(node: PlanNode): { readonly file: string | null } | undefined;
  stop(): void;
}
