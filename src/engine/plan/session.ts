import { isObject } from '../../values/kinds.ts';
import { captureCallSite } from '../origins/call-site.ts';
import type { Origin } from '../origins/labels.ts';
import { AddedFiles } from '../tasks/added-files.ts';
import { assertOnDriver } from '../tasks/scope.ts';
import type { Application } from './application.ts';
import type { Action, AsyncJob, Backend, Job } from './backend.ts';
import { createNode } from './create.ts';
import type { Storage } from './files.ts';
import { interception } from './interception.ts';
import type { NodeBody, PlanNode } from './nodes.ts';
import { StageRegistry } from './registry.ts';

/** The state of one context. */
export class Session {
  readonly stages = new StageRegistry();
  /** The sum of all counters of each name. */
  readonly counterTotals = new Map<string, number>();
  readonly files = new AddedFiles();
  backend: Backend;
  storage: Storage;
  application: Application;
  checkpointDirectory: string | undefined;
  tracesAsJson = false;
  stopped = false;
  hasRunAction = false;

  constructor(backend: Backend, storage: Storage, application: Application) {
    this.application = application;
    this.storage = storage;
    this.backend = backend;
  }

  /** Checks that `method` of an RDD or context may be called now, and notes where it was. */
  origin(receiver: object, method: string, fn?: unknown): Origin {
    this.assertUsable(method);
    const site = captureCallSite((receiver as Record<string, unknown>)[method]);
    return { method, fn: typeof fn === 'function' ? (fn as Origin['fn']) : undefined, site };
  }

  assertUsable(method: string): void {
    assertOnDriver(
      `An RDD or SparkContext was used (${method})`,
      'Use a join, or collect the rows first and capture or broadcast them.',
    );
    if (this.stopped) throw new Error(`Cannot call ${method}: this SparkContext was stopped.`);
  }

  define(body: NodeBody, origin: Origin, parents: readonly PlanNode[]): PlanNode {
    return (
      interception.current?.define?.(body, origin, parents, (...args) => this.#add(...args)) ??
      this.#add(body, origin, parents)
    );
  }

  #add(body: NodeBody, origin: Origin, parents: readonly PlanNode[]): PlanNode {
    const node = createNode(body, origin, parents, { files: this.files });
    this.stages.add(node);
    return node;
  }

  open(action: Action): Job {
    this.hasRunAction = true;
    return this.backend.open(action);
  }

  perform<Result>(action: Action, work: (job: Job) => Result): Result {
    interception.current?.action?.(action, work);
    const job = this.open(action);
    try {
      const result = work(job);
      job.finish(result);
      return result;
    } catch (error) {
      job.abort?.();
      throw error;
    }
  }

  async performAsync<Result>(
    action: Action,
    work: (job: AsyncJob) => Result,
  ): Promise<Awaited<Result>> {
    this.hasRunAction = true;
    const job = await this.backend.openAsync(action);
    try {
      const result = await work(job);
      job.finish(result);
      return result;
    } catch (error) {
      job.abort?.();
      throw error;
    }
  }

  async ready(action: Action): Promise<void> {
    this.hasRunAction = true;
    await this.backend.ready(action);
  }

  unpersist(node: PlanNode, blocking = false): void {
    node.marks.storageLevel = undefined;
    this.backend.unpersist(node, blocking);
  }
}

/** What an RDD or a context is made of. A context has no node. */
export interface Handle {
  readonly session: Session;
  readonly node?: PlanNode;
}

/** A registered symbol, since the ESM and CommonJS builds may both be loaded. */
export const HANDLE: unique symbol = Symbol.for('rddkit.handle');

export function handleOf(value: unknown): Handle | undefined {
  return isObject(value) ? (value as { [HANDLE]?: Handle })[HANDLE] : undefined;
}
