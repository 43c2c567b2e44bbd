import type { BadRow, RowFileOptions } from '../../engine/plan/files.ts';
import { BATCH_ROWS } from '../../support/batched.ts';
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
    const converted = converter.convert(raw.value, raw.emptyStrings);
    if (converter.misspelling) return converter.misspelling;
    const { value, issues } = parseWith(schema, converted);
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

export interface Typing {
  readonly file: string;
  readonly options: RowFileOptions;
  readonly converter: Converter;
  /** Set where the converter already knows what the first rows would show it. */
  readonly isSurveyed?: boolean;
  /** Is given the line of each good row. */
  readonly lines?: number[];
}

/** Adds good rows to a batch until it has `size`. Says whether there may be more. */
function fill(
  batch: unknown[],
  size: number,
  rows: Iterator<RawRow>,
  { file, options, converter, lines }: Typing,
  schema: StandardSchema | undefined,
): boolean {
  while (batch.length < size) {
    const next = rows.next();
    if (next.done) return false;
    const row = next.value;
    const result = schema && 'value' in row ? check(row, schema, converter) : row;
    if ('value' in result) {
      batch.push(result.value);
      lines?.push(row.line);
    } else {
      const { column, reason, isAmbiguous } = result;
      reject(
        { file, line: row.line, column: column || undefined, reason, text: row.text },
        isAmbiguous ? 'fail' : options.onBadRow,
      );
    }
  }
  return true;
}

/**
 * Converts rows and checks them against the schema. Bad ones go to `onBadRow`. Batches start small,
 * and the rows before an error are given first, so `take` sees no more than it must.
 */
export function* typedBatches(rows: Iterable<RawRow>, typing: Typing): Iterable<unknown[]> {
  const { schema } = typing.options;
  const surveys = schema && !typing.isSurveyed;
  const { first, all, close } = previewUntil(rows, surveys ? surveyLimit() : () => true);
  const rest = all[Symbol.iterator]();
  try {
    for (const row of first) if (surveys && 'value' in row) typing.converter.survey(row.value);
    for (let size = 1, hasMore = true; hasMore; size = Math.min(2 * size, BATCH_ROWS)) {
      const batch: unknown[] = [];
      try {
        hasMore = fill(batch, size, rest, typing, schema);
      } catch (error) {
        yield batch;
        throw error;
      }
      yield batch;
    }
  } finally {
    close();
  }
}
