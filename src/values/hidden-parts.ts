import { EventEmitter } from 'node:events';
import { gettersOf, tryReading } from './classes.ts';
import { internalsOf } from './inspector.ts';
import { classNameOf, classOf, type Field, isObject } from './kinds.ts';
import type { WeakStore } from './weak-stores.ts';

// The state of an instance that `Object.entries` does not show.

const EMITTER_KEYS = new Set<PropertyKey>(Object.getOwnPropertySymbols(new EventEmitter()));
const MOST_SEARCHED = 1000;
const INDEX = /^(0|[1-9]\d*)$/;

/** The keys of an object's own fields. Items, and what only keeps the books, are left out. */
export function ownKeysOf(value: object): (string | symbol)[] {
  const hasItems = Array.isArray(value) || ArrayBuffer.isView(value);
  return Reflect.ownKeys(value).filter((key) =>
    typeof key === 'symbol'
      ? !EMITTER_KEYS.has(key) && !Symbol.keyFor(key)?.startsWith('rddkit.')
      : !hasItems || !(INDEX.test(key) || key === 'length'),
  );
}

function leadsTo(start: object, goal: object): boolean {
  const reached = new Set<object>([start]);
  for (const holder of reached) {
    if (holder === goal) return true;
    if (reached.size > MOST_SEARCHED || ArrayBuffer.isView(holder)) continue;
    const members = holder instanceof Map || holder instanceof Set ? holder.values() : [];
    const fields = Reflect.ownKeys(holder).map(
      (key) => Object.getOwnPropertyDescriptor(holder, key)?.value,
    );
    for (const part of [...members, ...fields]) if (isObject(part)) reached.add(part);
  }
  return false;
}

/** Whether an own field is a link back, such as a tree node's parent, and so no part of the value. */
function isLinkBack(holder: object, part: unknown): boolean {
  return isObject(part) && leadsTo(part, holder);
}

export function nameOfKey(key: string | symbol): string {
  return typeof key === 'symbol' ? `[${key.description ?? ''}]` : key;
}

/** Babel's loose mode makes ordinary hidden fields of `#private` ones. */
export const LOOSE_PRIVATE = /^__private_\d+_/;

/**
 * Own fields that are keyed by a symbol, or are not enumerable. One of the latter that can be
 * written again, or covers a getter, is how packages cache, and is put among the `caches`.
 */
export function unlistedFieldsOf(value: object): { kept: Field[]; caches: Field[] } {
  const [kept, caches]: Field[][] = [[], []];
  for (const key of ownKeysOf(value)) {
    const field = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    if (typeof key === 'string' && field.enumerable) continue;
    const part = field.get ? tryReading(value, field.get)?.value : field.value;
    if (isLinkBack(value, part)) continue;
    const name = nameOfKey(key);
    const mayBeCache = field.writable || key in (Object.getPrototypeOf(value) ?? {});
    (mayBeCache && !field.enumerable && !LOOSE_PRIVATE.test(name) ? caches : kept).push([
      name,
      part,
    ]);
  }
  return { kept, caches };
}

/** `#private` fields, the base class's first. A subclass may use a name again. */
export function privateFieldsOf(value: object): readonly Field[] {
  return classOf(value).declaresPrivate ? internalsOf(value).privateFields : [];
}

/** What a store holds for an instance. Compilers call the store of `#cents` `_Money_cents` or `_cents2`. */
export function slotIn({ name, map }: WeakStore, value: object): Field {
  const own = name.replace(`_${classNameOf(value)}_`, '').replace(/^_|(?<=^_.+)\d+$/g, '');
  return [`#${own}`, map.get(value)];
}

export function storesOf(value: object): WeakStore[] {
  return classOf(value).stores.filter(({ map }) => map.has(value));
}

/** The values of the getters that an instance inherits. One that throws is left out. */
export function getterValuesOf(value: object): Field[] {
  return [...gettersOf(value)].flatMap(([name, get]): Field[] => {
    const reading = tryReading(value, get);
    return reading ? [[name, reading.value]] : [];
  });
}

/** Numbers the names that repeat, so that no field covers another. */
export function withDistinctNames(fields: readonly Field[]): Field[] {
  const counts = new Map<string, number>();
  return fields.map(([name, part]) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return [count === 1 ? name : `${name}$${count}`, part];
  });
}
