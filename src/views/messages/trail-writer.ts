import { isAsymmetric } from '../../compare/asymmetric.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { failureOf, NO_ROW, type TaskError } from '../../engine/tasks/task-error.ts';
import { historyOfKey } from '../../recording/lost-key.ts';
import { identityOf, Provenance, type Ref } from '../../recording/provenance.ts';
import type { StageRecord } from '../../recording/recorder.ts';
import { namerFor } from '../../recording/tested-stages.ts';
import { formatValue } from '../../values/format.ts';
import { isPair } from '../../values/kinds.ts';
import { describeKeyHistory, describeTrail, type Namer } from './trail.ts';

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

  originOf(node: PlanNode, index: number): string {
    const steps = this.#provenance.trail(node, [this.#refAt(node, index)]);
    return describeTrail(
      formatValue(this.rowAt(node, index), 80),
      steps,
      this.#provenance,
      this.nameOf,
    );
  }

  /** Where the key of a row that a stage lacks was last seen. */
  fateOf(node: PlanNode, missing: unknown): string {
    if (!isPair(missing) || isAsymmetric(missing[0]) || node.kind === 'source') return '';
    return describeKeyHistory(
      missing[0],
      historyOfKey(node, missing[0], this.recordOf),
      this.nameOf,
    );
  }

  /** Where the row came from on which a stage failed. */
  originOfFailure(error: TaskError): string {
    const { stage, partition, row } = failureOf(error);
    const node = stage as PlanNode;
    if (row === NO_ROW || !node.parents) return '';
    const identity = identityOf(row);
    for (const [side, parent] of node.parents.entries()) {
      const { current, rows = [] } = this.recordOf(parent)[partition] ?? {};
      // An input that was read to its end, by a shuffle or by an earlier matcher, must be searched.
      const position = current ?? rows.findIndex((seen) => identityOf(seen) === identity);
      let refs: Ref[] = position >= 0 && position < rows.length ? [[partition, position]] : [];
      if (current === undefined && node.kind === 'shuffle' && node.operation.op === 'combine') {
        refs = this.#provenance.rowsWithKey(node, side, row);
      }
      if (refs.length === 0) continue;
      return describeTrail(
        'The row',
        this.#provenance.trail(parent, refs),
        this.#provenance,
        this.nameOf,
        true,
      );
    }
    return '';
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
