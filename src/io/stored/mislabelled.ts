import type { InputFile } from '../files/input-file.ts';
import { binaryFormatOf, unknownBinary } from '../text/binary.ts';
import { HEAD_BYTES } from '../text/lines.ts';

/** Says what a file is, by its first bytes, and how to read that. */
function whatItIs(file: InputFile): string {
  const head = Buffer.concat([...file.chunks(0, HEAD_BYTES)]);
  if (head.length === 0) return 'it is empty.';
  const start = head.toString('latin1', 0, 4);
  if (start === 'PAR1') return 'it is Parquet. Read it with parquetFile.';
  if (start === 'Obj\x01') return 'it is Avro. Read it with avroFile.';
  if (head.length < 4 && ['PAR1', 'Obj\x01'].some((mark) => mark.startsWith(start)))
    return 'it is cut short.';
  const known = /^this is (.*?)(, not text|, so its|\.)/.exec(binaryFormatOf(head) ?? '')?.[1];
  if (known) return `it is ${known}.${known.startsWith('compressed') ? ' Unpack it.' : ''}`;
  if (unknownBinary(head)) return 'it is binary data of an unknown format.';
  return 'it looks like text. Read it with csvFile, jsonFile or textFile.';
}

export function mislabelled(file: InputFile, format: 'a Parquet' | 'an Avro'): Error {
  return new Error(`${file.name} is not ${format} file: ${whatItIs(file)}`);
}
