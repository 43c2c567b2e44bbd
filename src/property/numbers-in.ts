import type { AsymmetricMatcher } from '../compare/asymmetric.ts';
import { anatomyOf, jsonPrimitiveOf } from '../values/anatomy.ts';
import { copy, isCopyable } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { type Fields, isObject, kindOf } from '../values/kinds.ts';
import { areEqual } from './sameness.ts';

/** Gives another number, or a matcher to stand in its place. */
export type Change = (number: number, path: string) => unknown;

/** The parts of a value that cannot hold a matcher, as plain data that can. */
function opened(value: object): unknown[] {
  const { items = [], fields, hidden } = anatomyOf(value);
  return [[...items], Object.fromEntries(fields), Object.fromEntries(hidden)];
}

function likeOpened(value: object, parts: unknown): AsymmetricMatcher {
  const asymmetricMatch = (actual: unknown): boolean =>
    isObject(actual) &&
    Object.getPrototypeOf(actual) === Object.getPrototypeOf(value) &&
    areEqual(opened(actual), parts, { forgivesRounding: true });
  return { asymmetricMatch, toAsymmetricMatcher: () => formatValue(value) } as AsymmetricMatcher;
}

/** A copy with each finite number changed. The digits of a decimal and the like are left alone. */
export function withNumbers(whole: unknown, change: Change): unknown {
  const seen = new Set<object>();
  let matchers = 0;
  const visitOpened = (value: object, path: string): unknown => {
    const before = matchers;
    const parts = visit(copy(opened(value)), path) as [number[]];
    if (matchers > before) return likeOpened(value, parts);
    if (ArrayBuffer.isView(value)) (value as Float64Array).set(parts[0]);
    return value;
  };
  const visit = (value: unknown, path: string): unknown => {
    if (!isObject(value)) {
      const changed = Number.isFinite(value) ? change(value as number, path) : value;
      if (isObject(changed)) matchers++;
      return changed;
    }
    if (seen.has(value) || jsonPrimitiveOf(value) !== undefined) return value;
    seen.add(value);
    const kind = kindOf(value);
    if (kind === 'bytes')
      return /Float/.test(Reflect.get(value, Symbol.toStringTag))
        ? visitOpened(value, path)
        : value;
    if (!isCopyable(value)) return visitOpened(value, path);
    if (kind === 'map') {
      const map = value as Map<unknown, unknown>;
      for (const [key, item] of map) map.set(key, visit(item, `${path}.*`));
    } else if (kind === 'set') {
      const set = value as Set<unknown>;
      const members = Array.from(set, (member) => visit(member, `${path}.*`));
      set.clear();
      for (const member of members) set.add(member);
    } else {
      const isList = Array.isArray(value) && value.length > 4;
      for (const [name, part] of Object.entries(value))
        (value as Fields)[name] = visit(part, `${path}.${isList ? '*' : name}`);
    }
    return value;
  };
  return visit(copy(whole), '');
}

export function numbersIn(value: unknown): { numbers: number[]; paths: string[] } {
  const [numbers, paths]: [number[], string[]] = [[], []];
  withNumbers(value, (number, path) => {
    numbers.push(number);
    paths.push(path);
    return number;
  });
  return { numbers, paths };
}

export function largestNumberIn(value: unknown): number {
  return numbersIn(value).numbers.reduce((most, number) => Math.max(most, Math.abs(number)), 0);
}
