import { AsyncLocalStorage } from 'node:async_hooks';
import { shared } from '../../support/shared.ts';
import type { AddedFiles } from './added-files.ts';

/** What a task's updates to an accumulator are merged into once it has succeeded. */
export interface Mergeable {
  /** Its name, if it is one of a context's counters. */
  readonly counter?: string;
  merge(update: unknown): void;
}

/** What one running task keeps to itself. */
export interface TaskScope {
  readonly partition?: number;
  readonly attempt?: number;
  updates?: Map<Mergeable, { value: unknown }>;
  /** Each job works on its own copy of a broadcast value. */
  readonly broadcasts: Map<object, unknown>;
  readonly files?: AddedFiles;
  /** How often it has added to an accumulator. */
  additions?: number;
  ended?: boolean;
}

export const SHARED_KIND: unique symbol = Symbol.for('rddkit.sharedKind');

export type SharedKind = 'accumulator' | 'counters' | 'broadcast' | 'files' | 'task';

/** Which kind of shared variable an object is, whichever build of rddkit made it. */
export function sharedKindOf(value: object): SharedKind | undefined {
  return (value as { [SHARED_KIND]?: SharedKind })[SHARED_KIND];
}

const running = shared('tasks', () => ({
  scope: undefined as TaskScope | undefined,
  asyncScopes: new AsyncLocalStorage<TaskScope>(),
  asyncCount: 0,
}));

export function currentTask(): TaskScope | undefined {
  if (running.scope || running.asyncCount === 0) return running.scope;
  const scope = running.asyncScopes.getStore();
  return scope?.ended ? undefined : scope;
}

export function inTask<Result>(scope: TaskScope, run: () => Result): Result {
  const outer = running.scope;
  running.scope = scope;
  try {
    return run();
  } finally {
    running.scope = outer;
  }
}

export async function inAsyncTask<Result>(
  scope: TaskScope,
  run: () => Promise<Result>,
): Promise<Result> {
  running.asyncCount++;
  try {
    return await running.asyncScopes.run(scope, run);
  } finally {
    scope.ended = true;
    // While it is enabled, every promise in the process pays for it.
    if (--running.asyncCount === 0) running.asyncScopes.disable();
  }
}

export function assertOnDriver(what: string, advice: string): void {
  if (!currentTask()) return;
  throw new Error(`${what} inside a task, but on a cluster only the driver can do that. ${advice}`);
}

/** On an executor all code is in a task, also what runs after an await. */
export function becomeExecutor(scope: TaskScope): void {
  running.scope = scope;
}
