import { Damaged } from '../compression/bytes.ts';
import { ByteCursor, type Long } from '../compression/cursor.ts';
import type { Decoding, FromBytes } from '../stored/decode.ts';
import { DAY } from '../stored/meaning.ts';
import { readDeltas } from './deltas.ts';
import type { Element } from './elements.ts';
import { RunReader } from './runs.ts';

export const ENCODING = {
  plain: 0,
  plainDictionary: 2,
  runs: 3,
  deltas: 5,
  deltaLengths: 6,
  deltaPrefixes: 7,
  dictionary: 8,
  byteStreams: 9,
} as const;

export const JULIAN_DAY_OF_1970 = 2_440_588;
const WIDTHS: Readonly<Record<string, number>> = { int32: 4, float: 4, int64: 8, double: 8 };

export type NextValue = () => unknown;

/** Something that the file may do, but that is beyond this reader. */
export class Unsupported extends Error {}

function eachOf<Item>(items: readonly Item[]): () => Item {
  let at = 0;
  return () => {
    if (at === items.length) throw new Damaged('a page has too few values');
    return items[at++];
  };
}

/** Puts together again values whose first bytes, second bytes and so on were stored apart. */
function joinStreams(bytes: Buffer, width: number): Buffer {
  const count = bytes.length / width;
  if (!Number.isInteger(count)) throw new Damaged('a page ends in the middle of a value');
  const joined = Buffer.allocUnsafe(bytes.length);
  for (let stream = 0; stream < width; stream++)
    for (let at = 0; at < count; at++) joined[at * width + stream] = bytes[stream * count + at];
  return joined;
}

/** Reads the values of one column's pages, in any encoding. */
export class PageValues {
  readonly #element: Element;
  readonly #fromInteger: (value: Long) => unknown;
  readonly #fromBytes: FromBytes;
  #dictionary: unknown[] | undefined;

  constructor(element: Element, decoding: Decoding, hasOldInt96: boolean) {
    const { physical, meaning, length } = element;
    const fromInt96: FromBytes = (bytes, start) => {
      const days = bytes.readInt32LE(start + 8) - JULIAN_DAY_OF_1970;
      const nanoseconds = Number(new ByteCursor(bytes, start).int64());
      return decoding.date(days * DAY + Math.floor(nanoseconds / 1e6), hasOldInt96);
    };
    const isInteger = physical === 'int32' || physical === 'int64';
    const isBytes = physical === 'bytes' || physical === 'fixed';
    const bits = physical === 'int32' ? 32 : 64;
    const fromInteger = decoding.fromInteger(isInteger ? meaning : undefined, bits);
    const fromBytes = isBytes ? decoding.fromBytes(meaning, length) : fromInt96;
    if (!fromInteger || !fromBytes)
      throw new Damaged(`its schema has ${meaning?.kind} stored as ${physical}`);
    this.#element = element;
    this.#fromInteger = fromInteger;
    this.#fromBytes = fromBytes;
  }

  setDictionary(bytes: Buffer, count: number): void {
    if (count > 8 * bytes.length + 1) throw new Damaged('a dictionary has too few values');
    this.#dictionary = Array.from({ length: count }, this.#plain(bytes));
  }

  /** The page has at most `most` values. */
  open(bytes: Buffer, encoding: number, most: number): NextValue {
    const { physical = '', length } = this.#element;
    const input = new ByteCursor(bytes);
    const isBytes = physical === 'bytes' || physical === 'fixed';
    if (encoding === ENCODING.plain) return this.#plain(bytes);
    if (encoding === ENCODING.dictionary || encoding === ENCODING.plainDictionary)
      return this.#lookedUp(new RunReader(bytes.subarray(1), input.byte()));
    if (encoding === ENCODING.runs && physical === 'boolean') {
      const runs = new RunReader(input.take(input.int32()), 1);
      return () => runs.next() === 1;
    }
    if (encoding === ENCODING.byteStreams && (length ?? WIDTHS[physical]))
      return this.#plain(joinStreams(bytes, length ?? WIDTHS[physical]));
    if (encoding === ENCODING.deltas && (physical === 'int32' || physical === 'int64')) {
      const next = eachOf(readDeltas(input, physical === 'int32' ? 32 : 64, most));
      return () => this.#fromInteger(next());
    }
    const lengths = (): (() => number) => eachOf(readDeltas(input, 32, most) as number[]);
    if (encoding === ENCODING.deltaLengths && physical === 'bytes')
      return this.#sized(input, lengths());
    if (encoding === ENCODING.deltaPrefixes && isBytes)
      return this.#prefixed(input, lengths(), lengths());
    throw new Unsupported(`encoding number ${encoding}`);
  }

  #plain(bytes: Buffer): NextValue {
    const input = new ByteCursor(bytes);
    const fromInteger = this.#fromInteger;
    switch (this.#element.physical) {
      case 'boolean': {
        let bits = 1;
        return () => {
          if (bits === 1) bits = input.byte() | 256;
          const bit = bits & 1;
          bits >>= 1;
          return bit === 1;
        };
      }
      case 'int32':
        return () => fromInteger(input.int32());
      case 'int64':
        return () => fromInteger(input.int64());
      case 'float':
        return () => input.float();
      case 'double':
        return () => input.double();
      case 'bytes':
        return this.#sized(input, () => input.int32());
      default:
        return this.#sized(input, () => this.#element.length ?? 12);
    }
  }

  #sized(input: ByteCursor, nextLength: () => number): NextValue {
    return () => this.#fromBytes(input.bytes, input.skip(nextLength()), input.at);
  }

  #prefixed(input: ByteCursor, nextShared: () => number, nextOwn: () => number): NextValue {
    let last = Buffer.alloc(0);
    return () => {
      last = Buffer.concat([new ByteCursor(last).take(nextShared()), input.take(nextOwn())]);
      if (last.length !== (this.#element.length ?? last.length))
        throw new Damaged('a value has the wrong length');
      return this.#fromBytes(last, 0, last.length);
    };
  }

  #lookedUp(indexes: RunReader): NextValue {
    const dictionary = this.#dictionary ?? [];
    return () => {
      const value = dictionary[indexes.next()];
      if (value === undefined) throw new Damaged('a value is not in its dictionary');
      if (typeof value !== 'object') return value;
      // Rows must not share what can be changed.
      if (value instanceof Uint8Array) return value.slice();
      return 'getTime' in (value as object) ? new Date((value as Date).getTime()) : value;
    };
  }
}
