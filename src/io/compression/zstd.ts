import { load } from '../../support/load.ts';
import { ByteReader, Damaged } from './bytes.ts';
import { Xxh64 } from './xxh64.ts';

const FRAME = 0xfd2fb528;
const SKIPPABLE_FRAME = 0x184d2a5;
const REPEATED_BYTE = 1;

/** Feeds fzstd a block at a time, since a few bytes can stand for any amount of output. */
function* frameOf(magic: Buffer, bytes: ByteReader): Iterable<Buffer> {
  const { Decompress } = load<typeof import('fzstd')>('fzstd');
  const output: Buffer[] = [];
  const decoder = new Decompress((block) => output.push(Buffer.from(block)));
  const flags = bytes.byte();
  const isOneSegment = (flags >> 5) & 1;
  const checksum = flags & 4 ? new Xxh64() : undefined;
  const window = bytes.bytes(1 - isOneSegment);
  const dictionary = bytes.bytes([0, 1, 2, 4][flags & 3]);
  if (dictionary.some(Boolean)) throw new Damaged('it needs a dictionary');
  const size = bytes.bytes([isOneSegment, 2, 4, 8][flags >> 6]);
  // The checksum is taken out, and checked here.
  let start = [magic, Buffer.of(flags & ~4), window, dictionary, size];
  for (let isLast = false; !isLast; start = []) {
    const header = bytes.bytes(3);
    const fields = header.readUIntLE(0, 3);
    isLast = (fields & 1) === 1;
    const body = bytes.bytes(((fields >> 1) & 3) === REPEATED_BYTE ? 1 : fields >> 3);
    try {
      decoder.push(Buffer.concat([...start, header, body]), isLast);
    } catch (error) {
      throw new Damaged((error as Error).message);
    }
    for (const block of output) checksum?.add(block);
    if (isLast && checksum && checksum.low32() !== bytes.bytes(4).readUInt32LE())
      throw new Damaged('its checksum is wrong');
    yield* output.splice(0).filter(({ length }) => length > 0);
  }
}

export function* fromZstd(chunks: Iterable<Buffer>): Iterable<Buffer> {
  const bytes = new ByteReader(chunks);
  try {
    while (!bytes.isAtEnd()) {
      const magic = bytes.bytes(4);
      if (magic.readUInt32LE() === FRAME) yield* frameOf(magic, bytes);
      else if (magic.readUInt32LE() >>> 4 === SKIPPABLE_FRAME)
        bytes.bytes(bytes.bytes(4).readUInt32LE());
      else throw new Damaged('a frame does not start as it should');
    }
  } finally {
    bytes.close();
  }
}
