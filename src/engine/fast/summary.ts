import type { Expression, Function as FunctionNode, Node, Pattern } from 'estree';
import { load } from '../../support/load.ts';
import type { UserFunction } from '../operations/definitions.ts';

// What a function's source shows that it does with its argument. Only a few forms of syntax count as
// harmless: any other use of a part hands it to unknown code.

/** From the argument to one of its parts. A number is an array's item. */
export type Path = readonly (string | number)[];

export interface Use {
  readonly path: Path;
  /** A part is only passed through, or is tested or turned into a primitive, or is called on, or else escapes. */
  readonly how: 'passes' | 'looks' | 'calls' | 'escapes';
  readonly method?: string | number;
}

/** What a function returns. A `tuple` or a `record` is a literal, and so a new object. */
export type Made =
  | { readonly kind: 'primitive' | 'unknown' }
  | { readonly kind: 'part'; readonly path: Path }
  | { readonly kind: 'tuple'; readonly items: readonly Made[] }
  | { readonly kind: 'record'; readonly entries: readonly Entry[] };

/** Without a name, it is spread. */
export type Entry = { readonly name?: string; readonly value: Made };

export interface Summary {
  readonly uses: readonly Use[];
  readonly result: Made;
}

const MOST_KEPT = 500;
const LONGEST_SOURCE = 10_000;
const summaries = new Map<string, Summary | undefined>();

/** Nothing, where the function may do anything. */
export function summaryOf(fn: UserFunction): Summary | undefined {
  // The literals of another realm's function are not this realm's arrays and objects.
  if (Object.getPrototypeOf(fn) !== Function.prototype) return undefined;
  const source = Function.prototype.toString.call(fn);
  if (!summaries.has(source)) {
    if (summaries.size === MOST_KEPT) summaries.clear();
    summaries.set(source, source.length <= LONGEST_SOURCE ? summarise(source) : undefined);
  }
  return summaries.get(source);
}

function summarise(source: string): Summary | undefined {
  try {
    const acorn = load<typeof import('acorn')>('acorn');
    const tree = acorn.parseExpressionAt(source, 0, { ecmaVersion: 'latest' });
    const isWhole = isFunction(tree as Node) && tree.end === source.length;
    return isWhole ? new Reading(tree as FunctionNode).summary : undefined;
  } catch {
    return undefined;
  }
}

const isFunction = (node: Node): boolean => /Function/.test(node.type);

/** Where a name or a field is declared, assigned or deleted. */
const TARGETS =
  /^(AssignmentExpression\.left|UpdateExpression\.argument|For(In|Of)Statement\.left|\w+\.(id|params?))$/;
/** These lead further into a pattern. */
const PATTERN_PARTS =
  /^(ArrayPattern\.elements|ObjectPattern\.properties|Property\.value|RestElement\.argument|AssignmentPattern\.left)$/;
const LOOKS =
  /^(BinaryExpression\.(left|right)|UnaryExpression\.argument|TemplateLiteral\.expressions|(IfStatement|ConditionalExpression)\.test)$/;
const CALLEES = /^(CallExpression\.callee|TaggedTemplateExpression\.tag)$/;
const PRIMITIVES = /^(BinaryExpression|UnaryExpression|TemplateLiteral)$/;

type Place = 'target' | 'callee' | 'looks' | 'escapes';

function beyondReading(): never {
  throw new SyntaxError('The function is beyond reading.');
}

function keyOf(key: Node, isComputed: boolean): string | number | undefined {
  if (key.type === 'Identifier') return isComputed ? undefined : key.name;
  const value = key.type === 'Literal' ? key.value : undefined;
  return typeof value === 'string' || Number.isInteger(value)
    ? (value as string | number)
    : undefined;
}

class Reading {
  readonly summary: Summary;
  readonly #names = new Map<string, Path>();
  readonly #uses: Use[] = [];

  constructor({ params: [first, ...others], body }: FunctionNode) {
    if (others.some(({ type }) => type !== 'Identifier')) beyondReading();
    if (first) this.#bind(first, []);
    for (const other of others) this.#walk(other, 'target');
    this.summary = { result: this.#resultOf(body), uses: this.#uses };
  }

  #bind(pattern: Pattern, path: Path): void {
    this.#uses.push({ path, how: 'passes' });
    if (pattern.type === 'Identifier') this.#names.set(pattern.name, path);
    else if (pattern.type === 'ArrayPattern') {
      this.#uses.push({ path: [...path, 0], how: 'passes' });
      for (const [at, item] of pattern.elements.entries())
        if (item) this.#bind(item, [...path, at]);
    } else if (pattern.type === 'ObjectPattern') {
      for (const field of pattern.properties) {
        if (field.type !== 'Property') beyondReading();
        this.#bind(field.value, [...path, keyOf(field.key, field.computed) ?? beyondReading()]);
      }
    } else beyondReading();
  }

