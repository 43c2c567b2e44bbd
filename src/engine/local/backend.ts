import type { Action, AsyncJob, Backend, Job } from '../plan/backend.ts';
import { layoutOf } from '../plan/layout.ts';
import type { PlanNode } from '../plan/nodes.ts';
import { Caches } from './caches.ts';
import { LocalJob } from './job.ts';
import { pendingAsyncStages } from './schedule.ts';
import { DiskStore } from './stores.ts';

/** Runs plans in this process. */
export class LocalBackend implements Backend {
  readonly caches = new Caches();
  #readying: Promise<unknown> | undefined;

  open(action: Action): Job {
    const job = this.createJob(action);
    job.assertReady();
    return job;
  }

  async openAsync(action: Action): Promise<AsyncJob> {
    await this.#readying;
    const job = this.createJob(action);
    await job.prepareAsync();
    return job;
  }

  ready(action: Action): Promise<void> {
    // Calls take turns, so that two of them never run a shared stage twice.
    const done = Promise.resolve(this.#readying).then(() => {
      const job = this.createJob(action, pendingAsyncStages(action.node, this.caches));
      return job.prepareAsync((node, rows) => this.caches.keep(node, rows));
    });
    this.#readying = done.catch(() => {});
    return done;
  }

  /** A subclass may add hooks. */
  protected createJob(action: Action, roots?: readonly PlanNode[]): LocalJob {
    return new LocalJob(action, { caches: this.caches }, roots);
  }

  unpersist(node: PlanNode): void {
    this.caches.unpersist(node);
  }

  checkpointOf(node: PlanNode): { readonly file: string | null } | undefined {
    const store = node.marks.checkpoint && this.caches.lastingStore(node);
    if (!store || store.size < layoutOf(node).count) return undefined;
    return { file: store instanceof DiskStore ? store.folder : null };
  }

  stop(): void {
    this.caches.clear();
  }
}
