import { anatomyOf } from '../../values/anatomy.ts';
import { copyKey, detached, isPrimitiveKey, Positions } from '../../values/key-index.ts';
import { KeyTexts } from '../../values/key-text.ts';
import { isBareList } from '../../values/kinds.ts';

const DIRECT_INTEGERS = 2 ** 22;
const SHORT_TEXT = 8;

/** An open hash table from two 32-bit integers to a number. */
class PairTable {
  /** Each slot is the two integers, then the number plus one, so that 0 means none. */
  #slots = new Int32Array(3 * 16);
  #mask = 15;
  #count = 0;

  /** The pair's number. A new pair gets `next`. */
  number(first: number, second: number, next: number): number {
    const slots = this.#slots;
    const hash = Math.imul(
      Math.imul(first, 0x9e3779b1) ^ (first >>> 15) ^ Math.imul(second, 0xc2b2ae35),
      0x85ebca6b,
    );
    for (let at = hash ^ (hash >>> 15); ; at++) {
      const slot = 3 * (at & this.#mask);
      if (slots[slot + 2] === 0) return this.#insert(slot, first, second, next);
      if (slots[slot] === first && slots[slot + 1] === second) return slots[slot + 2] - 1;
    }
  }

  #insert(slot: number, first: number, second: number, number: number): number {
    const slots = this.#slots;
    slots[slot] = first;
    slots[slot + 1] = second;
    slots[slot + 2] = number + 1;
    if (2 * ++this.#count <= this.#mask) return number;
    this.#slots = new Int32Array(2 * slots.length);
    this.#mask = 2 * this.#mask + 1;
    this.#count = 0;
    for (let at = 0; at < slots.length; at += 3)
      if (slots[at + 2] > 0) this.number(slots[at], slots[at + 1], slots[at + 2] - 1);
    return number;
  }
}

/** Numbers primitives. Small whole numbers and short ASCII strings need no Map, which is slower. */
class Primitives {
  #direct = new Int32Array(1024);
  readonly #shortTexts = new PairTable();
  readonly #others = new Positions();

  /** The value's number. A new value gets `next`. */
  number(value: unknown, next: number): number {
    if (typeof value === 'string' && value.length <= SHORT_TEXT)
      return this.#ofShortText(value, next);
    if (typeof value === 'number' && (value & (DIRECT_INTEGERS - 1)) === value)
      return this.#ofInteger(value | 0, next);
    return numberIn(this.#others, value, next);
  }

  /** Eight characters of seven bits, and the length, fit in two integers. */
  #ofShortText(text: string, next: number): number {
    let first = text.length;
    let second = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 127) return numberIn(this.#others, text, next);
      if (at < 4) first |= code << (4 + 7 * at);
      else second = (second << 7) | code;
    }
    return this.#shortTexts.number(first, second, next);
  }

  #ofInteger(integer: number, next: number): number {
    if (integer >= this.#direct.length) {
      const larger = new Int32Array(2 ** Math.ceil(Math.log2(integer + 1)));
      larger.set(this.#direct);
      this.#direct = larger;
    }
    if (this.#direct[integer] === 0) this.#direct[integer] = next + 1;
    return this.#direct[integer] - 1;
  }
}

function numberIn(positions: Positions, value: unknown, next: number): number {
  const number = positions.get(value);
  if (number !== undefined) return number;
  positions.set(detached(value), next);
  return next;
}

function hasOnlyItems(list: unknown[]): boolean {
  const { fields, hidden } = anatomyOf(list);
  return fields.length + hidden.length === 0;
}

/** `KeyIndex`, with short cuts for the commonest keys. */
export class KeyTable {
  readonly keys: unknown[] = [];
  readonly #primitives = new Primitives();
  readonly #composites = new Positions();
  readonly #texts = new KeyTexts();
  readonly #parts = new Primitives();
  readonly #pairs = new PairTable();
  #partCount = 0;

  /** The key's number. A new key gets the next one. */
  add(key: unknown): number {
    const next = this.keys.length;
    const isPrimitive = isPrimitiveKey(key);
    const number = isPrimitive ? this.#primitives.number(key, next) : this.#ofComposite(key, next);
    if (number === next) this.keys.push(isPrimitive ? detached(key) : copyKey(key));
    return number;
  }

  #ofComposite(key: unknown, next: number): number {
    if (
      Array.isArray(key) &&
      key.length === 2 &&
      isPrimitiveKey(key[0]) &&
      isPrimitiveKey(key[1]) &&
      ((key.constructor === Array && isBareList(key)) || hasOnlyItems(key))
    ) {
      return this.#pairs.number(this.#ofPart(key[0]), this.#ofPart(key[1]), next);
    }
    return numberIn(this.#composites, this.#texts.of(key), next);
  }

  #ofPart(part: unknown): number {
    const number = this.#parts.number(part, this.#partCount);
    if (number === this.#partCount) this.#partCount++;
    return number;
  }
}
