import { Damaged } from '../compression/bytes.ts';
import type { ByteCursor } from '../compression/cursor.ts';
import type { ByteSink } from '../stored/sink.ts';

// Thrift's compact protocol, in which Parquet describes itself. Fields go by their numbers.

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, , STRUCT] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
];
const MAX_DEPTH = 32;

const invalid = (): Damaged => new Damaged('its metadata is not valid');

/** A struct that was read. A field that is asked for as what it is not means damage. */
export class Struct {
  readonly #fields = new Map<number, unknown>();

  /** `instead` may read a list's items in its own way, which are then not kept. */
  constructor(input: ByteCursor, depth = 0, instead?: Readonly<Record<number, () => void>>) {
    if (depth > MAX_DEPTH) throw invalid();
    for (let id = 0, head = input.byte(); head !== 0; head = input.byte()) {
      id = head >> 4 ? id + (head >> 4) : Number(input.zigzag());
      const type = head & 15;
      if (type === LIST && instead?.[id]) this.#fields.set(id, readList(input, instead[id]));
      else this.#fields.set(id, type <= FALSE ? type === TRUE : readValue(input, type, depth));
    }
  }

  has(id: number): boolean {
    return this.#fields.has(id);
  }

  /** The number of the one field of a union. */
  get choice(): number {
    return [...this.#fields.keys()][0];
  }

  /** An integer that is not negative. */
  count(id: number, fallback?: number): number {
    const value = this.integer(id) ?? fallback;
    if (value === undefined || value < 0) throw invalid();
    return value;
  }

  integer(id: number): number | undefined {
    const value = this.#fields.get(id);
    if (value !== undefined && !Number.isInteger(value)) throw invalid();
    return value as number | undefined;
  }

  flag(id: number, fallback: boolean): boolean {
    return (this.#fields.get(id) ?? fallback) === true;
  }

  text(id: number, fallback?: string): string {
    const value = this.#fields.get(id) ?? fallback;
    if (typeof value !== 'string' && !Buffer.isBuffer(value)) throw invalid();
    return value.toString();
  }

  struct(id: number): Struct {
    const value = this.#fields.get(id);
    if (value instanceof Struct) return value;
    throw invalid();
  }

  structs(id: number): Struct[] {
    const value = this.#fields.get(id);
    if (Array.isArray(value) && value.every((item) => item instanceof Struct)) return value;
    throw invalid();
  }
}

function readList(input: ByteCursor, readItem: (type: number) => unknown): unknown[] {
  const head = input.byte();
  const length = head >> 4 === 15 ? input.varint() : head >> 4;
  if (length > input.left) throw invalid();
  return Array.from({ length }, () => readItem(head & 15));
}

function readValue(input: ByteCursor, type: number, depth: number): unknown {
  if (type >= I16 && type <= I64) return input.zigzag();
  if (type >= TRUE && type <= BYTE) return input.byte();
  if (type === DOUBLE) return input.double();
  if (type === BINARY) return input.take(input.varint());
  if (type === STRUCT) return new Struct(input, depth + 1);
  if ((type !== LIST && type !== SET) || depth > MAX_DEPTH) throw invalid();
  return readList(input, (itemType) => readValue(input, itemType, depth + 1));
}

/** A number is written as an i32, a bigint as an i64, and `Int8Array.of(n)` as a byte. A Buffer is a struct that has been written. */
export type Written =
  boolean | number | bigint | string | Int8Array | Buffer | readonly Written[] | WrittenStruct;

export interface WrittenStruct {
  readonly [id: number]: Written | undefined;
}

function typeOf(value: Written | undefined): number {
  if (typeof value === 'boolean') return value ? TRUE : FALSE;
  if (typeof value === 'number') return I32;
  if (typeof value === 'bigint') return I64;
  if (typeof value === 'string') return BINARY;
  if (value instanceof Int8Array) return BYTE;
  return Array.isArray(value) ? LIST : STRUCT;
}

export function writeThrift(value: Written, sink: ByteSink): void {
  if (typeof value === 'boolean') return;
  if (typeof value === 'number' || typeof value === 'bigint') sink.zigzag(value);
  else if (typeof value === 'string') {
    sink.varint(Buffer.byteLength(value));
    sink.bytes(value);
  } else if (value instanceof Int8Array) sink.byte(value[0]);
  else if (Buffer.isBuffer(value)) sink.bytes(value);
  else if (Array.isArray(value)) {
    sink.byte((Math.min(value.length, 15) << 4) | typeOf(value[0]));
    if (value.length >= 15) sink.varint(value.length);
    for (const item of value) writeThrift(item, sink);
  } else {
    let last = 0;
    for (const [name, field] of Object.entries(value)) {
      if (field === undefined) continue;
      const step = Number(name) - last;
      last += step;
      sink.byte((step > 15 ? 0 : step << 4) | typeOf(field));
      if (step > 15) sink.zigzag(last);
      writeThrift(field, sink);
    }
    sink.byte(0);
  }
}
