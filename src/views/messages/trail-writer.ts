import type { PlanNode } from '../../engine/plan/nodes.ts';
import { failureOf, NO_ROW, type TaskError } from '../../engine/tasks/task-error.ts';
import { Provenance, type Ref, type TrailStep } from '../../recording/provenance.ts';
import type { StageRecord } from '../../recording/recorder.ts';
import { firstToRepeat, type Repeat } from '../../recording/repeats.ts';
import { namerFor } from '../../recording/tested-stages.ts';
import { formatCount } from '../../support/text/words.ts';
import { formatValue } from '../../values/format.ts';
import { isLike } from '../../values/key-text.ts';
import { abridge, namesUsedBy } from './abridge.ts';
import { describeMissing } from './missing-row.ts';
import { describeTrail, type Namer, type Wording } from './trail.ts';

/** A page has room for a whole row, unless it would swamp the browser. */
export const WHOLE_ROW = 100_000;
/** Of a long trail, the functions of this many stages at each end say which fields matter. */
const READING_STAGES = 10;

/** Says in words where recorded rows came from, and where missing ones went. */
export class TrailWriter {
  readonly nameOf: Namer;
  readonly recordOf: (node: PlanNode) => StageRecord;
  readonly #provenance: Provenance;

  constructor(stages: readonly PlanNode[], recordOf: (node: PlanNode) => StageRecord) {
    this.nameOf = namerFor(stages);
    this.recordOf = recordOf;
    this.#provenance = new Provenance(recordOf);
  }

  /** The row at a position in a stage's output. */
  rowAt(node: PlanNode, index: number): unknown {
    return this.#provenance.rowAt(node, this.#refAt(node, index));
  }

  /** The positions of the rows in a stage's output that equal the one at a position. */
  twinsOf(node: PlanNode, index: number): number[] {
    const rows = this.recordOf(node).flatMap((partition) => partition?.rows ?? []);
    const isTwin = isLike(rows[index]);
    return [...rows.keys()].filter((at) => isTwin(rows[at]));
  }

  /** Where a row came from, or several equal ones. Of long rows, `fields` are shown among others. */
  originOf(
    node: PlanNode,
    indexes: readonly number[],
    fields: Iterable<string> | 'all' = [],
  ): string {
    const refs = indexes.map((index) => this.#refAt(node, index));
    const steps = this.#provenance.trail(node, refs);
    const wording = this.#wordingFor(steps, fields);
    const row = wording.textOf(this.rowAt(node, indexes[0]));
    const subject =
      indexes.length === 1 ? row : `${formatCount(indexes.length)} rows are ${row}. They`;
    return describeTrail(subject, steps, this.#provenance, wording);
  }

  /** The stage at which the key of these rows first stood in several, and where the rows came from. */
  repeatOf(
    node: PlanNode,
    indexes: readonly number[],
    repeat: Omit<Repeat, 'trail'>,
  ): { stage: PlanNode; origin: string } {
    const trail = this.#provenance.trail(
      node,
      indexes.map((index) => this.#refAt(node, index)),
    );
    return {
      stage: firstToRepeat({ ...repeat, trail }, this.#provenance, this.recordOf),
      origin: describeTrail('They', trail, this.#provenance, this.#wordingFor(trail, [])),
    };
  }

  /** What became of a row that a stage lacks. */
  fateOf(node: PlanNode, missing: unknown, hasUnexpected: boolean): string {
    return node.kind === 'source'
      ? ''
      : describeMissing(node, missing, this.recordOf, this.nameOf, hasUnexpected);
  }

  /** Where the row came from on which a stage failed. */
  originOfFailure(error: TaskError): string {
    const { stage, partition, row } = failureOf(error);
    const node = stage as PlanNode;
    if (row === NO_ROW || !node.parents) return '';
    const isTheRow = isLike(row);
    for (const [side, parent] of node.parents.entries()) {
      const { current, rows = [] } = this.recordOf(parent)[partition] ?? {};
      // An input that was read to its end, by a shuffle or by an earlier matcher, must be searched.
      const position = current ?? rows.findIndex(isTheRow);
      let refs: Ref[] = position >= 0 && position < rows.length ? [[partition, position]] : [];
      if (current === undefined && node.kind === 'shuffle' && node.operation.op === 'combine') {
        refs = this.#provenance.rowsWithKey(node, side, row);
      }
      if (refs.length === 0) continue;
      const steps = this.#provenance.trail(parent, refs);
      const wording = this.#wordingFor(steps, namesUsedBy(node));
      return describeTrail('The row', steps, this.#provenance, wording, true);
    }
    return '';
  }

  #wordingFor(steps: readonly TrailStep[], fields: Iterable<string> | 'all'): Wording {
    const { nameOf } = this;
    if (fields === 'all') return { nameOf, textOf: (row) => formatValue(row, WHOLE_ROW) };
    const readers = steps
      .slice(0, READING_STAGES)
      .concat(steps.slice(READING_STAGES).slice(-READING_STAGES));
    const names = new Set([...fields, ...readers.flatMap(({ node }) => [...namesUsedBy(node)])]);
    return { nameOf, textOf: (row) => abridge(row, names) };
  }

  #refAt(node: PlanNode, index: number): Ref {
    const record = this.recordOf(node);
    let [partition, position] = [0, index];
    while (partition < record.length && position >= (record[partition]?.rows.length ?? 0)) {
      position -= record[partition++]?.rows.length ?? 0;
    }
    return [partition, position];
  }
}
