import { LocalBackend } from '../engine/local/backend.ts';
import { LocalJob } from '../engine/local/job.ts';
import type { Action } from '../engine/plan/backend.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { Recorder, type StageRecord, TRACED_STAGES } from './recorder.ts';

export interface WatchedRun {
  readonly action: Action;
  readonly succeeded: boolean;
  readonly stages: readonly PlanNode[];
  recordOf(node: PlanNode): StageRecord;
}

export interface Watcher {
  /** How many rows of each stage it needs. */
  readonly rows: number;
  ended(run: WatchedRun): void;
}

/** Records each action's own run, so that watching makes nothing run twice. */
export class WatchedBackend extends LocalBackend {
  readonly #watchers: readonly Watcher[];

  constructor(watchers: readonly Watcher[]) {
    super();
    this.#watchers = watchers;
  }

  protected override createJob(action: Action, roots?: readonly PlanNode[]): LocalJob {
    const stages = lineageOf([action.node]);
    const keep = Math.max(...this.#watchers.map(({ rows }) => rows));
    const recorder = new Recorder(stages.slice(-TRACED_STAGES).map((stage) => [stage, keep]));
    const recordOf = (node: PlanNode): StageRecord => recorder.recordOf(node) ?? [];
    const ended = (succeeded: boolean): void => {
      for (const watcher of this.#watchers) watcher.ended({ action, succeeded, stages, recordOf });
    };
    return new LocalJob(action, { caches: this.caches, hooks: recorder, ended }, roots);
  }
}
