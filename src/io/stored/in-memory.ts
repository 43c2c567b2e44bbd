import { fileInMemory } from '../files/input-file.ts';
import { wholeOf } from '../text/lines.ts';
import type { Batch, Projection, StoredFormat } from './format.ts';
import { Inference } from './infer.ts';
import { asColumns } from './plain.ts';
import type { StructType } from './types.ts';

/** Plain copies of rows, and the schema that a save would find for them. Throws a Misfit if there is none. */
export function inferred(
  format: StoredFormat,
  given: readonly unknown[],
): { rows: unknown[]; schema: unknown } {
  const inference = new Inference();
  const rows = given.map((row) => inference.see(asColumns(row)));
  return { rows, schema: format.schemaFor(inference.type as StructType) };
}

/** Writes rows to a file in memory, and reads that. Throws a Misfit if the schema cannot hold them. */
export function throughFile(
  format: StoredFormat,
  name: string,
  { rows, schema }: { readonly rows: readonly unknown[]; readonly schema: unknown },
  projection?: Projection,
): Iterable<Batch> {
  const pieces: Buffer[] = [];
  const writer = format.writer(schema, 'none', (bytes) => pieces.push(bytes));
  for (const row of rows) writer.add(row);
  writer.close();
  return format.batchesOf(wholeOf(fileInMemory(name, Buffer.concat(pieces))), projection);
}
