import type { Node } from 'estree';

/** Each node of a syntax tree, outer ones first, with the node that holds it. */
export type Parents = ReadonlyMap<Node, Node | undefined>;

export function childrenOf<Tree extends Node>(node: Tree): Tree[] {
  return Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === 'string');
}

export function parentsIn(tree: Node): Parents {
  const parents = new Map<Node, Node | undefined>([[tree, undefined]]);
  for (const node of parents.keys()) {
    for (const child of childrenOf(node)) parents.set(child, node);
  }
  return parents;
}

export function ancestorsOf(node: Node, parents: Parents): Node[] {
  const ancestors: Node[] = [];
  for (let parent = parents.get(node); parent; parent = parents.get(parent)) ancestors.push(parent);
  return ancestors;
}
