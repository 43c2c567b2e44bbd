import type { CombineOperation, UserFunction } from '../../engine/operations/definitions.ts';
import type { NarrowNode, PlanNode, ShuffleNode } from '../../engine/plan/nodes.ts';
import { derived } from '../../engine/plan/walk.ts';
import { originalOf } from '../isolation.ts';
import { shapeReturnedBy } from './returned.ts';
import { bag, either, FIXED, itemAt, itemOf, type Shape, tuple, UNKNOWN } from './shape.ts';

const keyOf = (row: Shape): Shape => itemAt(row, 0);
const pairValue = (row: Shape): Shape => itemAt(row, 1);
const through = (fn: UserFunction, ...args: Shape[]): Shape =>
  shapeReturnedBy(originalOf(fn), ...args);

/** The shape of a stage's rows. A source's are unknown, since they may come from an earlier action. */
export const rowShapeOf: (node: PlanNode) => Shape = derived<Shape>((node, parents) => {
  switch (node.kind) {
    case 'source':
      return UNKNOWN;
    case 'narrow':
      return afterStep(node, parents[0]);
    case 'shuffle':
      return afterShuffle(node, parents);
    case 'zip':
      return tuple(...parents);
    case 'regroup':
      return parents.reduce(either);
  }
});

function afterStep({ step }: NarrowNode, row: Shape): Shape {
  switch (step.op) {
    case 'filter':
      return row;
    case 'map':
    case 'mapAsync':
      return through(step.fn, row);
    case 'flatMap':
      return itemOf(through(step.fn, row));
    case 'mapPartitions':
    case 'mapPartitionsAsync':
      return itemOf(through(step.fn, bag(row)));
    case 'mapPartitionsWithIndex':
      return itemOf(through(step.fn, FIXED, bag(row)));
    case 'keys':
      return keyOf(row);
    case 'values':
      return pairValue(row);
    case 'keyBy':
      return tuple(through(step.fn, row), row);
    case 'mapKeys':
      return tuple(through(step.fn, keyOf(row)), pairValue(row));
    case 'mapValues':
      return tuple(keyOf(row), through(step.fn, pairValue(row)));
    case 'flatMapValues':
      return tuple(keyOf(row), itemOf(through(step.fn, pairValue(row))));
    case 'zipWithIndex':
    case 'zipWithUniqueId':
      return tuple(row, FIXED);
    case 'glom':
      return bag(row);
    default:
      return UNKNOWN;
  }
}

function afterShuffle({ operation }: ShuffleNode, parents: Shape[]): Shape {
  const [row] = parents;
  switch (operation.op) {
    case 'groupByKey':
      return tuple(FIXED, bag(pairValue(row)));
    case 'groupBy':
      return tuple(FIXED, bag(row));
    case 'cogroup':
      return tuple(FIXED, tuple(...parents.map((parent) => bag(pairValue(parent)))));
    case 'join':
      return tuple(FIXED, tuple(...parents.map(pairValue)));
    case 'combine':
      return tuple(FIXED, totalShapeOf(operation, pairValue(row)));
    default:
      return row;
  }
}

export function totalShapeOf(
  { zero, create, mergeValue, mergeCombiners }: Omit<CombineOperation, 'op'>,
  value: Shape,
): Shape {
  const total = zero || create ? UNKNOWN : value;
  return either(through(mergeValue, total, value), through(mergeCombiners, total, total));
}
