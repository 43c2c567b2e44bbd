import type { Caches } from '../engine/local/caches.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import type { Session } from '../engine/plan/session.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { concatAll } from '../support/lists.ts';
import { dryRun, scratchCaches } from './dry-run.ts';
import { isEnded, isUncut, Recorder, type StageRecord } from './recorder.ts';

/** Of a stage that nobody has asked for yet, at most this many rows are kept. */
export const SPARE_ROWS_PER_STAGE = 250_000;
const SPARE_ROWS = 3_000_000;
const SPARE_STAGES = 500;

/**
 * The output of stages, for one assertion. The next one runs the pipeline again: a captured
 * variable, a mock, the clock or a file may have changed, and not all of those can be watched.
 */
export class Recording {
  readonly #records = new WeakMap<PlanNode, StageRecord>();
  readonly #caches: Caches;

  constructor(session: Session) {
    this.#caches = scratchCaches(session);
  }

  /** Runs `root` unless it has run, and makes sure that the `wanted` stages are kept whole. */
  run(root: PlanNode, wanted: readonly PlanNode[]): void {
    if (!isEnded(root, this.#records.get(root))) this.#record(root, wanted);
    for (const node of wanted.toSorted((left, right) => right.id - left.id)) {
      if (!this.#isWhole(node)) this.#record(node, wanted);
    }
  }

  /** All rows of a stage, by partition. */
  partitionsOf(node: PlanNode): unknown[][] {
    this.run(node, [node]);
    return (this.#records.get(node) as StageRecord).map((partition) => partition?.rows ?? []);
  }

  rowsOf(node: PlanNode): unknown[] {
    return concatAll(this.partitionsOf(node));
  }

  /** What is known of a stage, which may be only its start. Runs it if nothing is, and never throws. */
  glimpse(node: PlanNode): StageRecord {
    try {
      if (!this.#records.has(node)) this.#record(node, []);
    } catch {
      // What came before the failure is recorded all the same.
    }
    return this.#records.get(node) ?? [];
  }

  #isWhole(node: PlanNode): boolean {
    const record = this.#records.get(node);
    return isEnded(node, record) && isUncut(record);
  }

  #record(root: PlanNode, wanted: readonly PlanNode[]): void {
    // What parallelize and range give can be had again at any time, without running anything.
    const isFixed = (node: PlanNode): boolean =>
      node !== root && node.kind === 'source' && node.source.type !== 'files';
    const spare = lineageOf([root]).slice(-SPARE_STAGES);
    const share = Math.min(SPARE_ROWS_PER_STAGE, Math.floor(SPARE_ROWS / spare.length));
    const keep = new Map(spare.map((node) => [node, share]));
    for (const node of wanted) keep.set(node, Number.POSITIVE_INFINITY);
    const isCollected = wanted.includes(root);
    for (const node of keep.keys()) {
      if (node === root ? isCollected : isFixed(node) || this.#isWhole(node)) keep.delete(node);
    }
    const recorder = new Recorder(keep);
    try {
      const results = dryRun(
        root,
        this.#caches,
        keep.size > 0 ? recorder : undefined,
        isCollected ? 'collect' : 'count',
      );
      if (isCollected)
        this.#records.set(
          root,
          (results as unknown[][]).map((rows) => ({
            rows,
            count: rows.length,
            ended: true,
            run: recorder,
          })),
        );
    } finally {
      for (const node of keep.keys()) {
        const record = recorder.recordOf(node) as StageRecord;
        if (record.length > 0 || node === root) this.#records.set(node, record);
      }
    }
  }
}
