import { Damaged } from './bytes.ts';
import { fromBzip2 } from './bzip2.ts';
import { fromDeflate, fromGzip } from './zlib.ts';
import { fromZstd } from './zstd.ts';

export interface Codec {
  readonly name: string;
  unpack(chunks: Iterable<Buffer>): Iterable<Buffer>;
}

const ZSTD: Codec = { name: 'zstd', unpack: fromZstd };
const BY_ENDING: Readonly<Record<string, Codec>> = {
  gz: { name: 'gzip', unpack: fromGzip },
  bz2: { name: 'bzip2', unpack: fromBzip2 },
  deflate: { name: 'deflate', unpack: fromDeflate },
  zst: ZSTD,
  zstd: ZSTD,
};
const ENDING = new RegExp(`\\.(${Object.keys(BY_ENDING).join('|')})$`, 'i');

/** As in Spark, a file's ending says how it is compressed. */
export function codecOf(fileName: string): Codec | undefined {
  const ending = ENDING.exec(fileName)?.[1];
  return ending === undefined ? undefined : BY_ENDING[ending.toLowerCase()];
}

export function withoutCodecEnding(fileName: string): string {
  return fileName.replace(ENDING, '');
}

export function* unpacked(name: string, codec: Codec, chunks: Iterable<Buffer>): Iterable<Buffer> {
  try {
    yield* codec.unpack(chunks);
  } catch (error) {
    if (!(error instanceof Damaged)) throw error;
    throw new Error(`${name} is not valid ${codec.name}: ${error.message}.`);
  }
}
