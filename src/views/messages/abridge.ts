import { closureOf } from '../../closures/captures.ts';
import { hasFields } from '../../compare/near-misses.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { formatFieldName, formatValue } from '../../values/format.ts';
import { isObject } from '../../values/kinds.ts';
import { sourceOf, wordsIn } from '../../values/weak-stores.ts';

const SHORT_ROW = 100;
const LONGEST_ROW = 400;
const LONGEST_FIELD = 120;
const MOST_FUNCTIONS = 12;
const MAX_DEPTH = 6;

const namesByStage = new WeakMap<PlanNode, ReadonlySet<string>>();

/** The words in a stage's functions and their helpers, and the text they capture: the fields it may read. */
export function namesUsedBy(node: PlanNode): ReadonlySet<string> {
  const known = namesByStage.get(node);
  if (known) return known;
  const work = node.kind === 'narrow' ? node.step : node.kind === 'shuffle' ? node.operation : {};
  const functions = new Set<object>(
    Object.values(work).filter((part) => typeof part === 'function'),
  );
  const names = new Set<string>();
  for (const fn of functions) {
    const source = sourceOf(fn);
    const quoted = Array.from(source.matchAll(/(['"`])(.+?)\1/g), (found) => found[2]);
    for (const name of [...wordsIn(source), ...quoted]) names.add(name);
    const closure = closureOf(fn);
    if (closure.kind === 'bound') functions.add(closure.target);
    for (const { value, use } of closure.kind === 'source' ? closure.variables : []) {
      const members = isObject(value) ? [...use.members].map((name) => memberOf(value, name)) : [];
      for (const part of [value, ...members, ...(Array.isArray(value) ? value.slice(0, 50) : [])]) {
        if (typeof part === 'string') names.add(part);
        else if (typeof part === 'function' && functions.size < MOST_FUNCTIONS) functions.add(part);
      }
    }
  }
  namesByStage.set(node, names);
  return names;
}

/** A module's exports may be getters. No other getter is run. */
function memberOf(holder: object, name: string): unknown {
  const isModule = Reflect.get(holder, Symbol.toStringTag) === 'Module' || '__esModule' in holder;
  return isModule
    ? Reflect.get(holder, name)
    : Object.getOwnPropertyDescriptor(holder, name)?.value;
}

/** A row on one line. Of a long one it keeps each object's first field and those with the given names. */
export function abridge(row: unknown, names: ReadonlySet<string>): string {
  const whole = formatValue(row, LONGEST_ROW);
  if (whole.length <= SHORT_ROW || !isObject(row)) return whole;
  const matters = (value: unknown, depth: number): boolean =>
    depth < MAX_DEPTH &&
    (hasFields(value) || Array.isArray(value)) &&
    Object.entries(value).some(([name, part]) => names.has(name) || matters(part, depth + 1));
  const write = (value: unknown, depth: number): string => {
    if (!matters(value, depth))
      return formatValue(value, depth === 0 ? LONGEST_ROW : LONGEST_FIELD);
    if (Array.isArray(value)) {
      const items = value.slice(0, 3).map((item) => write(item, depth + 1));
      return `[${[...items, ...(value.length > 3 ? ['…'] : [])].join(', ')}]`;
    }
    const fields = Object.entries(value as object);
    const kept = fields
      .filter(([name, part], at) => at === 0 || names.has(name) || matters(part, depth + 1))
      .map(([name, part]) => `${formatFieldName(name)}: ${write(part, depth + 1)}`);
    return `{ ${[...kept, ...(kept.length < fields.length ? ['…'] : [])].join(', ')} }`;
  };
  const text = write(row, 0);
  return text.length > LONGEST_ROW ? `${text.slice(0, LONGEST_ROW - 1)}…` : text;
}
