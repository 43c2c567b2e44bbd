import { copy } from './copy.ts';
import { KeyTexts } from './key-text.ts';

/** V8 refuses more entries than this in one Map. */
const MAP_CAPACITY = 2 ** 24 - 1;

export class Positions {
  #current = new Map<unknown, number>();
  #full: Map<unknown, number>[] | undefined;

  get(key: unknown): number | undefined {
    const position = this.#current.get(key);
    if (position !== undefined || this.#full === undefined) return position;
    return this.#full.find((map) => map.has(key))?.get(key);
  }

  set(key: unknown, position: number): void {
    if (this.#current.size === MAP_CAPACITY) {
      this.#full = [...(this.#full ?? []), this.#current];
      this.#current = new Map();
    }
    this.#current.set(key, position);
  }
}

export function isPrimitiveKey(key: unknown): boolean {
  return typeof key === 'object'
    ? key === null
    : typeof key !== 'function' && typeof key !== 'symbol';
}

/** V8 keeps a longer substring as a view, which would keep the whole chunk of its file alive. */
export function detached(value: unknown): unknown {
  return typeof value === 'string' && value.length > 12 ? ` ${value}`.slice(1) : value;
}

/** A copy of a key that is to be kept for long. */
export function copyKey(key: unknown): unknown {
  const own = copy(key);
  if (own !== key && Array.isArray(own))
    for (let at = 0; at < own.length; at++)
      if (typeof own[at] === 'string') own[at] = detached(own[at]);
  return own;
}

/** Numbers distinct keys from 0 in order of arrival, comparing them by value. */
export class KeyIndex {
  readonly keys: unknown[] = [];
  readonly #texts = new KeyTexts();
  #primitives: Positions | undefined;
  #composites: Positions | undefined;

  /** The key's number, or -1. */
  find(key: unknown): number {
    const position = isPrimitiveKey(key)
      ? this.#primitives?.get(key)
      : this.#composites?.get(this.#texts.of(key));
    return position ?? -1;
  }

  /** The key's number. A new key gets the next one. */
  add(key: unknown): number {
    if (isPrimitiveKey(key)) {
      this.#primitives ??= new Positions();
      return this.#number(this.#primitives, key, key);
    }
    this.#composites ??= new Positions();
    return this.#number(this.#composites, this.#texts.of(key), key);
  }

  #number(positions: Positions, identity: unknown, key: unknown): number {
    let position = positions.get(identity);
    if (position === undefined) {
      const own = detached(identity);
      position = this.keys.push(identity === key ? own : key) - 1;
      positions.set(own, position);
    }
    return position;
  }
}
