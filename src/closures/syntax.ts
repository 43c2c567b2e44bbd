import type { ScopeManager } from 'eslint-scope';
import type { Function as FunctionNode, Node } from 'estree';
import { load } from '../support/load.ts';
import { ancestorsOf, type Parents, parentsIn } from './tree.ts';
import { targetOf, type Writes, writesIn } from './writes.ts';

export { childrenOf } from './tree.ts';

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
  /** It is used in some other way too, so any of its fields may be read. */
  isWhole: boolean;
}

export interface Syntax extends Writes {
  readonly free: ReadonlyMap<string, Use>;
  /** How an arrow function uses the `this` of the code around it. */
  readonly self?: Use;
  /** An expression that makes the function again, given its free names. */
  readonly expression: string;
  /** What it depends on that no variable holds, so that it cannot be made again. */
  readonly tiedTo?: string;
  /** A private member that it names, so that it can be made again only inside that member's class. */
  readonly privateName?: string;
  /** Missing for a class. */
  readonly node?: FunctionNode;
}

/** Stands in the expression of a class for what it extends. V8 does not keep the variables of that clause. */
export const BASE_CLASS = 'rddkit$base';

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

/** Where a class says what it extends, unless that is null. */
function baseIn(tree: Node): [number, number] | undefined {
  const [statement] = tree.type === 'Program' ? tree.body : [];
  const node = statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
  const base = node?.type === 'ClassExpression' ? node.superClass : undefined;
  return base && base.type !== 'Literal' ? base.range : undefined;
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
  const base = baseIn(tree);
  if (base) {
    expression = `${expression.slice(0, base[0])} ${BASE_CLASS}${expression.slice(base[1])}`;
    tree = parse(expression) as Node;
  }
  const parents = parentsIn(tree);
  const free = new Map<string, Use>();
  for (const reference of freeReferencesIn(tree)) {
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
    privateName: outsideClasses(parents).find((node) => node.type === 'PrivateIdentifier')?.name,
    ...writesIn(parents),
  };
}

function freeReferencesIn(tree: Node): ScopeManager['globalScope']['through'] {
  const options = { ecmaVersion: 2022, fallback: 'iteration', ignoreEval: true } as const;
  return load<typeof import('eslint-scope')>('eslint-scope').analyze(tree as never, options)
    .globalScope.through;
}

/** An expression in which these free names have become fields of `holder`. */
export function withHolder(expression: string, names: readonly string[], holder: string): string {
  const tree = parse(expression) as Node;
  const parents = parentsIn(tree);
  const mentions = new Set(freeReferencesIn(tree).map(({ identifier }) => identifier));
  const isShorthand = ([start]: number[]): boolean =>
    [...parents.keys()].some(
      (node) => node.type === 'Property' && node.shorthand && node.range?.[0] === start,
    );
  return [...mentions]
    .filter(({ name }) => names.includes(name))
    .map(({ name, range }) => ({ name, range: range as number[] }))
    .sort((left, right) => right.range[0] - left.range[0])
    .reduce((text, { name, range }) => {
      const prefix = `${isShorthand(range) ? `${name}: ` : ''}${holder}.`;
      return text.slice(0, range[0]) + prefix + text.slice(range[0]);
    }, expression);
}

function unused(): Use {
  return { assigned: false, changed: false, read: false, members: new Set(), isWhole: false };
}

function noteUse(use: Use, name: string, mention: Node, parents: Parents): void {
  const parent = parents.get(mention);
  if (
    parent?.type === 'MemberExpression' &&
    !parent.computed &&
    parent.property.type === 'Identifier'
  )
    use.members.add(parent.property.name);
  else use.isWhole = true;
  const changes = ancestorsOf(mention, parents).filter((node) => changedName(node) === name);
  use.changed ||= changes.length > 0;
  use.read ||= !changes.some((node) => isUnused(node, parents));
}

function isOuterThis(node: Node, parents: Parents): boolean {
  return (
    node.type === 'ThisExpression' &&
    !ancestorsOf(node, parents).some(({ type }) => /^(ClassBody|Function.*)$/.test(type))
  );
}

/** The variable at the root of what an expression changes: `a` in `a.b[c] += 1` or `a.b.push(c)`. */
function changedName(node: Node): string | undefined {
  let target = targetOf(node);
  while (target?.type === 'MemberExpression') target = target.object;
  if (target?.type === 'ThisExpression') return 'this';
  return target?.type === 'Identifier' ? target.name : undefined;
}

/** Whether an expression stands for its effect alone. `(x) => list.push(x)` counts as such. */
function isUnused(node: Node, parents: Parents): boolean {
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

/** The mentions of `super` and of private members that belong to a class around the function. */
function outsideClasses(parents: Parents): Node[] {
  return [...parents.keys()].filter(
    (node) =>
      (node.type === 'Super' || node.type === 'PrivateIdentifier') &&
      !ancestorsOf(node, parents).some(({ type }) => type === 'ClassBody'),
  );
}

function tieOf(parents: Parents): string | undefined {
  if (outsideClasses(parents).some(({ type }) => type === 'Super')) return '`super`';
  const isMeta = (node: Node): boolean =>
    node.type === 'MetaProperty' && node.meta.name === 'import';
  return [...parents.keys()].some(isMeta) ? '`import.meta`' : undefined;
}

export function isClass(fn: object): boolean {
  return /^class\b/.test(Function.prototype.toString.call(fn));
}
