import { types } from 'node:util';
import { type ClassTraits, examineClass, isRootPrototype } from './classes.ts';

/**
 * What an object is, whichever realm made it. An `instance` keeps all its state in ordinary fields.
 * A `sealed` one keeps some where a copy cannot reach: `#private` fields, a WeakMap, native slots.
 */
export type Kind =
  'array' | 'object' | 'date' | 'map' | 'set' | 'bytes' | 'regexp' | 'instance' | 'sealed';

export type UserFunction = (...args: unknown[]) => unknown;

export type Fields = Record<string, unknown>;

export type Field = readonly [name: string, value: unknown];

export interface Class extends ClassTraits {
  readonly kind: Kind;
}

const WITHOUT_CODE: Class = {
  kind: 'object',
  isNative: false,
  hasCode: false,
  declaresPrivate: false,
  handsOutThis: false,
  stores: [],
  hidesState: false,
  goesByIdentity: false,
};

const classes = new WeakMap<object, Class>();

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function isPair(value: unknown): value is [unknown, unknown] {
  return Array.isArray(value) && value.length === 2;
}

export function kindOf(value: object): Kind {
  return Array.isArray(value) ? 'array' : classOf(value).kind;
}

export function classOf(value: object): Class {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return WITHOUT_CODE;
  const known = classes.get(prototype);
  if (known) return known;
  // A subclass's prototype inherits like an instance, but is not one.
  const isPrototype = (value.constructor as { prototype?: unknown })?.prototype === value;
  // Examining a class looks at the parts of the value, which may be of the same class.
  classes.set(prototype, { ...WITHOUT_CODE, kind: 'instance' });
  try {
    const found = classify(value, prototype);
    if (isPrototype) classes.delete(prototype);
    else classes.set(prototype, found);
    return found;
  } catch (error) {
    classes.delete(prototype);
    throw error;
  }
}

export function classNameOf(value: object): string {
  // big.js names its class on each instance, and not on the prototype.
  const type: unknown = Object.hasOwn(value, 'constructor') ? value.constructor : undefined;
  const prototype = Object.getPrototypeOf(value);
  const isOwnClass = typeof type === 'function' && type.prototype === prototype;
  const name = (isOwnClass ? type : prototype?.constructor)?.name || 'Object';
  // A runner's fake clock puts one of these subclasses in the place of Date.
  return (name === 'ClockDate' || name === 'MockDate') && types.isDate(value) ? 'Date' : name;
}

/** Assigns an own field, even one called `__proto__`. */
export function setField(target: Fields, name: string, value: unknown): void {
  if (name === '__proto__') defineField(target, name, value);
  else target[name] = value;
}

/** Creates an own field without running an inherited setter. */
export function defineField(target: object, name: PropertyKey, value: unknown): void {
  Object.defineProperty(target, name, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

/** The memory behind a typed array, Buffer, DataView or ArrayBuffer. */
export function bytesOf(value: object): Buffer {
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : Buffer.from(value as ArrayBuffer);
}

/** Whether an array has no holes and no named fields, as nearly all do. */
export function isBareList(list: readonly unknown[]): boolean {
  const { length } = list;
  if (Object.values(list).length !== length) return false;
  for (let at = 0; at < length; at++) if (list[at] === undefined && !(at in list)) return false;
  return true;
}

/** Whether a value is a Date of this realm with no listed fields. */
export function isBareDate(value: object): value is Date {
  return (
    value instanceof Date &&
    Object.getPrototypeOf(value) === Date.prototype &&
    types.isDate(value) &&
    Object.keys(value).length === 0
  );
}

export function builtInKindOf(value: object): Kind | undefined {
  if (Array.isArray(value)) return 'array';
  if (ArrayBuffer.isView(value) || types.isArrayBuffer(value)) return 'bytes';
  if (types.isDate(value)) return 'date';
  if (types.isMap(value)) return 'map';
  if (types.isSet(value)) return 'set';
  return types.isRegExp(value) ? 'regexp' : undefined;
}

function classify(value: object, prototype: object): Class {
  if (isRootPrototype(prototype)) return WITHOUT_CODE;
  if (prototype === Buffer.prototype) return { ...WITHOUT_CODE, kind: 'bytes' };
  const kind = builtInKindOf(value);
  if (kind) return { ...examineClass(value), kind };
  const isOrdinary = (part: object): boolean =>
    ['array', 'object', 'instance'].includes(kindOf(part)) && !classOf(part).goesByIdentity;
  const traits = examineClass(value, isOrdinary);
  return { ...traits, kind: traits.hidesState ? 'sealed' : 'instance' };
}

/** Whether a value is a plain object or an instance, and no list, collection or other built-in. */
export function isRecordLike(value: unknown): value is object {
  const kind = isObject(value) && kindOf(value);
  return kind === 'object' || kind === 'instance' || kind === 'sealed';
}
