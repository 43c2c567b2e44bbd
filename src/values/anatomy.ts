import { types } from 'node:util';
import { equalityMethodOf, isHandle, linksOf, tryReading } from './classes.ts';
import {
  getterValuesOf,
  LOOSE_PRIVATE,
  ownKeysOf,
  privateFieldsOf,
  slotIn,
  storesOf,
  unlistedFieldsOf,
  withDistinctNames,
} from './hidden-parts.ts';
import { bytesOf, classOf, type Field, type Fields, isBareList, kindOf } from './kinds.ts';
import { sourceOf } from './weak-stores.ts';

// The one description of what each kind of object consists of. Equality, keys, order and text all
// read a value through it, so none of them can miss a part that another sees.

export type Primitive = string | number | bigint | boolean;

export interface Anatomy {
  /** What a value without parts comes to: a Date's time, a URL's text, a decimal's `toJSON`. */
  readonly atom?: Primitive;
  /** Set where the class's own `equals` must agree as well. */
  readonly hasOwnEquality?: boolean;
  /** A list's items, a Set's members, or a Map's entries. A hole reads as `undefined`. */
  readonly items?: ArrayLike<unknown> & Iterable<unknown>;
  readonly isUnordered?: boolean;
  /** The fields that anyone can see, and so all that a plain object must give to stand for it. */
  readonly fields: readonly Field[];
  readonly hidden: readonly Field[];
  /**
   * What comes with the value but does not identify it: where a regex matched, the source of a
   * hidden function, what may be a cache. It is compared where both values have it.
   */
  readonly asides: readonly Field[];
  /** It has state, and nothing reads it. */
  readonly isUnreadable?: boolean;
}

interface Moment {
  toISOString(keepsOffset: boolean): string | null;
}

const NONE: readonly Field[] = [];
const EMPTY: Anatomy = { fields: NONE, hidden: NONE, asides: NONE };
const UNREADABLE: Anatomy = { ...EMPTY, isUnreadable: true };

const ERROR_PARTS = /^(cause|errors?|suppressed)$/;
const MATCH_FIELDS = /^(index|input|groups|indices)$/;
// Their own fields are caches and handles that differ between versions of Node.
const READ_AS_TEXT = /^(URL|URLSearchParams|Intl\.Locale)$/;
const READ_AS_ENTRIES = /^(Headers|FormData)$/;
const BRANDS = {
  iterable: '@@__IMMUTABLE_ITERABLE__@@',
  record: '@@__IMMUTABLE_RECORD__@@',
  ordered: '@@__IMMUTABLE_ORDERED__@@',
};

export function anatomyOf(value: object): Anatomy {
  switch (kindOf(value)) {
    case 'object':
      return ofPlainObject(value);
    case 'array':
      return ofArray(value as unknown[]);
    case 'date':
      return { ...extrasOf(value), atom: Date.prototype.getTime.call(value) };
    case 'regexp':
      return { ...extrasOf(value), atom: String(value) };
    case 'map':
      return {
        ...extrasOf(value),
        items: [...Map.prototype.entries.call(value)],
        isUnordered: true,
      };
    case 'set':
      return {
        ...extrasOf(value),
        items: [...Set.prototype.values.call(value)],
        isUnordered: true,
      };
    case 'bytes':
      return {
        ...(classOf(value).hasCode ? extrasOf(value) : EMPTY),
        items: Symbol.iterator in value ? (value as Uint8Array) : bytesOf(value),
      };
    default:
      return ofInstance(value);
  }
}

/** An object of functions alone has its state in their scope, and `toJSON` is the way to it. */
export function isClosure(value: object): value is { toJSON(): unknown } {
  return (
    typeof (value as Fields).toJSON === 'function' &&
    Object.values(value).every((field) => typeof field === 'function')
  );
}

function allUnlistedFieldsOf(value: object): Field[] {
  const { kept, caches } = unlistedFieldsOf(value);
  return [...kept, ...caches];
}

/** Beside ordinary fields, a symbol is some library's tag. */
function ofPlainObject(value: object): Anatomy {
  const fields = Object.entries(value);
  if (isClosure(value)) return { ...EMPTY, hidden: [['toJSON', value.toJSON()]] };
  const hasUnlisted =
    Object.getOwnPropertySymbols(value).length > 0 ||
    Object.getOwnPropertyNames(value).length > fields.length;
  if (!hasUnlisted) return { fields, hidden: NONE, asides: NONE };
  const { hidden, asides } = sortedOut(allUnlistedFieldsOf(value));
  return fields.length > 0
    ? { fields, hidden: NONE, asides: [...hidden, ...asides] }
    : { fields, hidden, asides };
}

