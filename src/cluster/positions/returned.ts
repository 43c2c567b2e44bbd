import type {
  CallExpression,
  Function as FunctionNode,
  Node,
  ObjectExpression,
  Pattern,
} from 'estree';
import { childrenOf, syntaxOf } from '../../closures/syntax.ts';
import { groupsInField } from '../../recording/groups.ts';
import { bag, either, FIXED, itemAt, itemOf, ranked, type Shape, tuple, UNKNOWN } from './shape.ts';

// Reads from a function's source which lists it builds as tuples, and which it sorts. Whatever the
// source does not plainly show is unknown, so that a mistake here raises no false alarm.

type Names = ReadonlyMap<string, Shape>;

const NO_NAMES: Names = new Map();
const PRIMITIVE = /^(Literal|TemplateLiteral|BinaryExpression|UnaryExpression|UpdateExpression)$/;
const CHANGES_THINGS =
  /^(ExpressionStatement|AssignmentExpression|SequenceExpression|For.*|.*While.*)$/;

/** The shape of what a function returns, given those of its arguments. */
export function shapeReturnedBy(fn: object, ...args: Shape[]): Shape {
  const node = syntaxOf(fn)?.node;
  return node ? returnedBy(node, args, NO_NAMES) : UNKNOWN;
}

/** The nodes of a function's own body, without those of functions inside it. */
function nodesIn(body: Node): Node[] {
  const nodes = [body];
  for (const node of nodes) if (!node.type.includes('Function')) nodes.push(...childrenOf(node));
  return nodes;
}

function returnedBy(fn: FunctionNode, args: readonly Shape[], outer: Names): Shape {
  if (fn.generator) return UNKNOWN;
  const nodes = nodesIn(fn.body);
  const names = new Map(outer);
  for (const [at, param] of fn.params.entries())
    bind(param, at < args.length ? args[at] : UNKNOWN, names);
  const declared = new Set<string>();
  for (const node of nodes) {
    if (node.type !== 'VariableDeclarator') continue;
    const own = new Map<string, Shape>();
    bind(node.id, node.init ? shapeOf(node.init, names) : UNKNOWN, own);
    for (const [name, shape] of own) {
      names.set(name, names.has(name) || declared.has(name) ? UNKNOWN : shape);
      declared.add(name);
    }
  }
  const known = nodes.some(({ type }) => CHANGES_THINGS.test(type)) ? sortedLastIn(fn.body) : names;
  if (fn.body.type !== 'BlockStatement') return shapeOf(fn.body, known);
  return nodes
    .map((node) =>
      node.type === 'ReturnStatement' && node.argument ? shapeOf(node.argument, known) : FIXED,
    )
    .reduce(either);
}

/** Where statements may change anything, only a list that is sorted just before the one return is known. */
function sortedLastIn(body: Node): Names {
  const returns = nodesIn(body).filter(({ type }) => type === 'ReturnStatement');
  const last =
    body.type === 'BlockStatement' && returns.length === 1 ? body.body.at(-2) : undefined;
  if (last?.type !== 'ExpressionStatement' || last.expression.type !== 'CallExpression')
    return NO_NAMES;
  const { callee } = last.expression;
  if (callee.type !== 'MemberExpression' || callee.object.type !== 'Identifier') return NO_NAMES;
  return nameOf(callee.property) === 'sort'
    ? new Map([[callee.object.name, ranked(UNKNOWN)]])
    : NO_NAMES;
}

function bind(pattern: Pattern, shape: Shape, names: Map<string, Shape>): void {
  if (pattern.type === 'Identifier') names.set(pattern.name, shape);
  else if (pattern.type === 'RestElement') bind(pattern.argument, UNKNOWN, names);
  else if (pattern.type === 'AssignmentPattern')
    bind(pattern.left, either(shape, shapeOf(pattern.right, names)), names);
  else if (pattern.type === 'ArrayPattern') {
    for (const [at, item] of pattern.elements.entries())
      if (item) bind(item, itemAt(shape, at), names);
  } else if (pattern.type === 'ObjectPattern') {
    for (const part of pattern.properties) {
      if (part.type === 'RestElement') bind(part, UNKNOWN, names);
      else bind(part.value, fieldOf(shape, part.computed ? undefined : nameOf(part.key)), names);
    }
  }
}

const nameOf = (key: Node): string | undefined =>
  key.type === 'Identifier' ? key.name : key.type === 'Literal' ? String(key.value) : undefined;

function fieldOf(shape: Shape, name: string | undefined): Shape {
  return name !== undefined && shape?.fields ? groupsInField(shape, name) : UNKNOWN;
}

function shapeOf(node: Node, names: Names): Shape {
  switch (node.type) {
    case 'AwaitExpression':
      return shapeOf(node.argument, names);
    case 'Identifier':
      if (node.name === 'undefined') return FIXED;
      return names.has(node.name) ? names.get(node.name) : UNKNOWN;
    case 'ArrayExpression': {
      const items = node.elements.map((item) =>
        item?.type === 'SpreadElement'
          ? itemOf(shapeOf(item.argument, names))
          : item
            ? shapeOf(item, names)
            : FIXED,
      );
      const isTuple =
        items.length > 1 && node.elements.every((item) => item?.type !== 'SpreadElement');
      return isTuple ? tuple(...items) : bag(items.reduce(either, FIXED));
    }
    case 'ObjectExpression':
      return objectShape(node, names);
    case 'MemberExpression': {
      const { object, property, computed } = node;
      if (!computed) return fieldOf(shapeOf(object, names), nameOf(property));
      return property.type === 'Literal' && typeof property.value === 'number'
        ? itemAt(shapeOf(object, names), property.value)
        : UNKNOWN;
    }
    case 'ConditionalExpression':
      return either(shapeOf(node.consequent, names), shapeOf(node.alternate, names));
    case 'LogicalExpression':
      return either(shapeOf(node.left, names), shapeOf(node.right, names));
    case 'SequenceExpression':
      return shapeOf(node.expressions.at(-1) as Node, names);
    case 'CallExpression':
      return calledShape(node, names);
    default:
      return PRIMITIVE.test(node.type) ? FIXED : UNKNOWN;
  }
}

function objectShape({ properties }: ObjectExpression, names: Names): Shape {
  const fields = new Map<string, Shape>();
  for (const part of properties) {
    const name = part.type === 'Property' && !part.computed ? nameOf(part.key) : undefined;
    // A spread or a computed name may replace any field before it.
    if (name === undefined || part.type !== 'Property') fields.clear();
    else fields.set(name, shapeOf(part.value, names));
  }
  return { fields };
}

function calledShape({ callee, arguments: [first] }: CallExpression, names: Names): Shape {
  if (callee.type !== 'MemberExpression' || callee.computed) return UNKNOWN;
  const list = shapeOf(callee.object, names);
  const inOrderOfList = list?.here || list?.fields ? bag : ranked;
  switch (nameOf(callee.property)) {
    case 'sort':
    case 'toSorted':
      return ranked(itemOf(list));
    case 'top':
    case 'takeOrdered':
      return ranked(UNKNOWN);
    case 'slice':
    case 'filter':
    case 'reverse':
    case 'toReversed':
      return list?.here ? list : inOrderOfList(itemOf(list));
    case 'map':
      return inOrderOfList(
        first?.type === 'ArrowFunctionExpression'
          ? returnedBy(first, [itemOf(list)], names)
          : UNKNOWN,
      );
    default:
      return UNKNOWN;
  }
}
