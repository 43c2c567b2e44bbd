import { types } from 'node:util';

/**
 * What an object is, whichever realm made it. An `instance` keeps all its state in ordinary fields.
 * A `sealed` one keeps some where a copy cannot reach: `#private` fields, a WeakMap, native slots.
 */
export type Kind =
  'array' | 'object' | 'date' | 'map' | 'set' | 'bytes' | 'regexp' | 'instance' | 'sealed';

export type UserFunction = (...args: unknown[]) => unknown;

export type Fields = Record<string, unknown>;

const kindByPrototype = new WeakMap<object, Kind>();

// The ways to keep hidden state: natively, as TypeScript, esbuild, Babel and SWC lower it, or by hand.
const KEEPS_HIDDEN_STATE =
  /\[native code\]|\.\s*#[\p{ID_Start}_$]|__private(Add|Get)|[cC]lass_?[pP]rivate|\.(get|set)\(\s*this\s*[,)]/u;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function isPair(value: unknown): value is [unknown, unknown] {
  return Array.isArray(value) && value.length === 2;
}

export function kindOf(value: object): Kind {
  if (Array.isArray(value)) return 'array';
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return 'object';
  let kind = kindByPrototype.get(prototype);
  if (kind === undefined) {
    kind = classify(value, prototype);
    // A subclass's prototype inherits like an instance, but is not one.
    if (!Object.hasOwn(value, 'constructor')) kindByPrototype.set(prototype, kind);
  }
  return kind;
}

export function classNameOf(value: object): string {
  return Object.getPrototypeOf(value)?.constructor?.name || 'Object';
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

function isRootPrototype(prototype: object): boolean {
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'hasOwnProperty');
}

function classify(value: object, prototype: object): Kind {
  if (isRootPrototype(prototype)) return 'object';
  if (ArrayBuffer.isView(value) || types.isArrayBuffer(value)) return 'bytes';
  if (types.isDate(value)) return 'date';
  if (types.isMap(value)) return 'map';
  if (types.isSet(value)) return 'set';
  if (types.isRegExp(value)) return 'regexp';
  for (let link = prototype; link && !isRootPrototype(link); link = Object.getPrototypeOf(link)) {
    // Iterators have no constructor of their own, only a tag.
    const type: unknown = Object.hasOwn(link, 'constructor') ? link.constructor : undefined;
    const hidesState =
      typeof type === 'function'
        ? KEEPS_HIDDEN_STATE.test(Function.prototype.toString.call(type))
        : Object.hasOwn(link, Symbol.toStringTag);
    if (hidesState) return 'sealed';
  }
  return 'instance';
}
