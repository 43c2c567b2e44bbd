import { copyKey, detached, isPrimitiveKey, Positions } from '../values/key-index.ts';
import { keyText } from '../values/key-text.ts';

const DIRECT_INTEGERS = 2 ** 22;

/** Numbers primitives. A small whole number is looked up by position, which beats any hash. */
class Primitives {
  /** Each number plus one, so that 0 means none. */
  direct = new Int32Array(0);
  readonly others = new Positions();

  find(key: unknown): number {
    if (typeof key === 'number' && (key & (DIRECT_INTEGERS - 1)) === key)
      return key < this.direct.length ? this.direct[key | 0] - 1 : -1;
    return this.others.get(key) ?? -1;
  }

  set(key: unknown, number: number): void {
    if (typeof key !== 'number' || (key & (DIRECT_INTEGERS - 1)) !== key) {
      this.others.set(key, number);
      return;
    }
    if (key >= this.direct.length) {
      const larger = new Int32Array(Math.max(1024, 2 ** Math.ceil(Math.log2(key + 1))));
      larger.set(this.direct);
      this.direct = larger;
    }
    this.direct[key | 0] = number + 1;
  }
}

/** `KeyIndex`, with short cuts for whole numbers and for keys of two primitives. */
export class KeyTable {
  readonly keys: unknown[] = [];
  readonly #primitives = new Primitives();
  readonly #composites = new Positions();
  readonly #parts = new Primitives();
  #partCount = 0;
  /** An open hash table of two parts' numbers and the key's number plus one. */
  #pairs = new Int32Array(3 * 16);
  #pairCount = 0;
  #mask = 15;

  /** The key's number. A new key gets the next one. */
  add(key: unknown): number {
    if (!isPrimitiveKey(key)) return this.#addComposite(key);
    const number = this.#primitives.find(key);
    if (number >= 0) return number;
    const own = detached(key);
    this.#primitives.set(own, this.keys.length);
    return this.keys.push(own) - 1;
  }

  #addComposite(key: unknown): number {
    if (
      Array.isArray(key) &&
      key.length === 2 &&
      isPrimitiveKey(key[0]) &&
      isPrimitiveKey(key[1])
    ) {
      const first = this.#part(key[0]);
      const second = this.#part(key[1]);
      const slot = this.#slotOf(first, second);
      return this.#pairs[slot + 2] > 0
        ? this.#pairs[slot + 2] - 1
        : this.#addPair(slot, first, second, key);
    }
    const text = keyText(key);
    const number = this.#composites.get(text);
    if (number !== undefined) return number;
    this.#composites.set(detached(text), this.keys.length);
    return this.keys.push(copyKey(key)) - 1;
  }

  #part(value: unknown): number {
    const number = this.#parts.find(value);
    if (number >= 0) return number;
    this.#parts.set(detached(value), this.#partCount);
    return this.#partCount++;
  }

  #slotOf(first: number, second: number): number {
    const pairs = this.#pairs;
    const hash = Math.imul(Math.imul(first, 0x9e3779b1) + second, 0x85ebca6b);
    for (let at = hash ^ (hash >>> 15); ; at++) {
      const slot = 3 * (at & this.#mask);
      if (pairs[slot + 2] === 0 || (pairs[slot] === first && pairs[slot + 1] === second))
        return slot;
    }
  }

  #addPair(slot: number, first: number, second: number, key: unknown): number {
    const number = this.keys.push(copyKey(key)) - 1;
    this.#fill(slot, first, second, number + 1);
    if (2 * ++this.#pairCount > this.#mask) {
      const old = this.#pairs;
      this.#pairs = new Int32Array(4 * old.length);
      this.#mask = 4 * this.#mask + 3;
      for (let at = 0; at < old.length; at += 3) {
        if (old[at + 2] > 0)
          this.#fill(this.#slotOf(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
      }
    }
    return number;
  }

  #fill(slot: number, first: number, second: number, entry: number): void {
    this.#pairs[slot] = first;
    this.#pairs[slot + 1] = second;
    this.#pairs[slot + 2] = entry;
  }
}
