import { isRowWise, isTotalSort } from '../../engine/operations/definitions.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { handleOf } from '../../engine/plan/session.ts';
import { groupsInField } from '../../recording/groups.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import type { ClusterOptions } from '../options.ts';
import type { ActionLog, Trial } from '../trial.ts';
import { shapeReturnedBy } from './returned.ts';
import { bag, either, FIXED, itemAt, itemOf, ranked, type Shape, tuple, UNKNOWN } from './shape.ts';
import { rowShapeOf, totalShapeOf } from './stages.ts';

/** How deep in a job's result the results of its actions are looked for. */
const DEEPEST_ACTION = 2;

function isSorted(node: PlanNode): boolean {
  let stage = node;
  while (stage.kind === 'narrow' && isRowWise(stage.step)) [stage] = stage.parents;
  return stage.kind === 'shuffle' && isTotalSort(stage.operation);
}

/** Says where position counts in what stages, actions and jobs give, under the option `ordered`. */
export class Positions {
  /** For a value that nothing is known of. */
  readonly unknown: Shape;
  readonly #ordered: ClusterOptions['ordered'];

  constructor(ordered: ClusterOptions['ordered']) {
    this.#ordered = ordered;
    this.unknown = ordered === true ? FIXED : ordered ? bag(FIXED) : UNKNOWN;
  }

  inRow(node: PlanNode): Shape {
    return this.#ordered ? FIXED : rowShapeOf(node);
  }

  inStage(node: PlanNode): Shape {
    return this.#ordered === true ? FIXED : bag(this.inRow(node));
  }

  inAction({ action: { node, origin }, task }: ActionLog): Shape {
    if (this.#ordered === true) return FIXED;
    const row = this.inRow(node);
    const { method } = origin;
    if (/^(top|takeOrdered)$/.test(method) || (method === 'take' && isSorted(node)))
      return ranked(row);
    if (/^(collect(Async|AsMap)?|take|takeSample|save\w+)$/.test(method)) return bag(row);
    if (/^(first|min|max)$/.test(method)) return row;
    if (method === 'lookup') return bag(itemAt(row, 1));
    if (task?.op !== 'reduce' && task?.op !== 'aggregate') return this.unknown;
    if (this.#ordered) return FIXED;
    if (task.op !== 'aggregate')
      return totalShapeOf({ mergeValue: task.fn, mergeCombiners: task.fn }, row);
    return totalShapeOf(
      { zero: { value: task.zero }, mergeValue: task.fn, mergeCombiners: task.combine },
      row,
    );
  }

  /** For what `resultOf` gives. */
  inResult({ returned, actions, setup }: Trial): Shape {
    if (this.#ordered === true) return FIXED;
    if (returned === undefined) {
      const shapes = actions.map((log) => this.inAction(log));
      // A driver may loop over rows in any order, and run an action for each.
      return shapes.length === 1 ? shapes[0] : bag(shapes.reduce(either, FIXED));
    }
    const logs = new Map(actions.map((log) => [log.returned, log]));
    const refine = (value: unknown, written: Shape, depth: number): Shape => {
      if (!isObject(value)) return FIXED;
      const node = handleOf(value)?.node;
      if (node) return this.inStage(node);
      const log = logs.get(value);
      // `sort` gives back the very list that the action gave.
      const isResorted = Array.isArray(value) && written?.each && !written.here;
      if (log) return isResorted ? ranked(itemOf(this.inAction(log))) : this.inAction(log);
      const isPlain = Array.isArray(value) || kindOf(value) === 'object';
      if (depth === DEEPEST_ACTION || !isPlain) return this.#ordered ? this.unknown : written;
      if (!Array.isArray(value)) {
        const inField = (name: string): Shape =>
          written?.fields ? groupsInField(written, name) : UNKNOWN;
        const fields = Object.entries(value).map(
          ([name, field]) => [name, refine(field, inField(name), depth + 1)] as const,
        );
        return { fields: new Map(fields) };
      }
      const hasActions = value.some((item) => isObject(item) && (logs.has(item) || handleOf(item)));
      if (this.#ordered && !hasActions) return written?.here ? this.unknown : FIXED;
      const items = value.map((item, at) => refine(item, itemAt(written, at), depth + 1));
      if (written?.at) return tuple(...items);
      return { here: written?.here, each: items.reduce(either, FIXED) };
    };
    return refine(returned, shapeReturnedBy(setup.program.source ?? setup.program.run), 0);
  }
}
