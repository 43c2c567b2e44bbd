import { types } from 'node:util';
import { anatomyOf, isError, isImmutable, jsonPrimitiveOf } from './anatomy.ts';
import { gettersOf } from './classes.ts';
import {
  getterValuesOf,
  LOOSE_PRIVATE,
  privateFieldsOf,
  slotIn,
  storesOf,
} from './hidden-parts.ts';
import { classOf, type Field, type Fields, isObject, kindOf } from './kinds.ts';
import { sourceOf, storesUsedBy, wordsIn } from './weak-stores.ts';

// Snapshots and saved JSON are stored formats, so which fields they give an instance is fixed.

/** The fields of format version 1: visible ones, and `#private` ones or else the getters' values. */
export function storedFieldsOf(value: object): Field[] {
  const visible = Object.entries(value);
  const { isNative, declaresPrivate } = classOf(value);
  if (!isNative && !declaresPrivate) return visible;
  if (types.isNativeError(value)) {
    const cause: Field[] = 'cause' in value ? [['cause', value.cause]] : [];
    return [...new Map([['message', value.message], ...cause, ...visible])];
  }
  if (types.isBoxedPrimitive(value)) return [['value', value.valueOf()]];
  if (value instanceof URL || value instanceof URLSearchParams) return [['text', String(value)]];
  const hidden = [...new Map(privateFieldsOf(value))].filter(
    ([, field]) => typeof field !== 'function',
  );
  return [...visible, ...(hidden.length > 0 ? hidden : getterValuesOf(value))];
}

/** Whether an object is stored as its own enumerable fields, if it has any. False where in doubt. */
export function isStoredAsItLooks(value: object): boolean {
  const { kind, declaresPrivate } = classOf(value);
  if (kind === 'object') return !Array.isArray(value);
  return (
    kind === 'instance' &&
    !declaresPrivate &&
    !Array.isArray(value) &&
    !(Symbol.toStringTag in value) &&
    !isImmutable(value)
  );
}

/** In a `for in` loop V8 answers this without a look-up, which it does not for `Object.hasOwn`. */
export const ownsField: (this: object, name: string) => boolean = Object.prototype.hasOwnProperty;

/** The values of an object's own enumerable fields, if it has just these and in this order. */
export function valuesInOrder(fields: object, names: readonly string[]): unknown[] | undefined {
  const values = new Array<unknown>(names.length);
  let count = 0;
  for (const name in fields) {
    if (count === names.length || name !== names[count] || !ownsField.call(fields, name))
      return undefined;
    values[count++] = (fields as Fields)[name];
  }
  return count === names.length ? values : undefined;
}

interface Readers {
  readonly stores: ReadonlySet<object>;
  readonly words: ReadonlySet<string>;
}

const readersByClass = new WeakMap<object, Readers>();

/** The stores that a class's getters use, and the words in those getters. */
function readersOf(value: object): Readers {
  const type = classOf(value);
  if (!readersByClass.has(type)) {
    const getters = [...gettersOf(value).values()];
    readersByClass.set(type, {
      stores: new Set(storesUsedBy(getters).map(({ map }) => map)),
      words: wordsIn(getters.map(sourceOf).join()),
    });
  }
  return readersByClass.get(type) as Readers;
}

/** A size does not show a collection, nor a yes or no anything else. */
function canShow(reading: unknown, slot: unknown): boolean {
  if (isObject(slot) && Symbol.iterator in slot)
    return isObject(reading) || typeof reading === 'string';
  return typeof reading !== 'boolean' || typeof slot === 'boolean' || isObject(slot);
}

/** What a WeakMap holds for an instance that none of its getters reads. */
function unreadSlotsOf(value: object, shown: readonly Field[]): Field[] {
  return storesOf(value).flatMap((store): Field[] => {
    const { stores, words } = readersOf(value);
    const [name, slot] = slotIn(store, value);
    if (!stores.has(store.map) || !shown.some(([, part]) => canShow(part, slot)))
      return typeof slot === 'function' ? [] : [[name, slot]];
    const parts = isObject(slot) && kindOf(slot) === 'object' ? Object.entries(slot) : [];
    const unread = parts.filter(([key, part]) => !words.has(key) && typeof part !== 'function');
    return unread.length < parts.length ? unread.map(([key, part]) => [`#${key}`, part]) : [];
  });
}

/** The stored fields, and after them whatever state those leave out. */
export function snapshotFieldsOf(value: object): Field[] {
  const stored = storedFieldsOf(value);
  // A lazy sequence holds functions, and no items.
  if (isImmutable(value))
    return stored.some(([, part]) => typeof part === 'function')
      ? [...stored, ['items', anatomyOf(value).items]]
      : stored;
  const { atom, hidden, hasOwnEquality } = anatomyOf(value);
  const { declaresPrivate, hidesState } = classOf(value);
  const showsGetters = declaresPrivate && privateFieldsOf(value).length === 0;
  if (hasOwnEquality) {
    const hasUnlisted = Reflect.ownKeys(value).length > Object.keys(value).length;
    const isPartial = declaresPrivate ? false : hidesState || hasUnlisted;
    return isPartial && stored.length > 0 ? [...stored, ['toJSON', atom]] : stored;
  }
  if (atom !== undefined) return stored;
  const shown = new Map(stored);
  let rest = hidden.filter(([name]) => !shown.has(name));
  if (isError(value)) rest = rest.filter(([name]) => !/^(name|message)$/.test(name));
  else if (showsGetters) {
    const slots = new Set(storesOf(value).map((store) => slotIn(store, value)[0]));
    const isRead = (name: string): boolean =>
      slots.has(name) || readersOf(value).words.has(name.replace(LOOSE_PRIVATE, '_'));
    rest = [...rest.filter(([name]) => !isRead(name)), ...unreadSlotsOf(value, stored)];
  } else if (hidesState && !declaresPrivate && stored.length === 0) {
    // The names of a package's slots change with each of its builds.
    if (jsonPrimitiveOf(value) !== undefined && gettersOf(value).size > 0)
      return getterValuesOf(value);
  }
  // Version 1 shows the last of the `#private` fields that share a name.
  const covered = hidden.filter(([name]) => name[0] === '#' && shown.has(name));
  return [...new Map([...stored, ...covered, ...rest])];
}
