import { types } from 'node:util';
import { kindOfHolder, partsOf } from '../../closures/parts.ts';
import { isClass } from '../../closures/syntax.ts';
import { isBareList } from '../../values/kinds.ts';
import type { Contents, Property, Ref } from './graph.ts';

type RefOf = (value: unknown, name?: string | number) => Ref;

const BUILT_INTO_FUNCTIONS: readonly PropertyKey[] = ['length', 'prototype', 'arguments', 'caller'];

export function primitiveRef(value: unknown): Ref {
  if (value === undefined) return { primitive: 'undefined' };
  if (typeof value === 'bigint') return { primitive: 'bigint', text: String(value) };
  if (typeof value !== 'number') return value as string | boolean | null;
  if (Object.is(value, -0)) return { primitive: 'number', text: '-0' };
  return Number.isFinite(value) ? [value] : { primitive: 'number', text: String(value) };
}

/** The items and own properties of an object or a function. */
export function contentsOf(value: object, refOf: RefOf): Contents {
  const kind = kindOfHolder(value);
  if (kind !== 'array' && kind !== 'map' && kind !== 'set')
    return { properties: propertiesOf(value, Reflect.ownKeys(value), refOf) };
  const items = partsOf(value).map((item, at) => refOf(item, at));
  if (Array.isArray(value) && isBareList(value)) return { items };
  const names = Reflect.ownKeys(value).filter(
    (name) => kind !== 'array' || !/^(\d+|length)$/.test(String(name)),
  );
  return { items, properties: propertiesOf(value, names, refOf) };
}

function propertiesOf(
  value: object,
  names: readonly (string | symbol)[],
  refOf: RefOf,
): Property[] {
  return names.flatMap((name): Property[] => {
    const field = Object.getOwnPropertyDescriptor(value, name) as PropertyDescriptor;
    const { enumerable, writable, configurable, get, set } = field;
    // A class's source makes its methods.
    const isFromSource =
      typeof value === 'function' &&
      (BUILT_INTO_FUNCTIONS.includes(name) || (isClass(value) && !enumerable && name !== 'name'));
    if (isFromSource || (name === 'callee' && types.isArgumentsObject(value))) return [];
    const flags = (enumerable ? 1 : 0) | (writable ? 2 : 0) | (configurable ? 4 : 0);
    const step = String(name);
    return [
      get || set
        ? [refOf(name), flags | 8, refOf(get, step), refOf(set, step)]
        : [refOf(name), flags, refOf(field.value, step)],
    ];
  });
}
