import type { PlanNode } from './nodes.ts';

/**
 * The roots and their ancestors, each once: parents before children, left input before right.
 * The parents of a node that `isLeaf` accepts are not visited.
 */
export function lineageOf(
  roots: readonly PlanNode[],
  isLeaf?: (node: PlanNode) => boolean,
): PlanNode[] {
  const order: PlanNode[] = [];
  const seen = new Set<PlanNode>();
  const path: PlanNode[] = [];
  const nextParent: number[] = [];
  const enter = (node: PlanNode): void => {
    if (seen.has(node)) return;
    seen.add(node);
    path.push(node);
    nextParent.push(isLeaf?.(node) ? node.parents.length : 0);
  };
  for (const root of roots) {
    enter(root);
    while (path.length > 0) {
      const top = path.length - 1;
      const parent = path[top].parents[nextParent[top]++];
      if (parent) enter(parent);
      else {
        order.push(path.pop() as PlanNode);
        nextParent.pop();
      }
    }
  }
  return order;
}

/** Turns a rule that reads a node's parents' values into a memoised function that never recurses. */
export function derived<Value>(
  rule: (node: PlanNode, parents: Value[]) => Value,
): (node: PlanNode) => Value {
  const values = new WeakMap<PlanNode, Value>();
  const isKnown = (node: PlanNode): boolean => values.has(node);
  const known = (node: PlanNode): Value => values.get(node) as Value;
  return (root) => {
    if (!isKnown(root)) {
      for (const node of lineageOf([root], isKnown)) {
        if (!isKnown(node)) values.set(node, rule(node, node.parents.map(known)));
      }
    }
    return known(root);
  };
}
