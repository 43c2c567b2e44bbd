import type { CallExpression, Node } from 'estree';
import { childrenOf } from '../../closures/syntax.ts';
import { isComparison, type Test, testIn } from './comparisons.ts';
import { isConstant } from './literal.ts';
import { propertyOf, type Scope } from './scope.ts';

/** Is told what a function's source holds. `at` is a position in that source. */
export interface Reader {
  /** A value that is merely mentioned, under these names. */
  mentions(value: unknown, names: readonly string[], at: number): void;
  tests(test: Test, at: number): void;
  /** Two unknowns are compared, so a constant that goes by a name on one side tests the other. */
  compares(left: readonly string[], right: readonly string[]): void;
  /** A captured function is called, with arguments made of these names. */
  calls(fn: object, args: readonly (readonly string[])[]): void;
}

const LOOKS_UP = /^(has|get|includes|indexOf|test|exec)$/;
const SEARCHES =
  /^(includes|startsWith|endsWith|indexOf|lastIndexOf|split|replace|replaceAll|match|matchAll|search|localeCompare)$/;
const CUTS = /^(slice|substring|substr|padStart|padEnd|splice|take|top|takeOrdered)$/;

/** Everyday inputs go past a smaller one unaided. */
const SMALLEST_SIZE = 5;

/** Messages and logging decide nothing, and a line added to debug a failure must not change its inputs. */
function isBesideThePoint(node: Node): boolean {
  if (node.type === 'ThrowStatement') return true;
  if (node.type === 'BinaryExpression')
    return [node.left, node.right].some(
      (side) => side.type === 'UnaryExpression' && side.operator === 'typeof',
    );
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
  return (node.callee.object as { name?: string }).name === 'console';
}

/** Reads one function's source. */
export class SourceWalk {
  readonly #scope: Scope;
  readonly #reader: Reader;
  readonly #callees = new Set<Node>();

  constructor(scope: Scope, reader: Reader) {
    this.#scope = scope;
    this.#reader = reader;
  }

  visit(node: Node, names: readonly string[] = []): void {
    if (isBesideThePoint(node)) return;
    const at = (node as { start?: number }).start ?? 0;
    if (node.type === 'TemplateElement') this.#reader.mentions(node.value.cooked, [], at);
    const value = this.#scope.valueOf(node);
    const isCompound = /^(Array|Object|New|Sequence)Expression$/.test(node.type);
    if (value !== undefined && node.type !== 'SequenceExpression') {
      this.#reader.mentions(value, [...names, ...this.#scope.namesIn(node)], at);
      // The factors of `30 * 60 * 1000` mean nothing alone.
      if (!isCompound) return;
    }
    this.#note(node, at);
    for (const [child, childNames] of this.#partsOf(node)) this.visit(child, childNames);
  }

  #partsOf(node: Node): (readonly [Node, string[]?])[] {
    switch (node.type) {
      case 'MemberExpression':
        return node.computed && node.property.type !== 'Literal'
          ? [[node.object], [node.property]]
          : [[node.object]];
      case 'Property':
      case 'PropertyDefinition':
        return node.value ? [[node.value, [(node.key as { name?: string }).name ?? '']]] : [];
      case 'VariableDeclarator':
        return node.init ? [[node.init, this.#scope.namesIn(node.id)], [node.id]] : [];
      case 'AssignmentExpression':
        return [[node.right, this.#scope.namesIn(node.left)]];
      case 'SequenceExpression':
        // Compiled imports are called as `(0, module.name)(…)`.
        return node.expressions.filter(({ type }) => type !== 'Literal').map((part) => [part]);
      default:
        return childrenOf(node).map((child) => [child]);
    }
  }

  #note(node: Node, at: number): void {
    const scope = this.#scope;
    switch (node.type) {
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations)
          if (node.kind === 'const' && id.type === 'Identifier' && init)
            scope.declare(id.name, init);
        return;
      case 'AssignmentPattern':
        if (node.left.type === 'Identifier')
          this.#reader.mentions(scope.valueOf(node.right), [node.left.name], at);
        return;
      case 'ObjectPattern':
        for (const field of node.properties)
          if (field.type === 'Property' && field.value.type === 'Identifier')
            scope.alias(field.value.name, [(field.key as { name?: string }).name ?? '']);
        return;
      case 'BinaryExpression':
        if (node.operator === 'in') this.#test(node.right, node.left, at);
        if (node.operator === '%') this.#test(node.right, node.left, at);
        if (!isComparison(node.operator)) return;
        this.#reader.tests(testIn(node.operator, node.left, node.right, scope), at);
        this.#reader.compares(scope.namesIn(node.left), scope.namesIn(node.right));
        return;
      case 'SwitchStatement':
        for (const { test } of node.cases)
          if (test) this.#test(test, node.discriminant, (test as { start?: number }).start ?? at);
        return;
      case 'MemberExpression':
        if (node.computed) this.#test(node.object, node.property, at, { isIndex: true });
        if (propertyOf(node) && !this.#callees.has(node))
          this.#reader.tests({ value: propertyOf(node), names: [], isProperty: true }, at);
        return;
      case 'LogicalExpression':
        for (const side of node.operator === '&&' ? [node.left, node.right] : [])
          if (/^(Identifier|MemberExpression)$/.test(side.type))
            this.#reader.tests({ value: true, names: scope.namesIn(side), side: 0 }, at);
        return;
      case 'CallExpression':
        this.#call(node, at);
    }
  }

  #test(
    known: Node,
    subject: Node,
    at: number,
    { isIndex = false, isSeparator = false } = {},
  ): void {
    const value = this.#scope.valueOf(known);
    // An index into a list is no member of it.
    if (isIndex && (Array.isArray(value) || typeof value === 'string')) return;
    this.#reader.tests({ value, names: this.#scope.namesIn(subject), side: 0, isSeparator }, at);
  }

  /** A number that a helper is given beside the data, as in `chunk(rows, 50)`, is a size or a limit. */
  #sizes([subject, ...others]: CallExpression['arguments'], at: number): void {
    if (!subject || isConstant(this.#scope.valueOf(subject))) return;
    const names = this.#scope.namesIn(subject);
    for (const value of others.map((arg) => this.#scope.valueOf(arg))) {
      if (!Number.isInteger(value) || (value as number) < SMALLEST_SIZE) continue;
      this.#reader.tests({ value, names }, at);
      this.#reader.tests({ value, names, isLength: true }, at);
    }
  }

  #call({ callee, arguments: args }: CallExpression, at: number): void {
    const scope = this.#scope;
    this.#callees.add(callee);
    const fn = scope.valueOf(callee);
    if (typeof fn === 'function')
      this.#reader.calls(
        fn,
        args.map((arg) => scope.namesIn(arg)),
      );
    if (scope.isCaptured(callee)) this.#sizes(args, at);
    if (callee.type !== 'MemberExpression' || args.length === 0) return;
    const method = propertyOf(callee) ?? '';
    if (LOOKS_UP.test(method)) this.#test(callee.object, args[0], at);
    if (SEARCHES.test(method))
      this.#test(args[0], callee.object, at, { isSeparator: method === 'split' });
    if (/^(min|max)$/.test(method) && args.length === 2) {
      this.#test(args[0], args[1], at);
      this.#test(args[1], args[0], at);
    }
    for (const arg of CUTS.test(method) ? args : []) {
      const value = scope.valueOf(arg);
      if (typeof value !== 'number') continue;
      this.#reader.tests(
        { value: Math.abs(value), names: scope.namesIn(callee.object), isLength: true },
        at,
      );
    }
  }
}
