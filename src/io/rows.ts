import type { ReadSpec } from '../engine/plan/files.ts';
import type { Conventions } from './cells/convention.ts';
import { Converter } from './cells/convert.ts';
import { hasKind } from './cells/shape.ts';
import { type RowReader, surveyLimit, typedBatches } from './cells/typed-rows.ts';
import { readCsv } from './csv/read.ts';
import type { InputFile } from './files/input-file.ts';
import { withFolderFields } from './folders/fields.ts';
import { readJson } from './json/read.ts';
import { readStandIn } from './stand-in-rows.ts';
import { isStored } from './stored/formats.ts';

export type RowSpec = ReadSpec & { format: 'csv' | 'json' };

export const hasRows = (spec: ReadSpec): spec is RowSpec =>
  spec.format === 'csv' || spec.format === 'json';

/** Whether its rows may be objects, which `key=value` folders can add fields to. */
export const hasFields = (spec: ReadSpec): boolean => hasRows(spec) || isStored(spec);

/** How to read one file of a spec, whose folders may stand for some of its fields. */
export function specFor<Spec extends ReadSpec>(spec: Spec, { folders }: InputFile): Spec {
  return folders && hasRows(spec)
    ? { ...spec, options: withFolderFields(spec.options, folders) }
    : spec;
}

export function readRows<Item>(
  spec: RowSpec,
  file: InputFile,
  reader: RowReader<Item>,
): Iterable<Item> {
  if (file.rows) return readStandIn(spec, file.rows, reader);
  return spec.format === 'csv'
    ? readCsv(file, spec.options, reader)
    : readJson(file, spec.options, reader);
}

/** `lines` is given the line of each row. */
export function batchedRows(
  spec: RowSpec,
  file: InputFile,
  conventions?: Conventions,
  lines?: number[],
): Iterable<unknown[]> {
  const { options } = spec;
  return readRows(spec, file, (rows, source) => {
    const converter = new Converter(options, source, conventions);
    return typedBatches(rows, { file: file.name, options, converter, lines });
  });
}

/** Whether a read may meet a number or a date that has two readings. */
export function needsConventions({ options: { schema, decimal, dateOrder } }: RowSpec): boolean {
  return (
    (!decimal && hasKind(schema, ['number', 'bigint'])) ||
    (!dateOrder && hasKind(schema, ['date', 'isoDate']))
  );
}

/** Learns from a file's first rows how it writes numbers and dates. Gives the converter that saw them. */
export function survey(
  spec: RowSpec,
  file: InputFile,
  conventions: Conventions,
): Converter | undefined {
  const isEnough = surveyLimit();
  try {
    const [converter] = readRows(spec, file, (rows, source) => {
      const converter = new Converter(spec.options, source, conventions);
      for (const row of rows) {
        if ('value' in row) converter.survey(row.value);
        if (isEnough(row)) break;
      }
      return [converter];
    });
    return converter;
  } catch {
    // A file that cannot be read says so when its turn comes.
    return undefined;
  }
}
