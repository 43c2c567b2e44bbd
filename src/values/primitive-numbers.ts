import { keepSpecimen } from '../support/specimens.ts';

/** V8 refuses more entries than this in one Map. */
const MAP_CAPACITY = 2 ** 24 - 1;
const DIRECT_INTEGERS = 2 ** 22;
const SHORT_TEXT = 8;
/** The tables take longer to set up than this many look-ups save. */
const LOOK_UPS_IN_MAP = 4096;

/** Given in place of a new number, it makes a look-up that adds nothing. */
export const ABSENT = -1;

/** V8 keeps a longer substring as a view, which would keep the whole chunk of its file alive. */
export function detached<T>(value: T): T {
  return isLongText(value) ? ([value[0], value.slice(1)].join('') as T) : value;
}

export function isLongText(value: unknown): value is string {
  return typeof value === 'string' && value.length > 12;
}

/** An open hash table from two 32-bit integers to a number. */
class PairTable {
  /** Each slot is the two integers, then the number plus one, so that 0 means none. */
  #slots = new Int32Array(3 * 16);
  #mask = 15;
  #count = 0;

  number(first: number, second: number, next: number): number {
    const slots = this.#slots;
    const hash = Math.imul(
      Math.imul(first, 0x9e3779b1) ^ (first >>> 15) ^ Math.imul(second, 0xc2b2ae35),
      0x85ebca6b,
    );
    for (let at = hash ^ (hash >>> 15); ; at++) {
      const slot = 3 * (at & this.#mask);
      if (slots[slot + 2] === 0)
        return next === ABSENT ? next : this.#insert(slot, first, second, next);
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

/** A Map from primitives to numbers, of any size. In heavy use, small integers and short texts get quicker tables. */
export class PrimitiveNumbers {
  /** Its own copy of the long text that was added last. */
  latestText: unknown;
  #map = new Map<unknown, number>();
  readonly #fullMaps: Map<unknown, number>[] = [];
  #lookUpsLeft = LOOK_UPS_IN_MAP;
  #direct: Int32Array | undefined;
  #shortTexts: PairTable | undefined;

  /** The value's number. A new value gets `next`. */
  number(value: unknown, next: number): number {
    if (this.#lookUpsLeft > 0) {
      if (--this.#lookUpsLeft > 0) return this.#inMap(value, next);
      this.#startTables();
    }
    if (typeof value === 'string') {
      if (value.length <= SHORT_TEXT) return this.#ofShortText(value, next);
    } else if (typeof value === 'number' && (value & (DIRECT_INTEGERS - 1)) === value)
      return this.#ofInteger(value | 0, next);
    return this.#inMap(value, next);
  }

  #startTables(): void {
    this.#direct = new Int32Array(1024);
    this.#shortTexts = new PairTable();
    for (const [value, number] of this.#map) this.number(value, number);
  }

  /** Eight characters of seven bits, and the length, fit in two integers. */
  #ofShortText(text: string, next: number): number {
    let first = text.length;
    let second = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 127) return this.#inMap(text, next);
      if (at < 4) first |= code << (4 + 7 * at);
      else second = (second << 7) | code;
    }
    return (this.#shortTexts as PairTable).number(first, second, next);
  }

  #ofInteger(integer: number, next: number): number {
    let direct = this.#direct as Int32Array;
    if (integer >= direct.length) {
      this.#direct = new Int32Array(2 ** Math.ceil(Math.log2(integer + 1)));
      this.#direct.set(direct);
      direct = this.#direct;
    }
    if (direct[integer] === 0) direct[integer] = next + 1;
    return direct[integer] - 1;
  }

  #inMap(value: unknown, next: number): number {
    return this.#map.get(value) ?? this.#notInLatestMap(value, next);
  }

  #notInLatestMap(value: unknown, next: number): number {
    for (const map of this.#fullMaps) if (map.has(value)) return map.get(value) as number;
    if (next === ABSENT) return next;
    if (this.#map.size === MAP_CAPACITY) {
      this.#fullMaps.push(this.#map);
      this.#map = new Map();
    }
    this.latestText = detached(value);
    this.#map.set(this.latestText, next);
    return next;
  }
}

keepSpecimen(new PairTable());