function ofArray(items: unknown[]): Anatomy {
  if (isBareList(items) && !classOf(items).hasCode) return { ...EMPTY, items };
  const { fields, hidden, asides } = extrasOf(items);
  const isMatch = 'index' in items && 'input' in items && 'groups' in items;
  const isAside = ([name]: Field): boolean => isMatch && MATCH_FIELDS.test(name);
  return {
    items,
    fields: fields.filter((field) => !isAside(field)),
    hidden,
    asides: [...asides, ...fields.filter(isAside)],
  };
}

/** Each instance has its own arrow functions and bound methods, so only their source can be compared. */
function sortedOut(parts: readonly Field[], caches = NONE): Pick<Anatomy, 'hidden' | 'asides'> {
  const named = withDistinctNames(parts);
  return {
    hidden: named.filter(([, part]) => typeof part !== 'function'),
    asides: [...named.filter(([, part]) => typeof part === 'function'), ...caches].map(
      ([name, part]) => [name, typeof part === 'function' ? sourceOf(part) : part],
    ),
  };
}

function privatePartsOf(value: object): Field[] {
  return [...privateFieldsOf(value), ...storesOf(value).map((store) => slotIn(store, value))];
}

/** What has been added to a built-in, by a subclass or by hand. */
function extrasOf(value: object): Anatomy {
  const keys = ownKeysOf(value).filter((key) => key !== 'lastIndex');
  if (keys.length === 0 && !classOf(value).hidesState) return EMPTY;
  const listed = keys.flatMap((key): Field[] =>
    typeof key === 'string' && Object.prototype.propertyIsEnumerable.call(value, key)
      ? [[key, (value as Fields)[key]]]
      : [],
  );
  const unlisted = classOf(value).hasCode
    ? allUnlistedFieldsOf(value).filter(([name]) => name !== 'lastIndex')
    : [];
  const methods = listed.filter(([, part]) => typeof part === 'function');
  return {
    fields: listed.filter((field) => !methods.includes(field)),
    ...sortedOut([...methods, ...unlisted, ...privatePartsOf(value)]),
  };
}

/** A short cut that says yes only where `anatomyOf` would give an instance's listed fields and nothing else. */
export function isJustItsFields(value: object, names: readonly string[]): boolean {
  const { kind, isNative, stores } = classOf(value);
  const fields = value as Fields;
  return (
    kind === 'instance' &&
    !isNative &&
    stores.length === 0 &&
    names.length > 0 &&
    !(Symbol.toStringTag in value) &&
    fields._isAMomentObject !== true &&
    !isImmutable(value) &&
    !equalityMethodOf(value) &&
    !names.includes('constructor') &&
    Object.getOwnPropertyNames(value).length === names.length &&
    Object.getOwnPropertySymbols(value).length === 0
  );
}

function ofInstance(value: object): Anatomy {
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (isHandle(value)) return UNREADABLE;
  if (isImmutable(value)) return ofImmutable(value);
  const fields = Object.entries(value);
  if (READ_AS_TEXT.test(tag)) return { ...EMPTY, fields, atom: String(value) };
  if (READ_AS_ENTRIES.test(tag)) return { ...EMPTY, fields, items: [...(value as Set<unknown>)] };
  if (types.isBoxedPrimitive(value) && !types.isSymbolObject(value))
    return { ...EMPTY, atom: value.valueOf() as Primitive };
  // A moment also keeps the text that it was parsed from, and has no `equals`.
  if ((value as Fields)._isAMomentObject === true)
    return { ...EMPTY, atom: (value as Moment).toISOString(true) ?? 'Invalid date' };
  const { isNative, hidesState, goesByIdentity, declaresPrivate, handsOutThis } = classOf(value);
  const atom = !goesByIdentity && equalityMethodOf(value) ? jsonPrimitiveOf(value) : undefined;
  if (atom !== undefined) return { ...EMPTY, atom, hasOwnEquality: true };
  if (isError(value)) return ofError(value, fields);

  if (isNative) return jsonAsAtom(value, fields);
  const privateFields = privateFieldsOf(value);
  // Getters come before the stores, since one may fill a cache there.
  const readings = hidesState && privateFields.length === 0 ? getterValuesOf(value) : NONE;
  const slots = storesOf(value).map((store) => slotIn(store, value));
  const { kept, caches } = unlistedFieldsOf(value);
  const isAllUnlisted = fields.length + privateFields.length + slots.length === 0;
  const parts = [
    ...privateFields,
    ...slots,
    ...(slots.length === 0 || declaresPrivate ? readings : NONE),
    ...kept,
    ...(isAllUnlisted ? caches : NONE),
  ];
  const isAllFound = !hidesState || privateFields.length + slots.length > 0;
  if (!isAllFound) {
    const json = jsonPrimitiveOf(value);
    if (json !== undefined) parts.push(['toJSON', json]);
  }
  const anatomy = { fields, ...sortedOut(parts, isAllUnlisted ? NONE : caches) };
  if (anatomy.hidden.length > 0) return anatomy;
  if (fields.length > 0) return isAllFound || declaresPrivate ? anatomy : UNREADABLE;
  if (!hidesState && !handsOutThis && parts.length === 0) return anatomy;
  const shown = sortedOut(getterValuesOf(value));
  return shown.hidden.length > 0 ? { fields, ...shown } : jsonAsAtom(value, fields);
}

