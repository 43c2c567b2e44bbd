import { bytesOf, defineField, type Fields, isObject, kindOf, setField } from './kinds.ts';

/** Deeper than this, a value may be cyclic, and the slower copy that remembers objects takes over. */
const TREE_DEPTH = 64;
const TOO_DEEP = Symbol('too deep');

/**
 * A deep copy, made in this realm. What cannot be copied faithfully is passed by reference:
 * functions, sealed instances, and instances whose own functions may be bound to the original.
 */
export function copy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  try {
    return copyTree(value, 0) as T;
  } catch (error) {
    if (error !== TOO_DEEP) throw error;
    return copyGraph(value) as T;
  }
}

export function copyRows<T>(rows: readonly T[]): T[] {
  const copies = rows.slice();
  for (let index = 0; index < copies.length; index++) {
    const row = copies[index];
    if (typeof row === 'object') copies[index] = copy(row);
  }
  return copies;
}

function copyTree(value: object, depth: number): object {
  if (depth > TREE_DEPTH) throw TOO_DEEP;
  if (Array.isArray(value)) {
    const items = value.constructor === Array ? value.slice() : shallowArray(value);
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (typeof item === 'object' && item !== null) items[index] = copyTree(item, depth + 1);
    }
    return items;
  }
  if (Object.getPrototypeOf(value) === Object.prototype) {
    const fields: Fields = { ...value };
    for (const name in fields) {
      const field = fields[name];
      if (typeof field === 'object' && field !== null) fields[name] = copyTree(field, depth + 1);
    }
    return fields;
  }
  const shell = shellOf(value);
  if (shell !== value) {
    fill(shell, value, (child) => (isObject(child) ? copyTree(child, depth + 1) : child));
  }
  return shell;
}

function copyGraph(root: object): unknown {
  const shells = new Map<object, object>();
  const shellFor = (value: unknown): unknown => {
    if (!isObject(value)) return value;
    if (!shells.has(value)) shells.set(value, shellOf(value));
    return shells.get(value);
  };
  const result = shellFor(root);
  // A Map's iterator reaches entries added on the way, so this walks the graph without recursion.
  for (const [value, shell] of shells) if (shell !== value) fill(shell, value, shellFor);
  return result;
}

function shallowArray(value: readonly unknown[]): unknown[] {
  return withClassOf(value, Array.from(value));
}

/** Keeps a user's subclass of a built-in, but not another realm's built-in. */
function withClassOf<T extends object>(value: object, shell: T): T {
  const prototype = Object.getPrototypeOf(value);
  const isSubclass = prototype?.constructor?.name !== shell.constructor.name;
  return isSubclass ? Object.setPrototypeOf(shell, prototype) : shell;
}

/** An empty object of the same kind, or `value` itself where no faithful copy exists. */
function shellOf(value: object): object {
  switch (kindOf(value)) {
    case 'array':
      return withClassOf(value, []);
    case 'object':
      return Object.getPrototypeOf(value) === null ? Object.create(null) : {};
    case 'date':
      return withClassOf(value, new Date((value as Date).getTime()));
    case 'map':
      return withClassOf(value, new Map());
    case 'set':
      return withClassOf(value, new Set());
    case 'regexp':
      return new RegExp(value as RegExp);
    case 'bytes':
      return copyBytes(value);
    case 'instance':
      return Object.values(value).some((field) => typeof field === 'function')
        ? value
        : Object.create(Object.getPrototypeOf(value));
    case 'sealed':
      return value;
  }
}

function copyBytes(value: object): object {
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  const { buffer } = new Uint8Array(bytesOf(value));
  if (!ArrayBuffer.isView(value)) return buffer;
  return new (value.constructor as new (buffer: ArrayBufferLike) => object)(buffer);
}

function fill(shell: object, value: object, copyChild: (child: unknown) => unknown): void {
  switch (kindOf(value)) {
    case 'bytes':
    case 'regexp':
      return;
    case 'array':
      for (const item of value as unknown[]) (shell as unknown[]).push(copyChild(item));
      return;
    case 'object':
      for (const [name, field] of Object.entries(value)) {
        setField(shell as Fields, name, copyChild(field));
      }
      return;
    case 'map':
      for (const [key, item] of value as Map<unknown, unknown>) {
        Map.prototype.set.call(shell, copyChild(key), copyChild(item));
      }
      break;
    case 'set':
      for (const item of value as Set<unknown>) Set.prototype.add.call(shell, copyChild(item));
      break;
  }
  for (const name of Reflect.ownKeys(value)) {
    const field = Object.getOwnPropertyDescriptor(value, name) as PropertyDescriptor;
    if ('value' in field) field.value = copyChild(field.value);
    if ('value' in field && field.enumerable) defineField(shell, name, field.value);
    else Object.defineProperty(shell, name, field);
  }
}
