import { load } from '../../support/load.ts';
import { ByteReader, Damaged } from './bytes.ts';

const OUTPUT_BYTES = 64 * 1024;

/** seek-bzip's public functions unpack a whole file at once. These are the steps they take. */
interface Bunzip {
  readonly reader: { read(bits: number): number };
  readonly streamCRC: number;
  _init_block(): boolean;
  _read_bunzip(): void;
}

/** Unpacks a block at a time. A file may be several streams, one after another. */
export function* fromBzip2(chunks: Iterable<Buffer>): Iterable<Buffer> {
  const Stream = load<new (input: object, output: object) => Bunzip>('seek-bzip');
  const bytes = new ByteReader(chunks);
  const input = {
    readByte: () => bytes.byte(),
    read: (into: Buffer, at: number, count: number) => bytes.bytes(count).copy(into, at),
  };
  const full: Buffer[] = [];
  let piece = Buffer.allocUnsafe(OUTPUT_BYTES);
  let length = 0;
  const flush = (): void => {
    if (length > 0) full.push(piece.subarray(0, length));
    [piece, length] = [Buffer.allocUnsafe(OUTPUT_BYTES), 0];
  };
  const writeByte = (byte: number): void => {
    piece[length++] = byte;
    if (length === OUTPUT_BYTES) flush();
  };
  try {
    while (!bytes.isAtEnd()) {
      const stream = new Stream(input, { writeByte });
      while (stream._init_block()) {
        stream._read_bunzip();
        flush();
        yield* full.splice(0);
      }
      if (stream.reader.read(32) >>> 0 !== stream.streamCRC)
        throw new Damaged('its checksum is wrong');
    }
  } catch (error) {
    throw error instanceof TypeError && 'errorCode' in error ? new Damaged(error.message) : error;
  } finally {
    bytes.close();
  }
}
