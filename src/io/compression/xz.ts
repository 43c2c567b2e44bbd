import { load } from '../../support/load.ts';
import { Damaged } from './bytes.ts';
import { crc32 } from './crc32.ts';
import { ByteCursor } from './cursor.ts';
import { Lzma } from './lzma.ts';

const MAGIC = 'fd377a585a00';
const LZMA2 = 0x21;

let crc64Table: BigUint64Array | undefined;

function crc64(bytes: Buffer): Buffer {
  crc64Table ??= BigUint64Array.from({ length: 256 }, (_, byte) => {
    let sum = BigInt(byte);
    for (let bit = 0; bit < 8; bit++)
      sum = sum & 1n ? 0xc96c5795d7870f42n ^ (sum >> 1n) : sum >> 1n;
    return sum;
  });
  const halves = new Int32Array(crc64Table.buffer);
  let [low, high] = [-1, -1];
  for (const byte of bytes) {
    const at = 2 * ((low ^ byte) & 255);
    low = halves[at] ^ ((low >>> 8) | (high << 24));
    high = halves[at + 1] ^ (high >>> 8);
  }
  return Buffer.from(Int32Array.of(~low, ~high).buffer);
}

const CHECKS: Readonly<Record<number, (bytes: Buffer) => Buffer>> = {
  0: () => Buffer.alloc(0),
  1: (bytes) => Buffer.from(Int32Array.of(crc32(bytes)).buffer),
  4: crc64,
  10: (bytes) =>
    load<typeof import('node:crypto')>('node:crypto').createHash('sha256').update(bytes).digest(),
};

function fromLzma2(input: ByteCursor, most: number): Buffer {
  const size = (): number => input.take(2).readUInt16BE() + 1;
  let output = Buffer.alloc(0);
  let [origin, end] = [0, 0];
  let lzma: Lzma | undefined;
  for (let control = input.byte(); control !== 0; control = input.byte()) {
    const isPacked = control >= 0x80;
    const start = end;
    end += size() + (isPacked ? (control & 31) << 16 : 0);
    if (end > most) throw new Damaged(`it unpacks to more than ${most} bytes`);
    if (end > output.length) output = Buffer.concat([output], Math.max(end, 2 * output.length));
    if (control === 1 || control >= 0xe0) origin = start;
    if (control <= 2) {
      input.take(end - start).copy(output, start);
      continue;
    }
    const length = size();
    if (control >= 0xc0) lzma = new Lzma(input.byte());
    else if (control >= 0xa0) lzma &&= new Lzma(lzma.settings);
    if (!isPacked || !lzma) throw new Damaged('its xz data is not valid');
    lzma.unpack(input.take(length), output, origin, start, end);
  }
  return output.subarray(0, end);
}

/** Unpacks one xz stream. The packages that do this are asynchronous or native. */
export function fromXz(bytes: Buffer, most: number): Buffer {
  const input = new ByteCursor(bytes);
  const header = input.take(12);
  const check = CHECKS[header[7]];
  if (header.toString('hex', 0, 6) !== MAGIC || !check) throw new Damaged('it is not xz data');
  const blocks: Buffer[] = [];
  for (let words = input.byte(), room = most; words !== 0; words = input.byte()) {
    const head = new ByteCursor(input.take(4 * words + 3));
    const flags = head.byte();
    for (const hasSize of [0x40, 0x80]) if (flags & hasSize) head.varint();
    if (flags & 3 || head.varint() !== LZMA2) throw new Damaged('its xz filter is not LZMA2');
    const block = fromLzma2(input, room);
    input.take(-input.at & 3);
    const sum = check(block);
    if (!sum.equals(input.take(sum.length))) throw new Damaged('its checksum is wrong');
    room -= block.length;
    blocks.push(block);
  }
  return Buffer.concat(blocks);
}
