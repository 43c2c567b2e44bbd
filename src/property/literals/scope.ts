import { types } from 'node:util';
import type { CallExpression, MemberExpression, NewExpression, Node } from 'estree';
import { isObject } from '../../values/kinds.ts';
import { isDate } from './literal.ts';

const MOST_STEPS = 12;

const ARITHMETIC: Readonly<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '**': (left, right) => left ** right,
  '<<': (left, right) => left << right,
};

/** Calls that can be worked out without running any of the user's code. */
const BUILT_INS: Readonly<Record<string, (...args: never[]) => unknown>> = {
  'new Date': (...args: [number]) => (args.length > 0 ? new Date(...args) : undefined),
  'new RegExp': (source: string, flags: string) => new RegExp(source, flags),
  'Date.UTC': Date.UTC,
  'Date.parse': Date.parse,
  'Math.pow': Math.pow,
  BigInt,
};

/** A field's value. Only a module's getters are run, since imports are compiled to those. */
export function fieldOf(holder: unknown, name: string): unknown {
  if ((!isObject(holder) && typeof holder !== 'function') || types.isProxy(holder))
    return undefined;
  const own = (key: PropertyKey): PropertyDescriptor | undefined =>
    Object.getOwnPropertyDescriptor(holder, key);
  try {
    const field = own(name);
    return field?.get && isModule(holder) ? field.get.call(holder) : field?.value;
  } catch {
    // An import that is not yet initialised.
    return undefined;
  }
}

export function isModule(value: object): boolean {
  return (
    Object.hasOwn(value, '__esModule') ||
    Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value === 'Module'
  );
}

export function propertyOf({ computed, property }: MemberExpression): string | undefined {
  if (computed)
    return property.type === 'Literal' && typeof property.value === 'string'
      ? property.value
      : undefined;
  return (property as { name: string }).name;
}

/** What the names in one function stand for. Its inner scopes are not told apart. */
export class Scope {
  readonly #captured: ReadonlyMap<string, unknown>;
  readonly #locals = new Map<string, Node>();
  readonly #aliases = new Map<string, readonly string[]>();

  constructor(captured: ReadonlyMap<string, unknown>) {
    this.#captured = captured;
  }

  declare(name: string, value: Node): void {
    this.#locals.set(name, value);
  }

  /** Notes that a variable holds what these fields do. */
  alias(name: string, fields: readonly string[]): void {
    this.#aliases.set(name, fields);
  }

  /** The expression that a local variable was given, or the node itself. */
  resolved(node: Node): Node {
    return (node.type === 'Identifier' && this.#locals.get(node.name)) || node;
  }

  /** Whether an expression is a captured variable or a member of one, even if its value cannot be read. */
  isCaptured(node: Node): boolean {
    if (node.type === 'SequenceExpression') return this.isCaptured(node.expressions.at(-1) as Node);
    if (node.type === 'MemberExpression') return this.isCaptured(node.object);
    return node.type === 'Identifier' && this.#captured.has(node.name);
  }

  /** An expression's value, where it is the same for every row. */
  valueOf(node: Node, steps = MOST_STEPS): unknown {
    if (steps === 0) return undefined;
    const of = (inner: Node): unknown => this.valueOf(inner, steps - 1);
    switch (node.type) {
      case 'Literal':
        return node.value;
      case 'Identifier':
        return this.#locals.has(node.name)
          ? of(this.resolved(node))
          : this.#captured.get(node.name);
      case 'TemplateLiteral':
        return node.expressions.length === 0 ? node.quasis[0].value.cooked : undefined;
      case 'SequenceExpression':
        return of(node.expressions.at(-1) as Node);
      case 'ChainExpression':
        return of(node.expression);
      case 'UnaryExpression': {
        const value = of(node.argument);
        if (node.operator === '-' && typeof value === 'bigint') return -value;
        const isNumeric = typeof value === 'number' || isDate(value);
        return isNumeric ? ARITHMETIC[node.operator]?.(0, Number(value)) : undefined;
      }
      case 'BinaryExpression': {
        const sides = [of(node.left), of(node.right)];
        if (!sides.every((side) => typeof side === 'number' || isDate(side))) return undefined;
        return ARITHMETIC[node.operator]?.(Number(sides[0]), Number(sides[1]));
      }
      case 'MemberExpression': {
        const name = propertyOf(node) ?? of(node.property);
        return /string|number/.test(typeof name)
          ? fieldOf(of(node.object), String(name))
          : undefined;
      }
      case 'ArrayExpression':
        return node.elements.map((item) => item && of(item));
      case 'ObjectExpression':
        return Object.fromEntries(
          node.properties.flatMap((field) => {
            if (field.type !== 'Property' || field.computed) return [];
            const { key } = field;
            return [[key.type === 'Identifier' ? key.name : of(key), of(field.value)]];
          }),
        );
      case 'CallExpression':
      case 'NewExpression':
        return this.#result(node, of);
      default:
        return undefined;
    }
  }

  /** The fields and variables whose values an expression is made from. */
  namesIn(node: Node, steps = MOST_STEPS): string[] {
    if (steps === 0) return [];
    const of = (...inner: Node[]): string[] => [
      ...new Set(inner.flatMap((one) => this.namesIn(one, steps - 2))),
    ];
    switch (node.type) {
      case 'Identifier': {
        const local = this.#locals.get(node.name);
        return [node.name, ...(this.#aliases.get(node.name) ?? []), ...(local ? of(local) : [])];
      }
      case 'MemberExpression': {
        const name = propertyOf(node);
        return name === undefined || /^(length|size)$/.test(name) ? of(node.object) : [name];
      }
      case 'CallExpression':
      case 'NewExpression':
        return of(
          ...(node.callee.type === 'MemberExpression' ? [node.callee.object] : []),
          ...node.arguments,
        );
      case 'BinaryExpression':
      case 'LogicalExpression':
        return of(node.left, node.right);
      case 'UnaryExpression':
      case 'SpreadElement':
        return of(node.argument);
      case 'ChainExpression':
        return of(node.expression);
      case 'ArrowFunctionExpression':
        return of(node.body);
      case 'ArrayExpression':
        return of(...node.elements.filter((item) => item !== null));
      default:
        return [];
    }
  }

  #result(node: CallExpression | NewExpression, of: (node: Node) => unknown): unknown {
    const { callee } = node;
    const nameOf = (part: Node): string => (part.type === 'Identifier' ? part.name : '');
    let name = `${node.type === 'NewExpression' ? 'new ' : ''}${nameOf(callee)}`;
    if (callee.type === 'MemberExpression') {
      name = `${nameOf(callee.object)}.${propertyOf(callee)}`;
      const date = /\.(getTime|valueOf)$/.test(name) && of(callee.object);
      if (isDate(date)) return date;
    }
    const isCollection = /^new (Set|Map)$/.test(name);
    if (!isCollection && !Object.hasOwn(BUILT_INS, name)) return undefined;
    const args = node.arguments.map(of);
    if (isCollection) {
      if (!Array.isArray(args[0])) return undefined;
      return name === 'new Set'
        ? args[0]
        : new Map(args[0].filter(Array.isArray) as [unknown, unknown][]);
    }
    if (!args.every((arg) => /string|number/.test(typeof arg) || isDate(arg))) return undefined;
    try {
      return BUILT_INS[name](...(args as never[]));
    } catch {
      return undefined;
    }
  }
}
