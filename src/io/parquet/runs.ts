import { Damaged } from '../compression/bytes.ts';
import { ByteCursor } from '../compression/cursor.ts';
import type { ByteSink } from '../stored/sink.ts';

// Small integers as runs of one value and runs of packed bits: levels, and indexes into a dictionary.

export const bitsFor = (largest: number): number => 32 - Math.clz32(largest);

/** Up to 32 bits from any bit on, low bits first. The caller has checked that they are there. */
export function bitsAt(bytes: Buffer, bit: number, width: number): number {
  let at = Math.floor(bit / 8);
  let count = 8 - (bit - 8 * at);
  let value = bytes[at] >>> (8 - count);
  for (; count < width; count += 8) value |= bytes[++at] << count;
  return width === 32 ? value : value & ~(-1 << width);
}

export class RunReader {
  readonly #input: ByteCursor;
  readonly #width: number;
  #left = 0;
  #value = 0;
  /** Where the next value is, or -1 in a run of one value. */
  #bit = -1;

  constructor(bytes: Buffer, width: number) {
    if (width > 32) throw new Damaged(`it has indexes of ${width} bits`);
    this.#input = new ByteCursor(bytes);
    this.#width = width;
  }

  next(): number {
    while (this.#left === 0) this.#startRun();
    this.#left--;
    const bit = this.#bit;
    if (bit < 0) return this.#value;
    this.#bit += this.#width;
    return bitsAt(this.#input.bytes, bit, this.#width);
  }

  #startRun(): void {
    const input = this.#input;
    const width = this.#width;
    if (width === 0) {
      this.#left = Number.POSITIVE_INFINITY;
      return;
    }
    const head = input.varint();
    const count = Math.floor(head / 2);
    if (head % 2 === 0) {
      this.#left = count;
      this.#bit = -1;
      this.#value = bitsAt(input.bytes, 8 * input.skip((width + 7) >> 3), (width + 7) & ~7);
      return;
    }
    // The last run may lack its padding.
    const length = Math.min(count * width, input.left);
    this.#left = Math.floor((8 * length) / width);
    this.#bit = 8 * input.skip(length);
  }
}

export function packBits(
  values: readonly number[],
  width: number,
  sink: ByteSink,
  start = 0,
  end = values.length,
): void {
  let [held, count] = [0, 0];
  for (let at = start; at < end || (at - start) % 8 !== 0; at++) {
    held |= (at < end ? values[at] : 0) << count;
    for (count += width; count >= 8; count -= 8, held >>>= 8) sink.byte(held & 255);
  }
}

/** `width` is at most 24. */
export function writeRuns(values: readonly number[], width: number, sink: ByteSink): void {
  let packedFrom = 0;
  const packUpTo = (end: number): void => {
    if (end <= packedFrom) return;
    sink.varint(2 * Math.ceil((end - packedFrom) / 8) + 1);
    packBits(values, width, sink, packedFrom, end);
  };
  // Packed values come in eights, so a run of one value can start only after such a group.
  for (let at = 0; at < values.length; ) {
    let end = at + 1;
    while (end < values.length && values[end] === values[at]) end++;
    if (end - at < 16) {
      at += 8;
      continue;
    }
    packUpTo(at);
    sink.varint(2 * (end - at));
    for (let shift = 0; shift < width; shift += 8) sink.byte((values[at] >>> shift) & 255);
    at = packedFrom = end;
  }
  packUpTo(values.length);
}
