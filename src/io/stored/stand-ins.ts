import { copy } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { fileInMemory, type InputFile } from '../files/input-file.ts';
import { wholeOf } from '../text/lines.ts';
import type { Batch, Projection } from './format.ts';
import { formatOf, type StoredSpec } from './formats.ts';
import { Inference } from './infer.ts';
import { asColumns, isStruct, Misfit } from './plain.ts';
import type { StructType } from './types.ts';

function projected(
  file: InputFile,
  rows: unknown[],
  projection: Projection | undefined,
): unknown[] {
  if (!projection) return rows;
  const has = (row: unknown, name: string): boolean => isStruct(row) && Object.hasOwn(row, name);
  const typo = projection.names.find(
    (name) => !projection.mayLack(name) && !rows.some((row) => has(row, name)),
  );
  if (typo !== undefined) throw new Error(`${file.name} has no column ${formatValue(typo)}.`);
  return rows.map((row) =>
    Object.fromEntries(
      projection.names.flatMap((name) => (has(row, name) ? [[name, asColumns(row)[name]]] : [])),
    ),
  );
}

function encoded(spec: StoredSpec, { name, rows = [] }: InputFile): InputFile {
  const format = formatOf(spec);
  const inference = new Inference();
  const pieces: Buffer[] = [];
  try {
    const plainRows = rows.map((row) => inference.see(asColumns(row)));
    const schema = format.schemaFor(inference.type as StructType);
    const writer = format.writer(schema, 'none', (bytes) => pieces.push(bytes));
    for (const row of plainRows) writer.add(row);
    writer.close();
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new TypeError(
      `The rows for ${name} cannot stand in for ${format.name}: ${error.described}`,
    );
  }
  return fileInMemory(name, Buffer.concat(pieces));
}

/**
 * A job must get from rows what it would get from a file, so they go through one. A schema gets them
 * as they are: it is for the schema to find the bad ones, which no file might be able to hold.
 */
export function standInBatches(
  spec: StoredSpec,
  file: InputFile,
  projection: Projection | undefined,
): Iterable<Batch> {
  if (!spec.options.schema)
    return formatOf(spec).batchesOf(wholeOf(encoded(spec, file)), projection);
  const rows = (file.rows ?? []).map((row) => copy(row));
  return [{ rows: projected(file, rows, projection), isSuspect: false }];
}
