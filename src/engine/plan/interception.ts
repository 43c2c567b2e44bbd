import { shared } from '../../support/shared.ts';
import type { UserFunction } from '../operations/definitions.ts';
import type { Origin } from '../origins/labels.ts';
import type { Action, Job } from './backend.ts';
import type { NodeBody, PlanNode } from './nodes.ts';

export type Define = (body: NodeBody, origin: Origin, parents: readonly PlanNode[]) => PlanNode;

/** A reducer merges a value into a total, a total into a total, or both. */
export type ReducerRole = 'values' | 'totals' | 'both';

/** Sees or changes every pipeline in this process. */
export interface Interceptor {
  define?(body: NodeBody, origin: Origin, parents: readonly PlanNode[], define: Define): PlanNode;
  /** Called as an action starts. `work` is the driver's part of it. */
  action?(action: Action, work: (job: Job) => unknown): void;
  reducer?(action: Action, fn: UserFunction, role: ReducerRole): UserFunction;
  /** Whether an action such as `top` is to take its rows from the other end. */
  inverts?(action: Action): boolean;
  /** The hooks for a local job, in place of its own. */
  hooks?(action: Action, own: object | undefined): object | undefined;
  /** The folder that a save is to write, in place of the one it names. */
  saveFolder?(path: string): string;
}

/** Set only in the test workers of `rddkit coverage` and `rddkit mutate`. */
export const interception = shared('interception', () => ({
  current: undefined as Interceptor | undefined,
}));
