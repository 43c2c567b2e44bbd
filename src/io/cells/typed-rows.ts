import type { BadRow, RowFileOptions } from '../../engine/plan/files.ts';
import { parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { escapeControls, formatValue } from '../../values/format.ts';
import { abandon, isThenable } from '../../values/promises.ts';
import { previewUntil } from '../text/preview.ts';
import { AmbiguousCell, BadCell } from './convention.ts';
import { type Converter, columnOfError, type Source } from './convert.ts';

interface Found {
  readonly value: unknown;
  /** The fields that hold the empty string, in a format where empty text is otherwise nothing. */
  readonly emptyStrings?: readonly string[];
}

interface Problem {
  readonly reason: string;
  readonly column?: string;
  readonly isAmbiguous?: boolean;
}

/** A row as a CSV or JSON parser found it, or the reason why it could make nothing of it. */
export type RawRow = { readonly line: number; readonly text: string } & (Found | Problem);

/** What a format hands the rows of a file to. */
export type RowReader<Item> = (rows: Iterable<RawRow>, source: Source) => Iterable<Item>;

export type NumberedRow = readonly [line: number, row: unknown];

/** How many rows are read ahead to learn a file's decimal mark and date order. */
const SURVEYED_ROWS = 1000;
const SURVEYED_LENGTH = 8 * 2 ** 20;

/** Says of one row after another whether a survey may end with it. */
export function surveyLimit(): (row: RawRow) => boolean {
  let [rows, length] = [0, 0];
  return ({ text }) => {
    length += text.length;
    return ++rows >= SURVEYED_ROWS || length >= SURVEYED_LENGTH;
  };
}

function check(
  raw: Found,
  schema: StandardSchema,
  converter: Converter,
): { value: unknown } | Problem {
  try {
    const { value, issues } = parseWith(schema, converter.convert(raw.value, raw.emptyStrings));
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

export function reject(row: BadRow, onBadRow: RowFileOptions['onBadRow']): void {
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
  isSurveyed = false,
): Iterable<NumberedRow> {
  const surveys = schema && !isSurveyed;
  const { first, all, close } = previewUntil(rows, surveys ? surveyLimit() : () => true);
  try {
    for (const row of first) if (surveys && 'value' in row) converter.survey(row.value);
    for (const row of all) {
      const { line, text } = row;
      const result = schema && 'value' in row ? check(row, schema, converter) : row;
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