  #resultOf(body: FunctionNode['body']): Made {
    if (body.type !== 'BlockStatement') return this.#made(body);
    const last = body.body.at(-1);
    const before = body.body.slice(0, -1);
    const isStraight = before.every(({ type }) =>
      /^(VariableDeclaration|ExpressionStatement)$/.test(type),
    );
    if (isStraight && last?.type === 'ReturnStatement' && last.argument) {
      for (const statement of before) this.#walk(statement, 'escapes');
      return this.#made(last.argument);
    }
    this.#walk(body, 'escapes');
    return { kind: 'unknown' };
  }

  #made(node: Expression): Made {
    const path = this.#pathOf(node);
    if (path) return { kind: 'part', path };
    if (
      node.type === 'ArrayExpression' &&
      node.elements.every((item) => item && item.type !== 'SpreadElement')
    )
      return { kind: 'tuple', items: node.elements.map((item) => this.#made(item as Expression)) };
    if (node.type === 'ObjectExpression' && node.properties.every(isOrdinaryEntry)) {
      const entries = node.properties.map((entry) =>
        entry.type === 'SpreadElement'
          ? { value: this.#made(entry.argument) }
          : {
              name: String(keyOf(entry.key, entry.computed)),
              value: this.#made(entry.value as Expression),
            },
      );
      return { kind: 'record', entries };
    }
    this.#walk(node, 'escapes');
    const isPrimitive =
      PRIMITIVES.test(node.type) || (node.type === 'Literal' && !('regex' in node));
    return { kind: isPrimitive ? 'primitive' : 'unknown' };
  }

  #pathOf(node: Node): Path | undefined {
    if (node.type === 'ChainExpression') return this.#pathOf(node.expression);
    if (node.type === 'Identifier') return this.#names.get(node.name);
    if (node.type !== 'MemberExpression') return undefined;
    const [holder, key] = [this.#pathOf(node.object), keyOf(node.property, node.computed)];
    return holder && key !== undefined ? [...holder, key] : undefined;
  }

  /** A function within may run at any later time, so all that it can see escapes. */
  #walk(node: Node, place: Place, isDeferred = false): void {
    if (node.type === 'WithStatement') beyondReading();
    if (node.type === 'Identifier' && /^(arguments|eval)$/.test(node.name)) beyondReading();
    if (node.type === 'Identifier' && place === 'target' && this.#names.has(node.name))
      beyondReading();
    const isField = node.type === 'MemberExpression';
    const path =
      (isField && !isDeferred) || node.type === 'Identifier' ? this.#pathOf(node) : undefined;
    if (path) {
      if (isField && place === 'callee')
        this.#uses.push({ path: path.slice(0, -1), how: 'calls', method: path.at(-1) });
      else if (place === 'target') this.#uses.push({ path: path.slice(0, -1), how: 'escapes' });
      else this.#uses.push({ path, how: place === 'looks' && !isDeferred ? 'looks' : 'escapes' });
      return;
    }
    const isLater = isDeferred || isFunction(node) || node.type === 'ClassBody';
    for (const [key, children] of Object.entries(node)) {
      if ((key === 'property' || key === 'key') && !(node as { computed?: boolean }).computed)
        continue;
      for (const child of [children].flat())
        if (typeof child?.type === 'string')
          this.#walk(child, placeOf(node, key, place), isLater || isTagged(node, key));
    }
  }
}

/** A tag is given the values in its template as they are. */
const isTagged = (node: Node, key: string): boolean =>
  node.type === 'TaggedTemplateExpression' && key === 'quasi';

function isOrdinaryEntry(entry: Node): boolean {
  if (entry.type !== 'Property') return true;
  const name = keyOf(entry.key, entry.computed);
  return entry.kind === 'init' && name !== undefined && name !== '__proto__';
}

function placeOf(parent: Node, key: string, outer: Place): Place {
  const step = `${parent.type}.${key}`;
  const { operator } = parent as { operator?: string };
  if (TARGETS.test(step) || operator === 'delete') return 'target';
  if (parent.type === 'ChainExpression' || (outer === 'target' && PATTERN_PARTS.test(step)))
    return outer;
  if (CALLEES.test(step)) return 'callee';
  return LOOKS.test(step) && operator !== 'instanceof' ? 'looks' : 'escapes';
}
