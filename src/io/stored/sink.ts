import { keepSpecimen } from '../../support/specimens.ts';
import type { Long } from '../compression/cursor.ts';

/** On longer text a call into Node is quicker than a loop. */
const LONGEST_COPIED = 32;

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView =>
  new DataView(buffer, byteOffset, length);

/** Bytes that are being written. Setting `length` back forgets what came after. */
export class ByteSink {
  length = 0;
  #bytes: Buffer = Buffer.allocUnsafe(256);
  #view = viewOf(this.#bytes);

  /** What was written. It is good until the next write. */
  get written(): Buffer {
    return this.#bytes.subarray(0, this.length);
  }

  byte(value: number): void {
    const at = this.#extend(1);
    this.#bytes[at] = value;
  }

  /** Text is written as UTF-8. */
  bytes(value: Uint8Array | string, length = sizeOf(value)): void {
    const at = this.#extend(length);
    const bytes = this.#bytes;
    if (typeof value !== 'string') bytes.set(value, at);
    else if (length !== value.length || length > LONGEST_COPIED) bytes.write(value, at, length);
    else for (let index = 0; index < length; index++) bytes[at + index] = value.charCodeAt(index);
  }

  int32(value: number): void {
    const at = this.#extend(4);
    this.#view.setInt32(at, value | 0, true);
  }

  int64(value: Long): void {
    if (typeof value === 'number') {
      this.int32(value);
      this.int32(Math.floor(value / 2 ** 32));
      return;
    }
    const at = this.#extend(8);
    this.#bytes.writeBigInt64LE(BigInt.asIntN(64, value), at);
  }

  float(value: number): void {
    const at = this.#extend(4);
    this.#bytes.writeFloatLE(value, at);
  }

  double(value: number): void {
    const at = this.#extend(8);
    this.#view.setFloat64(at, value, true);
  }

  varint(value: number): void {
    let rest = value;
    for (; rest >= 2 ** 31; rest = Math.floor(rest / 128)) this.byte((rest & 127) | 128);
    for (; rest >= 128; rest >>= 7) this.byte((rest & 127) | 128);
    this.byte(rest);
  }

  zigzag(value: Long): void {
    if (typeof value === 'number' && Math.abs(value) < 2 ** 52) {
      this.varint(value < 0 ? -2 * value - 1 : 2 * value);
      return;
    }
    let rest = (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
    for (; rest >= 128n; rest >>= 7n) this.byte(Number(rest & 127n) | 128);
    this.byte(Number(rest));
  }

  #extend(count: number): number {
    const at = this.length;
    if (at + count > this.#bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(at + count, 2 * this.#bytes.length));
      this.#bytes.copy(larger, 0, 0, at);
      this.#bytes = larger;
      this.#view = viewOf(larger);
    }
    this.length += count;
    return at;
  }
}

export function sizeOf(value: Uint8Array | string): number {
  if (typeof value !== 'string') return value.length;
  if (value.length > LONGEST_COPIED) return Buffer.byteLength(value);
  for (let at = 0; at < value.length; at++)
    if (value.charCodeAt(at) > 127) return Buffer.byteLength(value);
  return value.length;
}

keepSpecimen(new ByteSink());
