import { keepSpecimen } from '../support/specimens.ts';
import { anatomyOf } from './anatomy.ts';
import { classIdOf, type FieldLayout, fieldLayoutOf, layoutFor } from './field-layout.ts';
import { type Fields, isBareDate, isBareList, kindOf } from './kinds.ts';
import { ABSENT, PrimitiveNumbers } from './primitive-numbers.ts';
import { WordTable } from './word-table.ts';

const MAX_DEPTH = 12;

// Each part of a key starts with one of these, in the low bits of a word.
const [INTEGER, FLOAT, NUMBERED, DATE, LIST, RECORD] = [0, 1, 2, 3, 4, 5];
const TAG_BITS = 3;

const float = new Float64Array(1);
const floatHalves = new Int32Array(float.buffer);

/**
 * Numbers keys part by part, without writing their text. It takes trees of lists, records and Dates,
 * and takes either all the keys that have one text or none of them.
 */
export class KeyWords {
  readonly #table = new WordTable();
  readonly #parts = new PrimitiveNumbers();
  #partCount = 0;
  readonly #words: number[] = [];
  #length = 0;
  #adds = true;
  #lastLayout: FieldLayout | undefined;
  #lastLayoutNumber = 0;

  /** The key's number, where a new key gets `next`. Nothing, if the key is of another kind. */
  number(key: object, next: number): number | undefined {
    this.#start(next);
    return this.#writeObject(key, 0)
      ? this.#table.number(this.#words, this.#length, next)
      : undefined;
  }

  /** The same for a key whose items, or whose fields in the layout's `order`, the caller already knows. */
  numberOfParts(
    parts: readonly unknown[],
    layout: FieldLayout | undefined,
    next: number,
  ): number | undefined {
    this.#start(next);
    if (layout) this.#putLayout(layout);
    else this.#put(LIST | (parts.length << TAG_BITS));
    return this.#writeAll(parts, 0)
      ? this.#table.number(this.#words, this.#length, next)
      : undefined;
  }

  #start(next: number): void {
    this.#length = 0;
    this.#adds = next !== ABSENT;
  }

  #put(word: number): void {
    this.#words[this.#length++] = word;
  }

  #write(part: unknown, depth: number): boolean {
    if (typeof part === 'number') this.#writeNumber(part);
    else if (typeof part === 'object' && part !== null) return this.#writeObject(part, depth + 1);
    else if (typeof part === 'function' || typeof part === 'symbol') return false;
    else {
      this.#put(NUMBERED);
      this.#put(this.#numberOf(part));
    }
    return true;
  }

  #writeNumber(number: number): void {
    if ((number | 0) === number) {
      this.#put(INTEGER);
      this.#put(number | 0);
      return;
    }
    // NaN has many patterns of bits.
    float[0] = Number.isNaN(number) ? 0 : number;
    this.#put(FLOAT);
    this.#put(floatHalves[0]);
    this.#put(floatHalves[1]);
  }

  #numberOf(part: unknown): number {
    const number = this.#parts.number(part, this.#adds ? this.#partCount : ABSENT);
    if (number === this.#partCount) this.#partCount++;
    return number;
  }

  #writeObject(part: object, depth: number): boolean {
    if (depth > MAX_DEPTH) return false;
    if (Array.isArray(part)) {
      if (part.constructor === Array && isBareList(part)) return this.#writeList(part, depth);
    } else if (isBareDate(part)) return this.#writeDate(part.getTime());
    const layout = fieldLayoutOf(part);
    return layout ? this.#writeRecord(part as Fields, layout, depth) : this.#writeAny(part, depth);
  }

  #writeList(items: ArrayLike<unknown>, depth: number): boolean {
    this.#put(LIST | (items.length << TAG_BITS));
    return this.#writeAll(items, depth);
  }

  #writeAll(items: ArrayLike<unknown>, depth: number): boolean {
    for (let at = 0; at < items.length; at++) if (!this.#write(items[at], depth)) return false;
    return true;
  }

  #writeDate(time: number): boolean {
    this.#put(DATE);
    this.#writeNumber(time);
    return true;
  }

  #putLayout(layout: FieldLayout): void {
    if (layout !== this.#lastLayout || this.#lastLayoutNumber === ABSENT) {
      this.#lastLayout = layout;
      this.#lastLayoutNumber = this.#numberOf(layout.signature);
    }
    this.#put(RECORD);
    this.#put(this.#lastLayoutNumber);
  }

  #writeRecord(fields: Fields, layout: FieldLayout, depth: number): boolean {
    this.#putLayout(layout);
    const { names, order } = layout;
    for (let at = 0; at < order.length; at++)
      if (!this.#write(fields[names[order[at]]], depth)) return false;
    return true;
  }

  /** A subclass, an object of another realm or one with hidden parts may equal an ordinary one. */
  #writeAny(part: object, depth: number): boolean {
    const kind = kindOf(part);
    const { atom, items, fields, hidden, isUnreadable } = anatomyOf(part);
    const named = [...fields, ...hidden];
    if (kind === 'array') return named.length === 0 && this.#writeList(items ?? [], depth);
    if (kind === 'date') return named.length === 0 && this.#writeDate(atom as number);
    if (atom !== undefined || items || isUnreadable) return false;
    if (kind !== 'object' && named.length === 0) return false;
    const record = Object.fromEntries(named);
    const names = Object.keys(record);
    if (names.length < named.length) return false;
    return this.#writeRecord(
      record,
      layoutFor(kind === 'object' ? '' : classIdOf(part), names),
      depth,
    );
  }
}

keepSpecimen(new KeyWords());
