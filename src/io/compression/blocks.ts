import { load } from '../../support/load.ts';
import { Damaged } from './bytes.ts';
import { fromBzip2 } from './bzip2.ts';
import { fromHadoopLz4, fromLz4Block } from './lz4.ts';
import { fromXz } from './xz.ts';
import { fromZstd } from './zstd.ts';

// Codecs for a page of Parquet or a block of Avro, which is at hand as a whole.

/** `most` bounds the result. For LZ4, which does not say how long it is, it must be exact. */
export type Unpack = (bytes: Buffer, most: number) => Buffer;

interface Snappy {
  compress(bytes: Buffer): Buffer;
  uncompress(bytes: Buffer, most: number): Buffer;
}

const zlib = (): typeof import('node:zlib') => load('node:zlib');

function gathered(pieces: Iterable<Buffer>, most: number): Buffer {
  const all: Buffer[] = [];
  let length = 0;
  for (const piece of pieces) {
    length += piece.length;
    if (length > most) throw new Damaged(`it unpacks to more than ${most} bytes`);
    all.push(piece);
  }
  return all.length === 1 ? all[0] : Buffer.concat(all);
}

/** Makes a library's complaint about its input a `Damaged`. */
function through<Library>(
  name: string,
  library: () => Library,
  unpack: (library: Library, bytes: Buffer, most: number) => Buffer,
): Unpack {
  return (bytes, most) => {
    const loaded = library();
    try {
      return unpack(loaded, bytes, Math.max(most, 1));
    } catch (error) {
      throw new Damaged(`its ${name} data is not valid (${(error as Error).message})`);
    }
  };
}

const throughZlib = (
  name: string,
  method: 'gunzipSync' | 'inflateRawSync' | 'brotliDecompressSync',
): Unpack =>
  through(name, zlib, (library, bytes, maxOutputLength) =>
    library[method](bytes, { maxOutputLength }),
  );

const snappy = (): Snappy => load<Snappy>('snappyjs');

export const UNPACK = {
  none: (bytes) => bytes,
  snappy: through('Snappy', snappy, (library, bytes, most) => library.uncompress(bytes, most)),
  gzip: throughZlib('gzip', 'gunzipSync'),
  deflate: throughZlib('deflate', 'inflateRawSync'),
  brotli: throughZlib('Brotli', 'brotliDecompressSync'),
  zstd: (bytes, most) => gathered(fromZstd([bytes]), most),
  bzip2: (bytes, most) => gathered(fromBzip2([bytes]), most),
  xz: fromXz,
  lz4: fromLz4Block,
  hadoopLz4: fromHadoopLz4,
} as const satisfies Record<string, Unpack>;

export const PACK = {
  none: (bytes) => bytes,
  snappy: (bytes) => snappy().compress(bytes),
  gzip: (bytes) => zlib().gzipSync(bytes),
  deflate: (bytes) => zlib().deflateRawSync(bytes),
} as const satisfies Record<string, (bytes: Buffer) => Buffer>;

export type Packing = keyof typeof PACK;
