import type { SaveSpec } from '../../engine/plan/files.ts';
import { copy } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { definitionOf } from '../cells/shape.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Batch, Projection, StoredFormat } from './format.ts';
import { formatOf, type StoredSpec } from './formats.ts';
import { inferred, throughFile } from './in-memory.ts';
import { asColumns, isStruct, Misfit } from './plain.ts';
import { asStored } from './untyped.ts';

function projected(
  file: InputFile,
  rows: unknown[],
  projection: Projection | undefined,
): unknown[] {
  if (!projection) return rows;
  const has = (row: unknown, name: string): boolean => isStruct(row) && Object.hasOwn(row, name);
  const columns = [...new Set(rows.filter(isStruct).flatMap(Object.keys))];
  const typo = projection.names.find(
    (name) => !columns.includes(name) && !projection.mayLack(name, columns),
  );
  if (typo !== undefined) {
    throw new Error(
      `${file.name} has no column ${formatValue(typo)}. Its columns are ${formatValue(columns, 1000)}.`,
    );
  }
  return rows.map((row) =>
    Object.fromEntries(
      projection.names.flatMap((name) => (has(row, name) ? [[name, asColumns(row)[name]]] : [])),
    ),
  );
}

function asFile<Result>(format: StoredFormat, { name }: InputFile, make: () => Result): Result {
  try {
    return make();
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new TypeError(
      `The rows for ${name} cannot stand in for ${format.name}: ${error.described}`,
    );
  }
}

/** The schema that a file of a stand-in's rows would have. */
export function schemaOfStandIn(spec: SaveSpec, file: InputFile): unknown {
  const { rows = [] } = file;
  const format = formatOf(spec);
  return rows.length > 0 ? asFile(format, file, () => inferred(format, rows).schema) : undefined;
}

/**
 * A job must get from rows what it would get from a file, so they go through one. A schema gets what
 * it gives a type as it is: it is for the schema to find the bad values, which no file might hold.
 */
export function standInBatches(
  spec: StoredSpec,
  file: InputFile,
  projection: Projection | undefined,
): Iterable<Batch> {
  const { schema } = spec.options;
  const { name, rows = [] } = file;
  const format = formatOf(spec);
  if (!schema)
    return asFile(format, file, () =>
      throughFile(format, name, inferred(format, rows), projection),
    );
  const copies = rows.map((row) => copy(row));
  const stored = asStored(format, definitionOf(schema) ? copies : copies.map(asColumns), schema);
  return [{ rows: projected(file, [...stored], projection), isSuspect: false }];
}
