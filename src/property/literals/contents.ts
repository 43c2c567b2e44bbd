import { types } from 'node:util';
import { isClass } from '../../closures/syntax.ts';
import { handleOf } from '../../engine/plan/session.ts';
import { SharedValue } from '../../engine/tasks/broadcast.ts';
import { SHARED_KIND } from '../../engine/tasks/scope.ts';
import { definitionOf } from '../../io/cells/shape.ts';
import { internalsOf } from '../../values/inspector.ts';
import { isObject } from '../../values/kinds.ts';
import { SHOWN } from '../../values/shown.ts';
import { Dice } from '../draw/dice.ts';
import { patternOf } from '../leaves/patterns.ts';
import { isDate } from './literal.ts';
import { fieldOf, isModule } from './scope.ts';

export type Part = readonly [name: string | undefined, value: unknown];

const MOST_PARTS = 100;

/** The parts of a zod definition that hold its bounds, its choices and further schemas. */
const SCHEMA_PARTS =
  'shape checks innerType element items options in out value values entries minimum maximum'.split(
    ' ',
  );

const CHANGES_ITSELF = /\bthis\.[\w#$.]+(\[.*\])?\s*([-+?|]{0,2}=(?!=)|\+\+|--|\.(push|set|add)\()/;

function firstOf<T>(items: Iterable<T>): T[] {
  const first: T[] = [];
  for (const item of items) if (first.push(item) === MOST_PARTS) break;
  return first;
}

function fieldsOf(holder: object, names = Object.keys(holder)): Part[] {
  return firstOf(names).map((name) => [name, fieldOf(holder, name)]);
}

/** A few texts that a pattern matches, and one more for each of its alternatives. */
export function samplesOf(expression: RegExp): string[] {
  const wanted = Math.min(12, expression.source.split('|').length + 1);
  const [dice, samples] = [new Dice(1), new Set<string>()];
  const pattern = patternOf(expression);
  for (let tries = 0; tries < 6 * wanted && samples.size < wanted && pattern.min <= 200; tries++)
    samples.add(pattern.write(dice, tries < 4 * wanted ? 0 : 0.5));
  return [...samples];
}

/** What a collection can be asked for: its items, or its keys. */
export function membersOf(value: unknown): unknown[] {
  if (!isObject(value) || isDate(value)) return [value];
  if (types.isProxy(value)) return [];
  if (types.isRegExp(value)) return samplesOf(value);
  if (Array.isArray(value) || types.isSet(value)) return firstOf(value);
  if (types.isMap(value)) return firstOf(value.keys());
  if (!isPlain(value)) return [];
  return firstOf(Object.keys(value)).map((key) => (/^\d{1,15}$/.test(key) ? Number(key) : key));
}

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function partsOfInstance(value: object, isUsersCode: (fn: object) => boolean): Part[] {
  const prototype = Object.getPrototypeOf(value);
  const type = fieldOf(prototype, 'constructor');
  if (typeof type !== 'function' || !isUsersCode(type)) return [];
  const methods = fieldsOf(prototype, Object.getOwnPropertyNames(prototype));
  // State that changes as the code runs would give a replay other inputs.
  const changes = methods.some(
    ([, method]) =>
      typeof method === 'function' && method !== type && CHANGES_ITSELF.test(String(method)),
  );
  const hidden =
    isClass(type) && String(type).includes('#') ? internalsOf(value).privateFields : [];
  const state = [
    ...fieldsOf(value),
    ...hidden.map(([name, field]): Part => [name.slice(1), field]),
  ];
  return [...(isClass(type) ? [[undefined, type] as const] : methods), ...(changes ? [] : state)];
}

/** What a captured object holds. None of the user's code is run to find out. */
export function partsOf(value: object, isUsersCode: (fn: object) => boolean): Part[] {
  const unnamed = (items: readonly unknown[]): Part[] => items.map((item) => [undefined, item]);
  if (types.isProxy(value) || isModule(value) || handleOf(value)) return [];
  if (types.isMap(value)) return unnamed(firstOf(value).flat());
  if (types.isRegExp(value) || Array.isArray(value) || types.isSet(value))
    return unnamed(membersOf(value));
  if (SHARED_KIND in value)
    return value instanceof SharedValue ? unnamed([Reflect.get(value, SHOWN)?.value]) : [];
  const def = Object.hasOwn(value, '_zod') && definitionOf(value);
  if (def) return SCHEMA_PARTS.map((name) => [undefined, def[name]]);
  return isPlain(value) ? fieldsOf(value) : partsOfInstance(value, isUsersCode);
}
