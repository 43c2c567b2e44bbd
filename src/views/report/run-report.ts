import type { PlanNode } from '../../engine/plan/nodes.ts';
import { lineageOf } from '../../engine/plan/walk.ts';
import type { StageRecord } from '../../recording/recorder.ts';
import { TRACED_STAGES } from '../../recording/recorder.ts';
import type { WatchedRun, Watcher } from '../../recording/watched-backend.ts';
import { TrailWriter } from '../messages/trail-writer.ts';
import { renderReport } from './report.ts';

const sizeOf = (record: StageRecord | undefined): number =>
  record?.reduce((size, partition) => size + (partition ? partition.count + 1 : 0), 0) ?? -1;

/** Gathers the actions of a whole job into one report. */
export class RunReport implements Watcher {
  /** Enough to follow most rows to their origin, at a modest cost in memory. */
  readonly rows = 50_000;
  readonly #records = new Map<PlanNode, StageRecord>();

  ended({ stages, recordOf }: WatchedRun): void {
    for (const node of stages.slice(-TRACED_STAGES)) {
      // Of several actions over a stage, the one that read the most of it is shown.
      if (sizeOf(recordOf(node)) > sizeOf(this.#records.get(node)))
        this.#records.set(node, recordOf(node));
    }
    for (const node of [...this.#records.keys()].slice(0, -TRACED_STAGES))
      this.#records.delete(node);
  }

  /** Nothing, if no action has run. */
  render(): string | undefined {
    const stages = lineageOf([...this.#records.keys()]);
    if (stages.length === 0) return undefined;
    return renderReport(
      new TrailWriter(stages, (node) => this.#records.get(node) ?? []),
      stages,
      {},
    );
  }
}
