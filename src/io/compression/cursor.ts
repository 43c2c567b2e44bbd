import { Damaged } from './bytes.ts';

/** A 64-bit integer: a number, or a bigint where a number would round it. */
export type Long = number | bigint;

export function narrowed(value: bigint): Long {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

const overrun = (): Damaged => new Damaged('a value runs past the end of its bytes');

/** Reads numbers from bytes that are at hand, and never past their end. */
export class ByteCursor {
  readonly bytes: Buffer;
  at: number;

  constructor(bytes: Buffer, at = 0) {
    this.bytes = bytes;
    this.at = at;
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** Steps over some bytes, and gives where they start. */
  skip(length: number): number {
    const start = this.at;
    if (!(length >= 0 && start + length <= this.bytes.length)) throw overrun();
    this.at += length;
    return start;
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  byte(): number {
    if (this.at >= this.bytes.length) throw overrun();
    return this.bytes[this.at++];
  }

  int32(): number {
    return this.bytes.readInt32LE(this.skip(4));
  }

  int64(): Long {
    const at = this.skip(8);
    const value = this.bytes.readInt32LE(at + 4) * 2 ** 32 + this.bytes.readUInt32LE(at);
    return Number.isSafeInteger(value) ? value : this.bytes.readBigInt64LE(at);
  }

  float(): number {
    return this.bytes.readFloatLE(this.skip(4));
  }

  double(): number {
    return this.bytes.readDoubleLE(this.skip(8));
  }

  /** Seven bits a byte, without a sign. It is exact up to 2 ** 53. */
  varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Damaged('a number has more than 64 bits');
  }

  /** A varint whose lowest bit is its sign. */
  zigzag(): Long {
    const start = this.at;
    const value = this.varint();
    if (value < 2 ** 31) return (value >>> 1) ^ -(value & 1);
    if (value < 2 ** 53) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
    let wide = 0n;
    for (let at = this.at - 1; at >= start; at--)
      wide = (wide << 7n) | BigInt(this.bytes[at] & 127);
    return narrowed((wide >> 1n) ^ -(wide & 1n));
  }
}
