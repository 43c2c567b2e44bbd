import type { Task, UserFunction } from '../operations/definitions.ts';
import { type Cursor, settled } from '../operations/guards.ts';
import type { Action, Job } from '../plan/backend.ts';
import { blame, NO_ROW } from '../tasks/task-error.ts';

/** An action under way. */
export interface Run {
  readonly action: Action;
  readonly job: Job;
}

export function results<Result>(
  { job }: Run,
  task: Task,
  partitions?: readonly number[],
): Result[] {
  return job.run(task, partitions) as Result[];
}

/** Runs the driver's part of an action on one partition's result, blaming the action on failure. */
export function onDriver<Result>(
  run: Run,
  partition: number,
  work: (cursor: Cursor) => Result,
): Result {
  const cursor: Cursor = { row: NO_ROW };
  try {
    return work(cursor);
  } catch (error) {
    throw blame(run.action, partition, cursor.row, error);
  }
}

/** Merges one partition's result into the total with a user's function. */
export function merge(
  run: Run,
  fn: UserFunction,
  total: unknown,
  more: unknown,
  partition: number,
): unknown {
  return onDriver(run, partition, (cursor) => {
    cursor.row = more;
    return settled(fn(total, more));
  });
}

export function emptyError({ action }: Run): Error {
  return new Error(`${action.origin.method} needs at least one row, but the RDD is empty.`);
}
