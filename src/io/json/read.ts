import type { JsonFileOptions } from '../../engine/plan/files.ts';
import { BadCell } from '../cells/convention.ts';
import { Converter } from '../cells/convert.ts';
import { type NumberedRow, type RawRow, typedRows } from '../cells/typed-rows.ts';
import type { InputFile } from '../files/input-file.ts';
import { NotText } from '../text/decode.ts';
import {
  countLineEnds,
  linesIn,
  located,
  MAX_LINE_LENGTH,
  textOf,
  tooLong,
} from '../text/lines.ts';
import { preview } from '../text/preview.ts';
import { parseJson } from './parse.ts';

const NAMED_AS_LINES = /((^|[\\/])part-\d{5,}|\.jsonl|\.ndjson)(\.gz)?$/i;
const PREVIEW_PIECES = 4;

interface Position {
  line: number;
}

function rawRow(line: number, text: string): RawRow {
  try {
    return { line, text, value: parseJson(text) };
  } catch (error) {
    if (!(error instanceof BadCell)) throw error;
    const hint = text.trim() === '{' ? ' The file must have one row a line, or be one array.' : '';
    return { line, text, reason: error.message + hint };
  }
}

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

function* rowsOfLines(pieces: Iterable<string>, position: Position): Iterable<RawRow> {
  for (const lines of linesIn(pieces)) {
    for (const text of lines) {
      if (text.trim() !== '') yield rawRow(position.line, text);
      position.line++;
    }
  }
}

/** Finds where each item of the array ends, and leaves the rest to `JSON.parse`. */
function* rowsOfArray(pieces: Iterable<string>, position: Position): Iterable<RawRow> {
  let depth = 0;
  let inString = false;
  let escaped = false;
  let closed = false;
  let item = '';
  for (const piece of pieces) {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece[at];
      if (inString) {
        inString = escaped || character !== '"';
        escaped = !escaped && character === '\\';
      } else if (depth === 0) {
        if (character.trim() === '') continue;
        if (closed)
          throw new NotText(
            "there is more after the array. For one array a line, pass { format: 'lines' }.",
          );
        if (character !== '[') throw new NotText('the file does not start with an array.');
        position.line += countLineEnds(item + piece.slice(start, at));
        [depth, start, item] = [1, at + 1, ''];
      } else if (character === '"') inString = true;
      else if (character === '[' || character === '{') depth++;
      else if (depth > 1) depth -= Number(character === ']' || character === '}');
      else if (character === ',' || character === ']') {
        item += piece.slice(start, at);
        const text = item.trim();
        const line =
          position.line + countLineEnds(item.slice(0, item.length - item.trimStart().length));
        if (text !== '' || character === ',') yield rawRow(line, text);
        position.line += countLineEnds(item);
        [start, item] = [at + 1, ''];
        if (character === ']') [depth, closed] = [0, true];
      }
    }
    item += piece.slice(start);
    if (item.length > MAX_LINE_LENGTH) throw tooLong('row');
  }
  if (depth > 0) throw new NotText('the array is never closed. The file may be cut short.');
}

export function* jsonRows(file: InputFile, options: JsonFileOptions): Iterable<NumberedRow> {
  const { encoding, format } = options;
  const position = { line: 1 };
  const { first, all, close } = preview(textOf(file, { encoding }), PREVIEW_PIECES);
  try {
    const isArray = format ? format === 'array' : isOneArray(file.name, first.join(''));
    const rows = (isArray ? rowsOfArray : rowsOfLines)(all, position);
    yield* typedRows(file.name, rows, options, new Converter(options, 'typed'));
  } catch (error) {
    throw located(error, file, () => position.line);
  } finally {
    close();
  }
}
