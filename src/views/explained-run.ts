import type { Received } from '../compare/rows.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { TaskError } from '../engine/tasks/task-error.ts';
import { groupsOf } from '../recording/groups.ts';
import { type Recording, recordingFor } from '../recording/recording.ts';
import { isSorted, tieGroupsOf } from '../recording/sort-order.ts';
import type { Subject } from '../recording/tested-stages.ts';
import { paragraphs } from './messages/palette.ts';
import { Explainer } from './messages/trail-writer.ts';

/** The rows of some stages of a subject, and the means to explain them. */
export class Inspection extends Explainer {
  readonly subject: Subject;
  readonly #recording: Recording;

  /** Runs the pipeline, unless the same `test` has just done so. Throws if the pipeline fails. */
  constructor(subject: Subject, wanted: readonly PlanNode[], test?: string | symbol) {
    subject.session.assertUsable('a matcher');
    const roots = subject.node ? [subject.node] : wanted.toSorted((a, b) => b.id - a.id);
    const recording = recordingFor(subject.session, roots, test);
    super(subject.stages, (node) => recording.glimpse(node));
    this.subject = subject;
    this.#recording = recording;
    try {
      for (const root of roots) recording.run(root, subject.node ? wanted : [root]);
    } catch (error) {
      if (error instanceof TaskError) {
        const message = paragraphs(error.message, this.originOfFailure(error));
        error.stack = error.stack?.replace(error.message, () => message);
        error.message = message;
      }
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
}
