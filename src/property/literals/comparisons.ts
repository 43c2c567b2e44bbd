import type { Node } from 'estree';
import { tidy } from '../leaves/numbers.ts';
import { type DatePart, isDate, type Literal, type Operator } from './literal.ts';
import { propertyOf, type Scope } from './scope.ts';

/** A value that the code tests something against. It may be a collection or a pattern. */
export type Test = Omit<Literal, 'value' | 'isTested' | 'place'> & {
  readonly value: unknown;
};

const SIDES: Readonly<Record<string, number | undefined>> = {
  '>': 1,
  '<': -1,
  '>=': 0,
  '<=': 0,
  '==': 0,
  '===': 0,
  '!=': undefined,
  '!==': undefined,
};

const KEEPS_SIZE = /^(round|floor|ceil|trunc|abs|Number|parseInt|parseFloat)$/;

export function isComparison(operator: string): boolean {
  return Object.hasOwn(SIDES, operator);
}

function numberAt(node: Node, scope: Scope): number | undefined {
  const value = scope.valueOf(node);
  return typeof value === 'number' || isDate(value) ? Number(value) : undefined;
}

function calledIn(node: Node): string {
  if (node.type !== 'CallExpression') return '';
  const { callee } = node;
  return (
    (callee.type === 'MemberExpression'
      ? propertyOf(callee)
      : (callee as { name?: string }).name) ?? ''
  );
}

function operandOf(node: Node): Node | undefined {
  if (node.type === 'ChainExpression') return node.expression;
  return node.type === 'CallExpression' && KEEPS_SIZE.test(calledIn(node))
    ? node.arguments[0]
    : undefined;
}

/** Undoes arithmetic with constants, so that `cents / 100 > 5` gives 500. */
function solved(subject: Node, test: Test, scope: Scope, steps = 6): Test {
  const node = scope.resolved(subject);
  const { value, side } = test;
  if (typeof value !== 'number' || steps === 0) return test;
  if (node.type === 'MemberExpression') {
    const lengthName = /^(length|size)$/.exec(propertyOf(node) ?? '')?.[0];
    return { ...test, isLength: !!lengthName, lengthName };
  }
  if (/^(reduce|sum)$/.test(calledIn(node))) return { ...test, operator: '+' };
  const datePart = /^get(?:UTC)?(FullYear|Month|Date|Day|Hours|Minutes)$/.exec(calledIn(node))?.[1];
  if (datePart) return { ...test, datePart: datePart as DatePart };
  const operand = operandOf(node);
  if (operand) return solved(operand, test, scope, steps - 1);
  if (node.type !== 'BinaryExpression' || !/^[-+*/%]$/.test(node.operator)) return test;
  const [left, right] = [numberAt(node.left, scope), numberAt(node.right, scope)];
  const known = right ?? left;
  if (known === undefined)
    return node.operator === '%' ? test : { ...test, operator: node.operator as Operator };
  const isFirst = right === undefined;
  const undone = {
    '+': value - known,
    '-': isFirst ? known - value : value + known,
    '*': value / known,
    '/': isFirst ? known / value : value * known,
    '%': value + known,
  }[node.operator as Operator] as number;
  const turns = isFirst && /[-/]/.test(node.operator);
  const next = { ...test, value: tidy(undone), side: side && turns ? -side : side };
  return solved(isFirst ? node.right : node.left, next, scope, steps - 1);
}

/** Of two unknowns, the difference or ratio that decides: 30 for `to > from + 30`, 0 for `a > b`. */
function between(sides: readonly Node[], scope: Scope): Test {
  const names = sides.flatMap((side) => scope.namesIn(side));
  for (const node of sides.map((side) => scope.resolved(side))) {
    if (node.type !== 'BinaryExpression' || !/^[-+*/]$/.test(node.operator)) continue;
    const value = numberAt(node.right, scope) ?? numberAt(node.left, scope);
    if (value !== undefined)
      return { value, names, operator: /[-+]/.test(node.operator) ? '-' : '/' };
  }
  return { value: 0, names, operator: '-' };
}

/** What a comparison tests, and against what. */
export function testIn(operator: string, left: Node, right: Node, scope: Scope): Test {
  const [first, second] = [scope.valueOf(left), scope.valueOf(right)];
  if (first === undefined && second === undefined) return between([left, right], scope);
  const [subject, value] = second === undefined ? [right, first] : [left, second];
  const side = SIDES[operator];
  const test = {
    value,
    names: scope.namesIn(subject),
    side: side && subject === right ? -side : side,
  };
  return solved(subject, test, scope);
}
