import { SparkContext, type SparkContextOptions } from '../context.ts';
import { LocalBackend } from '../engine/local/backend.ts';
import { Caches } from '../engine/local/caches.ts';
import type { Hooks } from '../engine/local/hooks.ts';
import { LocalJob } from '../engine/local/job.ts';
import type { Origin } from '../engine/origins/labels.ts';
import type { Action } from '../engine/plan/backend.ts';
import { createNode } from '../engine/plan/create.ts';
import { latest } from '../engine/plan/latest-context.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { type Handle, handleOf, type Session } from '../engine/plan/session.ts';
import { tableSource } from '../engine/plan/stages.ts';
import { accumulatorsMade, type SharedTotal } from '../engine/tasks/accumulator.ts';
import type { Mergeable } from '../engine/tasks/scope.ts';
import { RDD } from '../rdd.ts';
import type { Table } from './tables.ts';

export function sessionIn(sc: SparkContext): Session {
  return (handleOf(sc) as Handle).session;
}

/** A context that `getOrCreate` does not hand to the user's other code. */
export function privateContext(options?: SparkContextOptions): SparkContext {
  const { context } = latest;
  const sc = new SparkContext(options);
  latest.context = context;
  return sc;
}

const GENERATED: Origin = { method: 'parallelize', site: {} };

export function rddOf<T>(sc: SparkContext, table: Table): RDD<T> {
  const session = sessionIn(sc);
  return new RDD(sc, session, session.define(tableSource(table), GENERATED, []));
}

/** Runs a user's pipeline again and again without a trace: older accumulators and the disk are left alone. */
export class SandboxBackend extends LocalBackend {
  override readonly caches: Caches = new Caches(new Caches());
  /** What tasks added to each accumulator. */
  readonly updates = new Map<SharedTotal<unknown>, unknown[]>();
  hooks: Hooks | undefined;
  readonly #firstOwn = accumulatorsMade();

  protected override createJob(action: Action, roots?: readonly PlanNode[]): LocalJob {
    const commit = (mergeable: Mergeable, update: unknown): void => {
      const accumulator = mergeable as SharedTotal<unknown>;
      if (!this.updates.get(accumulator)?.push(update)) this.updates.set(accumulator, [update]);
      if (accumulator.id >= this.#firstOwn) accumulator.merge(update);
    };
    return new LocalJob(action, { caches: this.caches, hooks: this.hooks, commit }, roots);
  }
}

export function sandbox(backend: SandboxBackend, options?: SparkContextOptions): SparkContext {
  const sc = privateContext({ ...options, saves: 'memory' });
  const session = sessionIn(sc);
  const { storage } = session;
  session.backend = backend;
  session.storage = {
    source: (spec) => storage.source(spec),
    fetch: (...args) => storage.fetch(...args),
    // The rows are the save's result, for a check to compare.
    save(spec, job, action) {
      const partitions = job.run({ op: 'collect' }) as unknown[][];
      const collected = createNode(tableSource(partitions), action.origin, []);
      const writer = new LocalJob({ ...action, node: collected }, { caches: new Caches() });
      storage.save(spec, writer, action);
      return partitions.flat();
    },
  };
  return sc;
}
