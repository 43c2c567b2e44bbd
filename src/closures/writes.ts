import type { Node } from 'estree';
import { ancestorsOf, type Parents } from './tree.ts';

/** The variables and fields, by name alone, that code changes outside constructors. */
export interface Writes {
  /** Those that it looks at first, as in `pool ??= connect()` or a cache. */
  readonly filledOnUse: ReadonlySet<string>;
  /** Those that it changes whatever they hold. Emptying one does not count. */
  readonly overwritten: ReadonlySet<string>;
}

const CHANGING_METHODS = /^(push|unshift|add|set|delete|clear|splice|pop|shift|sort|reverse|fill)$/;

/** What an expression changes: `a.b` in `a.b += 1` or `a.b.push(c)`. */
export function targetOf(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  if (node.type === 'UpdateExpression') return node.argument;
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  return CHANGING_METHODS.test(nameOf(node.callee.property) ?? '') ? node.callee.object : undefined;
}

function nameOf(node: Node): string | undefined {
  if (node.type === 'PrivateIdentifier') return `#${node.name}`;
  return node.type === 'Identifier' ? node.name : undefined;
}

/** `b` and `a` in `a.b[c]`. */
function stepsOf(target: Node): Node[] {
  if (target.type !== 'MemberExpression') return [target];
  return [...(target.computed ? [] : [target.property]), ...stepsOf(target.object)];
}

function empties(node: Node): boolean {
  if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression')
    return /^(delete|clear)$/.test(nameOf(node.callee.property) ?? '');
  if (node.type !== 'AssignmentExpression') return false;
  const { right } = node;
  return (
    (right.type === 'Literal' && right.value === null) ||
    (right.type === 'UnaryExpression' && right.operator === 'void') ||
    nameOf(right) === 'undefined'
  );
}

export function writesIn(parents: Parents): Writes {
  const [filledOnUse, overwritten] = [new Set<string>(), new Set<string>()];
  const bodyOf = (node: Node): Node | undefined =>
    ancestorsOf(node, parents).find(({ type }) => type.includes('Function'));
  const mentions = new Map<string, Node[]>();
  for (const node of parents.keys()) {
    const name = nameOf(node);
    if (name && !mentions.get(name)?.push(node)) mentions.set(name, [node]);
  }
  const changes = [...parents.keys()].filter(targetOf);
  const changed = new Set(changes.flatMap((node) => stepsOf(targetOf(node) as Node)));
  for (const node of changes.filter((change) => !empties(change))) {
    const body = bodyOf(node);
    const member = body && parents.get(body);
    if (member?.type === 'MethodDefinition' && member.kind === 'constructor') continue;
    const [, end] = node.range as number[];
    const isLookedAt = (name: string): boolean =>
      (mentions.get(name) as Node[]).some(
        (other) =>
          !changed.has(other) && (other.range as number[])[0] < end && bodyOf(other) === body,
      );
    const names = stepsOf(targetOf(node) as Node).flatMap((step) => nameOf(step) ?? []);
    const isOnUse =
      (node.type === 'AssignmentExpression' && /^(\?\?|\|\|)=$/.test(node.operator)) ||
      (names.length > 0 && isLookedAt(names[0]));
    for (const name of isOnUse ? names.slice(0, 1) : names)
      (isOnUse ? filledOnUse : overwritten).add(name);
  }
  return { filledOnUse, overwritten };
}
