// biome-ignore-all lint/suspicious/noControlCharactersInRegex: these patterns describe bytes
import { isUtf8 } from 'node:buffer';

const named = (ending: string): string => `so its name must end in ${ending}.`;
const UNPACK = 'Unpack it, or use gzip, bzip2, deflate or zstd.';
const EXPORT = 'not text. Export it as CSV or JSON, or read its bytes with binaryFiles.';
const BYTES = 'not text. binaryFiles reads its bytes.';

/** How each format starts, read as Latin-1. A mark that could begin a word needs a byte that could not. */
const FORMATS: readonly (readonly [start: RegExp, what: string])[] = [
  [/^\x1f\x8b/, `compressed with gzip, ${named('.gz')}`],
  [/^BZh[1-9](1AY&SY|\x17rE8P)/, `compressed with bzip2, ${named('.bz2')}`],
  [/^(\(\xb5\/\xfd|[P-_]\*M\x18)/, `compressed with zstd, ${named('.zst')}`],
  [/^\xfd7zXZ\0/, `compressed with xz. ${UNPACK}`],
  [/^\x04"M\x18/, `compressed with LZ4. ${UNPACK}`],
  [/^(\xff\x06\0\0sNaPpY|\x82SNAPPY\0)/, `compressed with Snappy. ${UNPACK}`],
  [/^\x89LZO\0/, `compressed with LZO. ${UNPACK}`],
  [/^\x1f\x9d/, `compressed with Unix compress. ${UNPACK}`],
  [/^PK(\x03\x04|\x05\x06)/, 'a zip archive or an Excel workbook, not text. Export it as CSV.'],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook or another Office file, not text. Export it as CSV.'],
  [/^7z\xbc\xaf/, 'a 7z archive. Unpack it.'],
  [/^Rar!\x1a\x07/, 'a RAR archive. Unpack it.'],
  [/^[^\0]{1,100}\0.{156,255}(?<=^.{257})ustar/s, 'a tar archive. Unpack it.'],
  [/^PAR[1E][\0-\x08\x0e-\x1f]/, 'a Parquet file, not text. Read it with parquetFile.'],
  [/^Obj\x01/, 'an Avro file, not text. Read it with avroFile.'],
  [/^ORC(?=[^ -~]).{0,32}[\0-\x08\x0e-\x1a]/s, `an ORC file, ${EXPORT}`],
  [/^(ARROW1|FEA1)\0/, `an Arrow (Feather) file, ${EXPORT}`],
  [/^SEQ[\x01-\x06]/, `a Hadoop SequenceFile, ${EXPORT}`],
  [/^SQLite format 3\0/, `an SQLite database, ${EXPORT}`],
  [/^\x80[\x02-\x05]/, `a Python pickle, ${EXPORT}`],
  [/^\x93NUMPY/, `a NumPy array, ${EXPORT}`],
  [/^\x89HDF\r\n/, `an HDF5 file, ${EXPORT}`],
  [/^%PDF-\d\.\d.{0,8}[\x80-\xff]/s, `a PDF document, ${BYTES}`],
  [/^\x89PNG\r\n/, `a PNG image, ${BYTES}`],
  [/^\xff\xd8\xff/, `a JPEG image, ${BYTES}`],
  [/^GIF8[79]a.{0,8}[\0-\x08\x80-\xff]/s, `a GIF image, ${BYTES}`],
  [/^x(\x01|\x9c|\xda)/, `compressed with zlib, ${named('.deflate')}`],
];

/** Formats that start with no mark of their own. */
const BY_ENDING: Readonly<Record<string, string>> = {
  snappy: 'Snappy',
  lz4: 'LZ4',
  lzo: 'LZO',
  lzma: 'LZMA',
  br: 'Brotli',
};

const HEAD_BYTES = 1024;
const CONTROLS = /[\0-\x08\x0e-\x19]/;

/** Whether bytes could be UTF-8, of which the last character may be cut off. */
function startsAsUtf8(head: Buffer): boolean {
  return [0, 1, 2, 3].some(
    (cut) =>
      (cut === 0 || head.length === HEAD_BYTES) && isUtf8(head.subarray(0, -cut || undefined)),
  );
}

/** Says what a file is, if its first bytes and its name show a format that is not text. */
export function binaryFormatOf(bytes: Buffer, name = ''): string | undefined {
  const head = bytes.subarray(0, HEAD_BYTES);
  const start = head.toString('latin1');
  const what = FORMATS.find(
    ([mark]) => mark.test(start) && !(start[0] === 'x' && startsAsUtf8(head)),
  );
  if (what) return `this is ${what[1]}`;
  const ending = /\.(\w+)$/.exec(name)?.[1].toLowerCase() ?? '';
  const isPacked =
    Object.hasOwn(BY_ENDING, ending) && (CONTROLS.test(start) || !startsAsUtf8(head));
  return isPacked ? `this is compressed with ${BY_ENDING[ending]}. ${UNPACK}` : undefined;
}

/** Says so if bytes are neither UTF-8 nor, having control characters, text in any code page. */
export function unknownBinary(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, HEAD_BYTES);
  const isBinary = !startsAsUtf8(head) && CONTROLS.test(head.toString('latin1'));
  return isBinary ? `this is binary data of an unknown format, ${BYTES}` : undefined;
}
