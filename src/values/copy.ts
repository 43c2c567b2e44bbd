import { isImmutable } from './anatomy.ts';
import { ownKeysOf } from './hidden-parts.ts';
import { bytesOf, classOf, type Fields, isBareList, isObject, kindOf } from './kinds.ts';
import { sourceOf } from './weak-stores.ts';

/** Up to this many objects, a search through a list is quicker than a Map. */
const FEW_OBJECTS = 24;
const BOUND_TO_OWNER = /\bthis\b|\[native code\]/;

/**
 * A deep copy, made in this realm, in which an object that is held twice is still one. What cannot
 * be copied faithfully is passed by reference.
 */
export function copy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  const shallow = shallowCopy(value);
  if (shallow && !holdsObjects(shallow)) return shallow as T;
  return new Copier().run(value, shallow) as T;
}

export function copyRows<T>(rows: readonly T[]): T[] {
  const copies = rows.slice();
  for (let index = 0; index < copies.length; index++) {
    const row = copies[index];
    if (typeof row === 'object') copies[index] = copy(row);
  }
  return copies;
}

/** Gives copies of a value that does not change meanwhile, and looks it over only once. */
export function duplicator<T>(value: T): () => T {
  const shallow = isObject(value) && shallowCopy(value);
  if (!shallow || holdsObjects(shallow)) return () => copy(value);
  return Array.isArray(shallow) ? () => shallow.slice() as T : () => ({ ...shallow }) as T;
}

/** Whether an object with the same class and parts is the same value, and independent of it. */
export function isCopyable(value: object): boolean {
  const { kind, hidesState, goesByIdentity, hasCode, handsOutThis, stores } = classOf(value);
  if (!hasCode) return !hidesState;
  if (goesByIdentity || isConstant(value)) return false;
  if (hidesState || isImmutable(value) || stores.some(({ map }) => map.has(value))) return false;
  const keys = kind === 'instance' ? Reflect.ownKeys(value) : ownKeysOf(value);
  if (kind === 'instance' && keys.length === 0) return !handsOutThis;
  return keys.every((key) => {
    const field = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    if (!('value' in field)) return false;
    if (typeof field.value !== 'function' || key === 'constructor') return true;
    return kind !== 'instance' && !BOUND_TO_OWNER.test(sourceOf(field.value));
  });
}

/** A frozen instance that its class holds, such as `Colour.RED`, is known by being that very object. */
function isConstant(value: object): boolean {
  if (!Object.isFrozen(value) || typeof value.constructor !== 'function') return false;
  const statics = Object.values(Object.getOwnPropertyDescriptors(value.constructor));
  return statics.some((field) => field.value === value);
}

/** Of an ordinary array or object. Nothing, for any other value. */
function shallowCopy(value: object): object | undefined {
  if (Array.isArray(value))
    return value.constructor === Array && isBareList(value) ? value.slice() : undefined;
  if (Object.getPrototypeOf(value) !== Object.prototype) return undefined;
  const isAllListed = Object.getOwnPropertyNames(value).length === Object.keys(value).length;
  return isAllListed ? { ...value } : undefined;
}

function holdsObjects(shallow: object): boolean {
  if (Array.isArray(shallow)) {
    for (let at = 0; at < shallow.length; at++) if (isObject(shallow[at])) return true;
  } else for (const name in shallow) if (isObject((shallow as Fields)[name])) return true;
  return false;
}

/** Copies a graph without recursion: each object that it meets joins the list that it works through. */
class Copier {
  readonly #originals: object[] = [];
  readonly #copies: object[] = [];
  /** For each copy, whether it is an empty shell and not a shallow copy. */
  readonly #isShell: boolean[] = [];
  #positions: Map<object, number> | undefined;

  run(root: object, shallow: object | undefined): object {
    const result = this.#start(root, shallow);
    for (let at = 0; at < this.#copies.length; at++) {
      const made = this.#copies[at];
      if (this.#isShell[at]) this.#fill(made, this.#originals[at]);
      else if (Array.isArray(made)) {
        for (let index = 0; index < made.length; index++)
          if (isObject(made[index])) made[index] = this.#copyOf(made[index]);
      } else {
        const fields = made as Fields;
        for (const name in fields)
          if (isObject(fields[name])) fields[name] = this.#copyOf(fields[name]);
      }
    }
    return result;
  }

  #copyOf(value: unknown): unknown {
    if (!isObject(value)) return value;
    const at = this.#positions
      ? (this.#positions.get(value) ?? -1)
      : this.#originals.indexOf(value);
    return at >= 0 ? this.#copies[at] : this.#start(value, shallowCopy(value));
  }

  #start(value: object, shallow: object | undefined): object {
    if (!shallow && !isCopyable(value)) return value;
    const made = shallow ?? shellOf(value);
    this.#positions?.set(value, this.#originals.length);
    this.#originals.push(value);
    this.#copies.push(made);
    this.#isShell.push(!shallow);
    if (this.#originals.length === FEW_OBJECTS)
      this.#positions = new Map(this.#originals.map((original, at) => [original, at]));
    return made;
  }

  #fill(shell: object, value: object): void {
    const kind = kindOf(value);
    if (kind === 'map') {
      for (const [key, item] of Map.prototype.entries.call(value))
        Map.prototype.set.call(shell, this.#copyOf(key), this.#copyOf(item));
    } else if (kind === 'set') {
      for (const item of Set.prototype.values.call(value))
        Set.prototype.add.call(shell, this.#copyOf(item));
    } else if (kind === 'bytes' && !classOf(value).hasCode) return;
    for (const key of kind === 'bytes' ? ownKeysOf(value) : Reflect.ownKeys(value)) {
      const field = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      if ('value' in field) {
        // A function may change its row, also one that was frozen.
        field.value = this.#copyOf(field.value);
        field.writable ||= field.enumerable;
        field.configurable ||= field.enumerable;
      }
      Object.defineProperty(shell, key, field);
    }
  }
}

/** An object of the same class, with what a built-in of its kind needs from the start. */
function shellOf(value: object): object {
  const prototype = Object.getPrototypeOf(value);
  const kind = kindOf(value);
  if (kind === 'object') return prototype === null ? Object.create(null) : {};
  if (kind === 'instance') return Object.create(prototype);
  const shell = builtInLike(value);
  // A subclass is kept, but not another realm's built-in.
  return classOf(value).hasCode ? Object.setPrototypeOf(shell, prototype) : shell;
}

function builtInLike(value: object): object {
  switch (kindOf(value)) {
    case 'array':
      return [];
    case 'date':
      return new Date(Date.prototype.getTime.call(value));
    case 'map':
      return new Map();
    case 'set':
      return new Set();
    case 'regexp':
      return new RegExp(value as RegExp);
    default:
      return bytesAs(byteTypeOf(value), Buffer.from(bytesOf(value)));
  }
}

/** The built-in class of some bytes, such as `Float64Array`. */
export function byteTypeOf(value: object): string {
  return Buffer.isBuffer(value) ? 'Buffer' : Object.prototype.toString.call(value).slice(8, -1);
}

export function bytesAs(type: string, bytes: Buffer): object {
  if (type === 'Buffer') return bytes;
  const { buffer } = new Uint8Array(bytes);
  if (type === 'ArrayBuffer') return buffer;
  const View = (globalThis as Fields)[type] as new (buffer: ArrayBufferLike) => object;
  return new View(buffer);
}
