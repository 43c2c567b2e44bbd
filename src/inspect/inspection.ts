import type { PlanNode } from '../plan/nodes.ts';
import { failureOf, NO_ROW, TaskError } from '../tasks/task-error.ts';
import { formatValue } from '../values/format.ts';
import { isPair } from '../values/kinds.ts';
import { isAsymmetric } from './compare/asymmetric.ts';
import type { Received } from './compare/rows.ts';
import { groupsOf } from './groups.ts';
import { historyOfKey } from './lost-key.ts';
import { describeKeyHistory, describeTrail, type Namer } from './messages/trail.ts';
import { identityOf, Provenance, type Ref } from './provenance.ts';
import type { StageRecord } from './recorder.ts';
import { type Recording, recordingFor } from './recording.ts';
import { isSorted, tieGroupsOf } from './sort-order.ts';
import { namerFor, type Subject } from './subject.ts';

/** The rows of some stages of a subject, and the means to explain them. */
export class Inspection {
  readonly subject: Subject;
  readonly nameOf: Namer;
  readonly #recording: Recording;
  readonly #recordOf = (node: PlanNode): StageRecord => this.#recording.glimpse(node);
  readonly #provenance = new Provenance(this.#recordOf);

  /** Runs the pipeline, unless this test has just done so. Throws if the pipeline fails. */
  constructor(subject: Subject, wanted: readonly PlanNode[], test?: string | symbol) {
    subject.session.assertUsable('a matcher');
    this.subject = subject;
    this.nameOf = namerFor(subject.stages);
    const roots = subject.node ? [subject.node] : wanted.toSorted((a, b) => b.id - a.id);
    this.#recording = recordingFor(subject.session, roots, test);
    try {
      if (subject.node) this.#recording.run(subject.node, wanted);
      else for (const root of roots) this.#recording.run(root, [root]);
    } catch (error) {
      if (error instanceof TaskError) this.#addTrail(error);
      throw error;
    }
  }

  received(node: PlanNode): Received {
    const partitionsOf = (stage: PlanNode): unknown[][] => this.#recording.partitionsOf(stage);
    return {
      rows: this.#recording.rowsOf(node),
      groups: groupsOf(node),
      tieGroups: isSorted(node) ? () => tieGroupsOf(node, partitionsOf) : undefined,
    };
  }

  recordOf(node: PlanNode): StageRecord {
    return this.#recordOf(node);
  }

  /** Where the row at a position in a stage's output came from. */
  originOf(node: PlanNode, index: number): string {
    const ref = this.#refAt(node, index);
    const steps = this.#provenance.trail(node, [ref]);
    return describeTrail(
      formatValue(this.rowAt(node, index), 80),
      steps,
      this.#provenance,
      this.nameOf,
    );
  }

  rowAt(node: PlanNode, index: number): unknown {
    return this.#provenance.rowAt(node, this.#refAt(node, index));
  }

  /** Where the key of a row that a stage lacks was last seen. */
  fateOf(node: PlanNode, missing: unknown): string {
    if (!isPair(missing) || isAsymmetric(missing[0]) || node.kind === 'source') return '';
    return describeKeyHistory(
      missing[0],
      historyOfKey(node, missing[0], this.#recordOf),
      this.nameOf,
    );
  }

  #refAt(node: PlanNode, index: number): Ref {
    const record = this.#recordOf(node);
    let [partition, position] = [0, index];
    while (position >= (record[partition]?.rows.length ?? 0) && partition < record.length) {
      position -= record[partition++]?.rows.length ?? 0;
    }
    return [partition, position];
  }

  #addTrail(error: TaskError): void {
    const { stage, partition, row } = failureOf(error);
    const node = stage as PlanNode;
    if (row === NO_ROW || !node.parents) return;
    for (const [side, parent] of node.parents.entries()) {
      const { current, rows = [] } = this.#recordOf(parent)[partition] ?? {};
      // An input that was read to its end, by a shuffle or by an earlier matcher, must be searched.
      const identity = identityOf(row);
      const position = current ?? rows.findIndex((seen) => identityOf(seen) === identity);
      let refs: Ref[] = position >= 0 && position < rows.length ? [[partition, position]] : [];
      if (current === undefined && node.kind === 'shuffle' && node.operation.op === 'combine') {
        refs = this.#provenance.rowsWithKey(node, side, row);
      }
      if (refs.length === 0) continue;
      const trail = describeTrail(
        'The row',
        this.#provenance.trail(parent, refs),
        this.#provenance,
        this.nameOf,
        true,
      );
      const message = `${error.message}\n\n${trail}`;
      error.stack = error.stack?.replace(error.message, () => message);
      error.message = message;
      return;
    }
  }
}
