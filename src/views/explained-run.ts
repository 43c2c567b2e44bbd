import type { Received } from '../compare/rows.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { TaskError } from '../engine/tasks/task-error.ts';
import { groupsOf } from '../recording/groups.ts';
import { Recording } from '../recording/recording.ts';
import { isSorted, isStoredInOrder, orderOf, type SortOrder } from '../recording/sort-order.ts';
import type { TestedStages } from '../recording/tested-stages.ts';
import { paragraphs } from './messages/palette.ts';
import { TrailWriter } from './messages/trail-writer.ts';

/** The rows of some of the tested stages, and the means to explain them. */
export class ExplainedRun extends TrailWriter {
  readonly tested: TestedStages;
  readonly #recording: Recording;

  /** Runs the pipeline. Throws if it fails. */
  constructor(tested: TestedStages, wanted: readonly PlanNode[]) {
    tested.session.assertUsable('a matcher');
    const roots = tested.node ? [tested.node] : wanted.toSorted((a, b) => b.id - a.id);
    const recording = new Recording(tested.session);
    super(tested.stages, (node) => recording.glimpse(node));
    this.tested = tested;
    this.#recording = recording;
    try {
      for (const root of roots) recording.run(root, tested.node ? wanted : [root]);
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
    const order = (): SortOrder | undefined => orderOf(node, this.#partitionsOf);
    const rows = this.#recording.rowsOf(node);
    return { rows, groups: groupsOf(node), order: isSorted(node) ? order : undefined };
  }

  /** The same rows, with the order that snapshot text gives them. */
  stored(node: PlanNode): Received {
    const order = (): SortOrder | undefined => orderOf(node, this.#partitionsOf, 'count');
    return { ...this.received(node), order: isStoredInOrder(node) ? order : undefined };
  }

  readonly #partitionsOf = (stage: PlanNode): unknown[][] => this.#recording.partitionsOf(stage);
}
