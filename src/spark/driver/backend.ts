import { isAsync } from '../../engine/local/schedule.ts';
import type { Action, AsyncJob, Backend, Job } from '../../engine/plan/backend.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { type Connection, SparkJob } from './job.ts';

/** Runs plans on Spark. This process is the driver, and blocks while Spark works. */
export class SparkBackend implements Backend {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  open(action: Action): Job {
    const job = new SparkJob(action, this.#connection);
    job.assertReady();
    return job;
  }

  async openAsync(action: Action): Promise<AsyncJob> {
    return new SparkJob(action, this.#connection);
  }

  async ready(action: Action): Promise<void> {
    const job = new SparkJob(action, this.#connection);
    try {
      job.keepAsyncStages();
    } finally {
      job.finish();
    }
  }

  unpersist(node: PlanNode, blocking = false): void {
    const { bridge, kept } = this.#connection;
    if (!kept.has(node) || node.marks.checkpoint || isAsync(node)) return;
    bridge.call('release', { ids: [kept.get(node)], blobs: [], blocking });
    kept.delete(node);
  }

  checkpointOf(node: PlanNode): { readonly file: string | null } | undefined {
    const { bridge, kept } = this.#connection;
    if (!kept.has(node)) return undefined;
    return (
      bridge.call<{ file: string | null } | null>('checkpointed', { id: kept.get(node) }).value ??
      undefined
    );
  }

  stop(): void {
    const { bridge, kept } = this.#connection;
    bridge.call('release', { ids: [...new Set(kept.values())], blobs: [] });
    kept.clear();
  }
}