function jsonAsAtom(value: object, fields: readonly Field[]): Anatomy {
  const atom = jsonPrimitiveOf(value);
  return atom === undefined ? UNREADABLE : { ...EMPTY, fields, atom };
}

export function isError(value: object): value is Error {
  return (
    types.isNativeError(value) ||
    (classOf(value).isNative && linksOf(value).at(-1)?.constructor.name === 'Error')
  );
}

/** Where it was thrown is no part of an error. */
function ofError(error: Error, fields: readonly Field[]): Anatomy {
  const unlisted = allUnlistedFieldsOf(error).filter(
    ([name]) => !/^(stack|message|name)$/.test(name),
  );
  const isState = ([name]: Field): boolean => ERROR_PARTS.test(name) || LOOSE_PRIVATE.test(name);
  const texts: Field[] = [
    ['message', error.message],
    ['name', error.name],
  ];
  const parts = [
    ...texts.filter(([name]) => !fields.some(([listed]) => listed === name)),
    ...unlisted.filter(isState),
    ...privatePartsOf(error),
  ];
  return {
    fields: fields.filter(([name]) => name !== 'stack'),
    ...sortedOut(
      parts,
      unlisted.filter((field) => !isState(field)),
    ),
  };
}

/** Immutable.js brands its values. Their fields are a tree whose shape depends on its history. */
export function isImmutable(value: object): boolean {
  return hasBrand(value, BRANDS.iterable) || hasBrand(value, BRANDS.record);
}

function hasBrand(value: object, brand: string): boolean {
  return (value as Fields)[brand] === true;
}

function ofImmutable(value: object): Anatomy {
  if ((value as Set<unknown>).size === Infinity) return UNREADABLE;
  const items = [...(value as Iterable<unknown>)];
  if (hasBrand(value, BRANDS.record)) return { ...EMPTY, fields: items as Field[] };
  return { ...EMPTY, items, isUnordered: !hasBrand(value, BRANDS.ordered) };
}

const withObjectsAsJson = new WeakSet<object>();

/** What an instance's `toJSON` gives, if that is a primitive: it then calls itself a single value. */
export function jsonPrimitiveOf(value: object): Primitive | undefined {
  const prototype = Object.getPrototypeOf(value);
  if (!prototype || withObjectsAsJson.has(prototype)) return undefined;
  const json = tryReading(value, prototype.toJSON)?.value ?? undefined;
  if (Object(json) !== json) return json as Primitive | undefined;
  withObjectsAsJson.add(prototype);
  return undefined;
}

/** What the class says of two instances with one atom. Two that it finds unequal to themselves are as NaN. */
export function agreeByOwnEquality(left: object, right: object): boolean {
  const equals = (one: object, other: object): boolean =>
    Boolean(equalityMethodOf(one)?.call(one, other));
  return equals(left, right) || (!equals(left, left) && !equals(right, right));
}

/** Each part of a value, with the step that leads to it. */
export function* stepsIn(value: object): Iterable<readonly [step: string | number, part: unknown]> {
  const { items = [], fields, hidden } = anatomyOf(value);
  if (kindOf(value) !== 'bytes') yield* [...items].entries();
  yield* fields;
  yield* hidden;
}
