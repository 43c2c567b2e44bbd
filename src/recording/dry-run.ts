import { Caches } from '../engine/local/caches.ts';
import type { Hooks } from '../engine/local/hooks.ts';
import { LocalJob } from '../engine/local/job.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import type { Session } from '../engine/plan/session.ts';
import { inTask } from '../engine/tasks/scope.ts';

// Looking at a pipeline must change nothing: no accumulator, and no cache.

/** Caches that see what the context has cached, and keep their own additions apart. */
export function scratchCaches({ backend }: Session): Caches {
  return new Caches((backend as { caches?: Caches }).caches ?? new Caches());
}

/** Computes every row of a stage for the hooks to see, and gives the task's result for each partition. */
export function dryRun(
  node: PlanNode,
  caches: Caches,
  hooks: Hooks | undefined,
  op: 'count' | 'collect' = 'count',
): unknown[] {
  const action = { node, origin: node.origin };
  return new LocalJob(action, { caches, hooks, commit: () => {} }).run({ op });
}

/** Calls a user's function again, as a task whose updates are dropped. */
export function unobserved<Result>(work: () => Result): Result {
  return inTask({ broadcasts: new Map() }, work);
}
