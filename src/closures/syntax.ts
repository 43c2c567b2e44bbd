import type { Function as FunctionNode, Node } from 'estree';
import { load } from '../support/load.ts';

/** How a function uses a name that it does not declare. */
export interface Use {
  /** The variable itself is given a new value. */
  assigned: boolean;
  /** It, or something inside it, is visibly changed. */
  changed: boolean;
  /** It is read for something other than updating itself. */
  read: boolean;
  /** The fields read straight off it, such as an imported module's exports. */
  readonly members: Set<string>;
}

export interface Syntax {
  readonly free: ReadonlyMap<string, Use>;
  /** How an arrow function uses the `this` of the code around it. */
  readonly self?: Use;
  /** An expression that makes the function again, given its free names. */
  readonly expression: string;
  /** What it depends on that no variable holds, so that it cannot be made again. */
  readonly tiedTo?: string;
  /** Missing for a class. */
  readonly node?: FunctionNode;
}

const CHANGING_METHODS = /^(push|unshift|add|set|delete|clear|splice|pop|shift|sort|reverse|fill)$/;
const MAX_CACHED = 5000;
const analysed = new Map<string, Syntax | undefined>();

/** Nothing for a function that has no source: a built-in, or a bound function. */
export function syntaxOf(fn: object): Syntax | undefined {
  const source = Function.prototype.toString.call(fn);
  if (!analysed.has(source)) {
    if (analysed.size === MAX_CACHED) analysed.clear();
    analysed.set(source, /\{\s*\[native code\]\s*\}$/.test(source) ? undefined : analyse(source));
  }
  return analysed.get(source);
}

function parse(code: string): Node | undefined {
  const options = {
    ecmaVersion: 'latest',
    ranges: true,
    allowImportExportEverywhere: true,
    allowSuperOutsideMethod: true,
    checkPrivateFields: false,
  } as const;
  try {
    return load<typeof import('acorn')>('acorn').parse(code, options) as Node;
  } catch {
    return undefined;
  }
}

function analyse(source: string): Syntax | undefined {
  let expression = `(${source})`;
  let tree = parse(expression);
  if (!tree) {
    // A method or accessor is not an expression on its own.
    const method = `({${source}})`;
    tree = parse(method);
    expression = `((holder) => { const { value, get, set } = Object.getOwnPropertyDescriptor(holder, Reflect.ownKeys(holder)[0]); return value ?? get ?? set; })${method}`;
  }
  if (!tree) return undefined;
  const parents = parentsIn(tree);
  const free = new Map<string, Use>();
  const scopes = load<typeof import('eslint-scope')>('eslint-scope').analyze(tree as never, {
    ecmaVersion: 2022,
    fallback: 'iteration',
  });
  for (const reference of scopes.globalScope.through) {
    const { name } = reference.identifier;
    const use = free.get(name) ?? unused();
    free.set(name, use);
    noteUse(use, name, reference.identifier, parents);
    use.assigned ||= reference.isWrite();
    use.changed ||= reference.isWrite();
  }
  const selves = [...parents.keys()].filter((node) => isOuterThis(node, parents));
  const self = selves.length > 0 ? unused() : undefined;
  for (const node of selves) noteUse(self as Use, 'this', node, parents);
  return {
    free,
    self,
    expression,
    node: [...parents.keys()].find(
      ({ type }) => /Function|Class/.test(type) && !/^class\b/.test(source),
    ) as FunctionNode | undefined,
    tiedTo: tieOf(parents) ?? (free.has('arguments') ? '`arguments`' : undefined),
  };
}

function unused(): Use {
  return { assigned: false, changed: false, read: false, members: new Set() };
}

function noteUse(
  use: Use,
  name: string,
  mention: Node,
  parents: ReadonlyMap<Node, Node | undefined>,
): void {
  const parent = parents.get(mention);
  if (
    parent?.type === 'MemberExpression' &&
    !parent.computed &&
    parent.property.type === 'Identifier'
  )
    use.members.add(parent.property.name);
  const changes = ancestorsOf(mention, parents).filter((node) => changedName(node) === name);
  use.changed ||= changes.length > 0;
  use.read ||= !changes.some((node) => isUnused(node, parents));
}

function isOuterThis(node: Node, parents: ReadonlyMap<Node, Node | undefined>): boolean {
  return (
    node.type === 'ThisExpression' &&
    !ancestorsOf(node, parents).some(({ type }) => /^(ClassBody|Function.*)$/.test(type))
  );
}

function parentsIn(tree: Node): Map<Node, Node | undefined> {
  const parents = new Map<Node, Node | undefined>([[tree, undefined]]);
  for (const node of parents.keys()) {
    for (const child of childrenOf(node)) parents.set(child, node);
  }
  return parents;
}

function ancestorsOf(node: Node, parents: ReadonlyMap<Node, Node | undefined>): Node[] {
  const ancestors: Node[] = [];
  for (let parent = parents.get(node); parent; parent = parents.get(parent)) ancestors.push(parent);
  return ancestors;
}

/** The variable at the root of what an expression changes: `a` in `a.b[c] += 1` or `a.b.push(c)`. */
function changedName(node: Node): string | undefined {
  let target: Node | undefined;
  if (node.type === 'AssignmentExpression') target = node.left;
  else if (node.type === 'UpdateExpression') target = node.argument;
  else if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
    const { property, object } = node.callee;
    if (property.type === 'Identifier' && CHANGING_METHODS.test(property.name)) target = object;
  }
  while (target?.type === 'MemberExpression') target = target.object;
  if (target?.type === 'ThisExpression') return 'this';
  return target?.type === 'Identifier' ? target.name : undefined;
}

/** Whether an expression stands for its effect alone. `(x) => list.push(x)` counts as such. */
function isUnused(node: Node, parents: ReadonlyMap<Node, Node | undefined>): boolean {
  const parent = parents.get(node);
  if (parent?.type === 'SequenceExpression')
    return parent.expressions.at(-1) !== node || isUnused(parent, parents);
  if (parent?.type === 'LogicalExpression')
    return parent.right === node && isUnused(parent, parents);
  if (parent?.type !== 'ArrowFunctionExpression') return parent?.type === 'ExpressionStatement';
  return (
    node.type === 'CallExpression' &&
    node.callee.type === 'MemberExpression' &&
    /^(push|unshift|add|set)$/.test((node.callee.property as { name: string }).name)
  );
}

function tieOf(parents: ReadonlyMap<Node, Node | undefined>): string | undefined {
  for (const node of parents.keys()) {
    if (node.type === 'MetaProperty' && node.meta.name === 'import') return '`import.meta`';
    if (isOuterThis(node, parents)) return '`this`';
    if (node.type !== 'Super' && node.type !== 'PrivateIdentifier') continue;
    if (ancestorsOf(node, parents).some(({ type }) => type === 'ClassBody')) continue;
    return node.type === 'Super' ? '`super`' : `the private field #${node.name}`;
  }
  return undefined;
}

export function isClass(fn: object): boolean {
  return /^class\b/.test(Function.prototype.toString.call(fn));
}

export function childrenOf<Tree extends Node>(node: Tree): Tree[] {
  return Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === 'string');
}
