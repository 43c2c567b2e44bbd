import { formatValue } from '../../values/format.ts';
import { UNPACK, type Unpack } from '../compression/blocks.ts';
import { Damaged } from '../compression/bytes.ts';
import { crc32 } from '../compression/crc32.ts';
import { ByteCursor } from '../compression/cursor.ts';
import { Decoding, hasOldCalendar } from '../stored/decode.ts';
import { type Batch, batchSizeAfter } from '../stored/format.ts';
import type { Split } from '../text/lines.ts';
import { blocksOf, headerOf } from './container.ts';
import { valueReader } from './decode.ts';
import { parseSchema } from './schema.ts';

const LARGEST_BLOCK = 2 ** 30;

const CODECS: Readonly<Record<string, Unpack>> = {
  null: UNPACK.none,
  deflate: UNPACK.deflate,
  bzip2: UNPACK.bzip2,
  xz: UNPACK.xz,
  zstandard: UNPACK.zstd,
  snappy(bytes, most) {
    const unpacked = UNPACK.snappy(bytes.subarray(0, -4), most);
    if (crc32(unpacked) === bytes.readInt32BE(bytes.length - 4)) return unpacked;
    throw new Damaged("a block's checksum is wrong");
  },
};

export function* batchesOf(split: Split): Iterable<Batch> {
  const header = headerOf(split.file);
  const codec = header.notes.get('avro.codec') ?? 'null';
  if (!Object.hasOwn(CODECS, codec))
    throw new Error(
      `${split.file.name} uses the codec ${formatValue(codec)}, which cannot be read.`,
    );
  const decoding = new Decoding(hasOldCalendar(header.notes));
  const read = valueReader(parseSchema(header.notes.get('avro.schema') ?? ''), decoding);
  let size = 1;
  for (const { rowCount, bytes } of blocksOf(split, header)) {
    const input = new ByteCursor(CODECS[codec](bytes, LARGEST_BLOCK));
    let left = rowCount;
    do {
      const rows: unknown[] = [];
      for (; left > 0 && rows.length < size; left--) rows.push(read(input));
      if (left === 0 && input.left > 0) throw new Damaged('a block is longer than its rows');
      yield { rows, isSuspect: decoding.hasFailed };
      decoding.hasFailed = false;
      size = batchSizeAfter(size);
    } while (left > 0);
  }
}

export function countRows(split: Split): number {
  let count = 0;
  for (const { rowCount } of blocksOf(split, headerOf(split.file))) count += rowCount;
  return count;
}
