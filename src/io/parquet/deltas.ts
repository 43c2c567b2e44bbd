import { Damaged } from '../compression/bytes.ts';
import { type ByteCursor, type Long, narrowed } from '../compression/cursor.ts';
import { bitsAt } from './runs.ts';

const invalid = (): Damaged => new Damaged('its delta encoding is not valid');

/** The next integer, where sums wrap round as the writer's did. */
function stepped(last: Long, least: Long, low: number, high: number, bits: 32 | 64): Long {
  if (typeof last === 'number' && typeof least === 'number' && high === 0) {
    const sum = last + least + low;
    if (Math.abs(last) + Math.abs(least) + low < 2 ** 53) return bits === 32 ? sum | 0 : sum;
  }
  const sum = BigInt(last) + BigInt(least) + BigInt(low) + (BigInt(high) << 32n);
  return narrowed(BigInt.asIntN(bits, sum));
}

/** Reads integers that are stored as differences, of which a page has room for `most`. */
export function readDeltas(input: ByteCursor, bits: 32 | 64, most: number): Long[] {
  const [blockSize, parts, count] = [input.varint(), input.varint(), input.varint()];
  const partSize = blockSize / parts;
  if (count > most || !(partSize > 0 && partSize % 8 === 0)) throw invalid();
  let last = input.zigzag();
  const values = count > 0 ? [last] : [];
  while (values.length < count) {
    const least = input.zigzag();
    for (const width of input.take(parts)) {
      const length = Math.min(partSize, count - values.length);
      if (length === 0) break;
      if (width > 64) throw invalid();
      const start = 8 * input.skip(Math.ceil((length * width) / 8));
      input.skip(Math.min(input.left, start / 8 + (partSize * width) / 8 - input.at));
      for (let at = 0, bit = start; at < length; at++, bit += width) {
        const low = bitsAt(input.bytes, bit, Math.min(width, 32)) >>> 0;
        const high = width > 32 ? bitsAt(input.bytes, bit + 32, width - 32) >>> 0 : 0;
        last = stepped(last, least, low, high, bits);
        values.push(last);
      }
    }
  }
  return values;
}
