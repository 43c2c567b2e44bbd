import { basename } from 'node:path';
import type { JsonFileOptions } from '../../engine/plan/files.ts';
import type { RawRow, RowReader } from '../cells/typed-rows.ts';
import { withoutCodecEnding } from '../compression/codecs.ts';
import type { InputFile } from '../files/input-file.ts';
import { isSparkPart } from '../save/names.ts';
import { NotText } from '../text/decode.ts';
import { located, textOf } from '../text/lines.ts';
import { previewText, previewUntil } from '../text/preview.ts';
import { rowsByColumn } from './by-column.ts';
import { rawRow, rowsOfArray, rowsOfLines, rowsOfObjects } from './layouts.ts';

const NAMED_AS_LINES = /((^|[\\/])part-\d{5,}|\.jsonl|\.ndjson)$/i;
const PREVIEW_LENGTH = 256 * 1024;

/** A file that opens with `[` is one array, unless its first line is a whole row and more follow. */
function isOneArray(name: string, start: string): boolean {
  const text = start.trimStart();
  if (!text.startsWith('[')) return false;
  const [, firstLine, next] = /^([^\r\n]*)\s*(\S)?/.exec(text) as RegExpExecArray;
  const isWholeRow = 'value' in rawRow(1, firstLine);
  return isWholeRow
    ? next === undefined && !NAMED_AS_LINES.test(name)
    : firstLine.length < 2 || !NAMED_AS_LINES.test(name);
}

/** Whether the file opens with an object of several lines, as opposed to a damaged line. */
function isIndented(start: string, isAll: boolean): boolean {
  const [, firstLine, second] = /^\s*(\{[^\r\n]*)[\r\n]\s*([^\r\n]+)/.exec(start) ?? [];
  if (!firstLine || 'value' in rawRow(1, firstLine)) return false;
  try {
    const [row] = rowsOfObjects([start], { line: 1 });
    if ('value' in row) return true;
  } catch (error) {
    if (!(error instanceof NotText)) throw error;
  }
  const isRowNext = second.startsWith('{') && 'value' in rawRow(1, second);
  return !isRowNext && (firstLine.trim() === '{' || (!isAll && /[{[,]\s*$/.test(firstLine)));
}

function* unlessByColumn<Item>(
  rows: Iterable<RawRow>,
  { schema }: JsonFileOptions,
  read: (rows: Iterable<RawRow>) => Iterable<Item>,
): Iterable<Item> {
  let count = 0;
  const { first, isAll, all, close } = previewUntil(rows, () => ++count === 2);
  try {
    yield* read((isAll && first.length === 1 && rowsByColumn(first[0], schema)) || all);
  } finally {
    close();
  }
}

function layoutOf(
  file: InputFile,
  { format }: JsonFileOptions,
  start: string,
  isAll: boolean,
): typeof rowsOfLines {
  if (format ? format === 'array' : isOneArray(withoutCodecEnding(file.name), start))
    return rowsOfArray;
  return !format && isIndented(start, isAll) ? rowsOfObjects : rowsOfLines;
}

/** Whether a file has a row on each line, and more than one, which might be a table by column. */
export function isJsonLines(file: InputFile, options: JsonFileOptions): boolean {
  const text = textOf(file, { encoding: options.encoding });
  const { start, isAll, all, close } = previewText(text, PREVIEW_LENGTH);
  try {
    if (layoutOf(file, options, start, isAll) !== rowsOfLines) return false;
    const [, second] = rowsOfLines(all, { line: 1 });
    return second !== undefined;
  } finally {
    close();
  }
}

export function* readJson<Item>(
  file: InputFile,
  options: JsonFileOptions,
  read: RowReader<Item>,
): Iterable<Item> {
  const { encoding, format, schema } = options;
  const position = { line: 1 };
  const { start, isAll, all, close } = previewText(textOf(file, { encoding }), PREVIEW_LENGTH);
  try {
    const rowsOf = layoutOf(file, options, start, isAll);
    const rows = rowsOf(all, position);
    const source = isSparkPart(basename(file.name)) ? 'sparse' : 'typed';
    yield* schema && rowsOf !== rowsOfArray && !format
      ? unlessByColumn(rows, options, (found) => read(found, source))
      : read(rows, source);
  } catch (error) {
    throw located(error, file, () => position.line);
  } finally {
    close();
  }
}
