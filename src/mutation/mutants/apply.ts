import type { ShuffleOperation, Step, UserFunction } from '../../engine/operations/definitions.ts';
import type { Origin } from '../../engine/origins/labels.ts';
import { createNode } from '../../engine/plan/create.ts';
import type { Define, ReducerRole } from '../../engine/plan/interception.ts';
import type { NarrowNode, NodeBody, PlanNode } from '../../engine/plan/nodes.ts';
import { narrow, shuffling, uniting } from '../../engine/plan/stages.ts';
import {
  negated,
  reducerAs,
  withAwaitedResult,
  withAwaitedRows,
  withResult,
  withRows,
} from './functions.ts';
import type { Edit } from './mutation.ts';

const PASSING = narrow({ op: 'filter', fn: () => true }, true);

export const EXPANDS = /^(flatMap|flatMapValues|mapPartitions.*)$/;

export function editedReducer(edit: Edit, fn: UserFunction, role: ReducerRole): UserFunction {
  const applies = edit.type === 'reducer' && (edit.role === 'both' || edit.role === role);
  return applies ? reducerAs(edit.form, fn) : fn;
}

function editedFunction(edit: Edit, op: string, fn: UserFunction): UserFunction {
  if (edit.type === 'negate') return negated(fn);
  if (edit.type !== 'result') return fn;
  if (op === 'mapAsync') return withAwaitedResult(fn, edit.path, edit.by);
  if (op === 'mapPartitionsAsync') return withAwaitedRows(fn, edit.by);
  return EXPANDS.test(op) ? withRows(fn, edit.by) : withResult(fn, edit.path, edit.by);
}

function editedOperation(edit: Edit, operation: ShuffleOperation): ShuffleOperation {
  if (edit.type === 'join')
    return { op: 'join', keepsLeft: edit.keepsLeft, keepsRight: edit.keepsRight };
  if ('ascending' in operation) return { ...operation, ascending: !operation.ascending };
  if (operation.op === 'groupBy')
    return { ...operation, fn: editedFunction(edit, operation.op, operation.fn) };
  if (operation.op !== 'combine') return operation;
  return {
    ...operation,
    mergeValue: editedReducer(edit, operation.mergeValue, 'values'),
    mergeCombiners: editedReducer(edit, operation.mergeCombiners, 'totals'),
  };
}

const functionOf = (body: NodeBody): UserFunction | undefined =>
  body.kind === 'narrow' && 'fn' in body.step ? body.step.fn : undefined;

function withFunction(body: NodeBody, fn: UserFunction | undefined): NodeBody {
  const { step, keepsPartitioner } = body as NarrowNode;
  return narrow({ ...step, fn } as Step, keepsPartitioner);
}

/**
 * Defines a stage as it would be with an edit to its source, but under its own label, so that a test
 * cannot fail just for the want of a name. Nothing, where the edit does not fit this use of the call.
 */
export function defineEdited(
  edit: Edit,
  body: NodeBody,
  origin: Origin,
  parents: readonly PlanNode[],
  define: Define,
): PlanNode | undefined {
  const [parent] = parents;
  switch (edit.type) {
    case 'delete':
      // What comes after may rely on how repartitionAndSortWithinPartitions places its keys.
      return body.kind === 'shuffle' && body.operation.op === 'sortWithinPartitions'
        ? define({ ...body, operation: { op: 'partitionBy' } }, origin, parents)
        : define(PASSING, origin, parents);
    case 'become':
      if (parents.length !== 2) return undefined;
      if (edit.op === 'union') return define(uniting(true), origin, parents);
      return define(shuffling(edit.op, { op: edit.op }), origin, parents);
    case 'inputs': {
      const kept = edit.kept.map((at) => parents[at]);
      if (kept.some((input) => !input)) return undefined;
      return define(kept.length === 1 ? PASSING : body, origin, kept);
    }
    case 'distinct':
      // This one is made as the stage runs, by `withoutRepeats`.
      return define(body, origin, parents);
    case 'swapStages':
    case 'repeatStage': {
      if (parent.origin.method !== origin.method || !functionOf(parent)) return undefined;
      const before =
        edit.type === 'repeatStage'
          ? parent
          : createNode(withFunction(parent, functionOf(body)), parent.origin, parent.parents, {
              ...parent.marks,
            });
      return define(withFunction(body, functionOf(parent)), origin, [before]);
    }
    default: {
      if (body.kind === 'shuffle')
        return define(
          { ...body, operation: editedOperation(edit, body.operation) },
          origin,
          parents,
        );
      const fn = functionOf(body);
      if (body.kind !== 'narrow' || !fn) return undefined;
      return define(withFunction(body, editedFunction(edit, body.step.op, fn)), origin, parents);
    }
  }
}
