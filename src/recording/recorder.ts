import type { Hooks } from '../engine/local/hooks.ts';
import { layoutOf } from '../engine/plan/layout.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { copy } from '../values/copy.ts';

/** Of a longer pipeline, a trace or a report shows this many of the last stages. */
export const TRACED_STAGES = 100;

/** What was seen of one partition of a stage. */
export interface PartitionRecord {
  /** Copies of its first rows, as they were when the stage gave them. */
  readonly rows: unknown[];
  count: number;
  /** The position of the row that the next stage is working on, if it stopped part-way. */
  current?: number;
  /** Whether it was read to its end. */
  ended: boolean;
  /** The run that it was seen in. */
  readonly run: object;
}

/** What was seen of a stage. A partition that nothing read is missing. */
export type StageRecord = (PartitionRecord | undefined)[];

interface Watched {
  readonly record: StageRecord;
  readonly keep: number;
  kept: number;
  /** Rows that a function returned together, with copies made before any went downstream. */
  batch?: { readonly rows: readonly unknown[]; readonly copies: unknown[]; next: number };
}

export function isEnded(node: PlanNode, record: StageRecord | undefined): record is StageRecord {
  return record?.filter((partition) => partition?.ended).length === layoutOf(node).count;
}

export function rowCountOf(record: StageRecord = []): number {
  return record.reduce((total, partition) => total + (partition?.count ?? 0), 0);
}

export function isUncut(record: StageRecord): boolean {
  return record.every((partition) => !partition || partition.rows.length === partition.count);
}

/** Watches rows go by without changing what any stage receives, or when. */
export class Recorder implements Hooks {
  readonly #stages = new Map<PlanNode, Watched>();

  /** `keep` gives the stages to watch, and how many rows to keep of each. */
  constructor(keep: Iterable<readonly [PlanNode, number]>) {
    for (const [node, rows] of keep) this.#stages.set(node, { record: [], keep: rows, kept: 0 });
  }

  recordOf(node: PlanNode): StageRecord | undefined {
    return this.#stages.get(node)?.record;
  }

  rows(node: PlanNode, partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    const stage = this.#stages.get(node);
    if (!stage || stage.record[partition]?.ended) return rows;
    stage.kept -= stage.record[partition]?.rows.length ?? 0;
    const record: PartitionRecord = { rows: [], count: 0, ended: false, run: this };
    stage.record[partition] = record;
    return node.kind === 'shuffle' ? tapAhead(stage, record, rows) : tap(stage, record, rows);
  }

  expansion(node: PlanNode, _partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    const stage = this.#stages.get(node);
    if (stage && Array.isArray(rows)) {
      const copies = rows.slice(0, stage.keep - stage.kept).map((row) => copy(row));
      stage.batch = { rows, copies, next: 0 };
    }
    return rows;
  }
}

function note(stage: Watched, record: PartitionRecord, row: unknown): void {
  if (stage.kept < stage.keep && record.rows.length === record.count) {
    const { batch } = stage;
    const isAhead = batch && batch.next < batch.copies.length && batch.rows[batch.next] === row;
    record.rows.push(isAhead ? batch.copies[batch.next++] : copy(row));
    stage.kept++;
  }
  record.count++;
}

function* tap(stage: Watched, record: PartitionRecord, rows: Iterable<unknown>): Iterable<unknown> {
  for (const row of rows) {
    record.current = record.count;
    note(stage, record, row);
    yield row;
  }
  record.current = undefined;
  record.ended = true;
}

/** The rows of a join share values, so all that are kept are copied before one can be changed. */
function* tapAhead(
  stage: Watched,
  record: PartitionRecord,
  rows: Iterable<unknown>,
): Iterable<unknown> {
  const waiting: unknown[] = [];
  function* release(): Iterable<unknown> {
    for (const row of waiting.splice(0)) {
      record.current = (record.current ?? -1) + 1;
      yield row;
    }
  }
  for (const row of rows) {
    note(stage, record, row);
    waiting.push(row);
    if (stage.kept >= stage.keep) yield* release();
  }
  record.ended = true;
  yield* release();
  record.current = undefined;
}
