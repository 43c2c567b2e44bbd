import type { ReadSpec } from '../engine/plan/files.ts';
import type { Conventions } from './cells/convention.ts';
import { Converter } from './cells/convert.ts';
import { hasKind } from './cells/shape.ts';
import { type NumberedRow, type RowReader, surveyLimit, typedRows } from './cells/typed-rows.ts';
import { readCsv } from './csv/read.ts';
import type { InputFile } from './files/input-file.ts';
import { readJson } from './json/read.ts';

export type RowSpec = ReadSpec & { format: 'csv' | 'json' };

export const hasRows = (spec: ReadSpec): spec is RowSpec =>
  spec.format === 'csv' || spec.format === 'json';

function read<Item>(spec: RowSpec, file: InputFile, reader: RowReader<Item>): Iterable<Item> {
  return spec.format === 'csv'
    ? readCsv(file, spec.options, reader)
    : readJson(file, spec.options, reader);
}

export function numberedRows(
  spec: RowSpec,
  file: InputFile,
  conventions?: Conventions,
): Iterable<NumberedRow> {
  const { options } = spec;
  return read(spec, file, (rows, source) =>
    typedRows(file.name, rows, options, new Converter(options, source, conventions)),
  );
}

/** Whether a read may meet a number or a date that has two readings. */
export function needsConventions({ options: { schema, decimal, dateOrder } }: RowSpec): boolean {
  return (
    (!decimal && hasKind(schema, ['number', 'bigint'])) ||
    (!dateOrder && hasKind(schema, ['date', 'isoDate']))
  );
}

/** Learns how a file writes numbers and dates, from its first rows or from all. */
export function survey(
  spec: RowSpec,
  file: InputFile,
  conventions: Conventions,
  extent: 'start' | 'all',
): void {
  const isEnough = surveyLimit();
  try {
    Array.from(
      read(spec, file, (rows, source) => {
        const converter = new Converter(spec.options, source, conventions);
        for (const row of rows) {
          if ('value' in row) converter.survey(row.value);
          if (extent === 'start' && isEnough(row)) break;
        }
        return [];
      }),
    );
  } catch {
    // A file that cannot be read says so when its turn comes.
  }
}
