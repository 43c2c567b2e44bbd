import type { BadRow, RowFileOptions } from '../../engine/plan/files.ts';
import { parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { escapeControls, formatValue } from '../../values/format.ts';
import { abandon, isThenable } from '../../values/promises.ts';
import { preview } from '../text/preview.ts';
import { AmbiguousCell, BadCell } from './convention.ts';
import { type Converter, columnOfError } from './convert.ts';

interface Problem {
  readonly reason: string;
  readonly column?: string;
  readonly isAmbiguous?: boolean;
}

/** A row as a CSV or JSON parser found it, or the reason why it could make nothing of it. */
export type RawRow = { readonly line: number; readonly text: string } & (
  | { readonly value: unknown }
  | Problem
);

export type NumberedRow = readonly [line: number, row: unknown];

/** How many rows are read ahead to learn a file's decimal mark and date order. */
const SURVEYED_ROWS = 1000;

function check(
  raw: unknown,
  schema: StandardSchema,
  converter: Converter,
): { value: unknown } | Problem {
  try {
    const { value, issues } = parseWith(schema, converter.convert(raw));
    return issues ? { column: issues[0].path, reason: issues[0].message } : { value };
  } catch (error) {
    if (!(error instanceof BadCell || error instanceof AmbiguousCell)) throw error;
    return {
      column: columnOfError.get(error),
      reason: error.message,
      isAmbiguous: error instanceof AmbiguousCell,
    };
  }
}

function reject(row: BadRow, onBadRow: RowFileOptions['onBadRow']): void {
  if (typeof onBadRow !== 'function') {
    const where = `${row.file}:${row.line}${row.column ? `, column ${row.column}` : ''}`;
    throw new Error(
      `${escapeControls(`${where}: ${row.reason}`)}\n  text:       ${formatValue(row.text)}`,
    );
  }
  const answer: unknown = onBadRow(row);
  if (!isThenable(answer)) return;
  abandon(answer);
  throw new TypeError('onBadRow returned a promise, but nothing would wait for it.');
}

/** Converts rows and checks them against the schema. Bad ones go to `onBadRow`. */
export function* typedRows(
  file: string,
  rows: Iterable<RawRow>,
  { schema, onBadRow }: RowFileOptions,
  converter: Converter,
): Iterable<NumberedRow> {
  const { first, all, close } = preview(rows, schema ? SURVEYED_ROWS : 0);
  try {
    converter.survey(first.flatMap((row) => ('value' in row ? [row.value] : [])));
    for (const row of all) {
      const { line, text } = row;
      const result = schema && 'value' in row ? check(row.value, schema, converter) : row;
      if ('value' in result) yield [line, result.value];
      else {
        const { column, reason, isAmbiguous } = result;
        reject(
          { file, line, column: column || undefined, reason, text },
          isAmbiguous ? 'fail' : onBadRow,
        );
      }
    }
  } finally {
    close();
  }
}
