import { shared } from '../../support/shared.ts';
import type { Origin } from '../origins/labels.ts';
import type { Marks, NodeBody, PlanNode } from './nodes.ts';

const created = shared('nodes', () => ({ count: 0 }));

export function createNode(
  body: NodeBody,
  origin: Origin,
  parents: readonly PlanNode[],
  marks: Marks = {},
): PlanNode {
  return Object.freeze(Object.assign({}, body, { id: created.count++, origin, parents, marks }));
}
