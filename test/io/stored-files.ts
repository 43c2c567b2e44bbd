import { readdirSync, readFileSync } from 'node:fs';
import { AVRO } from '../../src/io/avro/format.ts';
import { PARQUET } from '../../src/io/parquet/format.ts';
import { Inference } from '../../src/io/stored/infer.ts';

export const FORMATS = [
  { format: 'parquet', read: 'parquetFile', save: 'saveAsParquetFile', zlib: 'gzip' },
  { format: 'avro', read: 'avroFile', save: 'saveAsAvroFile', zlib: 'deflate' },
];

/** A file of these rows, with a row group or a block for every `step` of them. */
export function fileOf(format, rows, { step = Infinity, packing = 'snappy', schema } = {}) {
  const codec = format === 'parquet' ? PARQUET : AVRO;
  const inference = new Inference();
  if (!schema) for (const row of rows) inference.see(row);
  const pieces = [];
  const writer = codec.writer(schema ?? codec.schemaFor(inference.type), packing, (bytes) =>
    pieces.push(bytes),
  );
  for (const [at, row] of rows.entries()) {
    writer.add(row);
    if ((at + 1) % step === 0) writer.flush();
  }
  writer.close();
  return Buffer.concat(pieces);
}

/** The bytes of each file in a folder. */
export const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`)]));
