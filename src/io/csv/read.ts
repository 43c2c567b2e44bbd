import type { CsvFileOptions } from '../../engine/plan/files.ts';
import { counted } from '../../support/text/words.ts';
import { formatValue, quote } from '../../values/format.ts';
import { type Fields, setField } from '../../values/kinds.ts';
import { Converter } from '../cells/convert.ts';
import { shapeOf } from '../cells/shape.ts';
import { type NumberedRow, type RawRow, typedRows } from '../cells/typed-rows.ts';
import type { InputFile } from '../files/input-file.ts';
import { NotText } from '../text/decode.ts';
import { located, textOf } from '../text/lines.ts';
import { preview } from '../text/preview.ts';
import { unescapeFormula } from './formulas.ts';
import { type CsvRecord, hasBrokenQuote, isBlank, recordsIn } from './records.ts';
import { sniff } from './sniff.ts';

type SchemaFields = Readonly<Record<string, unknown>>;

/** Case, spaces, dashes and underscores do not count when a header is matched to a schema. */
function loosely(name: string): string {
  return name
    .normalize()
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}

/** The field that each column fills. */
function fieldNames(headings: readonly string[], fields: SchemaFields | undefined): string[] {
  const trimmed = headings
    .slice(0, headings.findLastIndex((cell) => !isBlank(cell)) + 1)
    .map((cell, at) => cell.trim() || `_c${at}`);
  const unclaimed = Object.keys(fields ?? {}).filter((field) => !trimmed.includes(field));
  const names = trimmed.map((name) =>
    fields && Object.hasOwn(fields, name)
      ? name
      : (unclaimed.find((field) => loosely(field) === loosely(name)) ?? name),
  );
  const repeated = names.find(
    (name, at) => names.indexOf(name) < at && (!fields || Object.hasOwn(fields, name)),
  );
  if (repeated) throw new NotText(`the header has two columns for ${quote(repeated)}.`);
  const missing = Object.keys(fields ?? {}).find(
    (field) => !names.includes(field) && !shapeOf(fields?.[field]).optional,
  );
  if (missing) {
    throw new NotText(
      `the header has no column for ${quote(missing)}. It has ${formatValue(trimmed)}. If the file has no header, pass { header: false }.`,
    );
  }
  return names;
}

/** A row with nothing in it. `saveAsCsvFile` marks blank data by quoting its spaces, or its first cell alone. */
function isFiller({ cells, text }: CsvRecord): boolean {
  if (!cells.every(isBlank)) return text === '\x1a';
  return !/^""[^"]*$/.test(text) && !(text.includes('"') && cells.some((cell) => cell !== ''));
}

function* rawRows(
  records: Iterable<CsvRecord>,
  options: CsvFileOptions,
  fields: SchemaFields | undefined,
): Iterable<RawRow> {
  const { header = true, escapeFormulas = true } = options;
  let names = typeof header === 'boolean' ? undefined : header;
  if (header === false && fields) names = Object.keys(fields);
  for (const record of records) {
    const { line, text } = record;
    if (isFiller(record)) continue;
    const cells =
      escapeFormulas && text.includes("'") ? record.cells.map(unescapeFormula) : record.cells;
    if (!names && header === true) {
      names = fieldNames(cells, fields);
      continue;
    }
    names ??= cells.map((_, at) => `_c${at}`);
    if (text.includes('"') && hasBrokenQuote(record)) {
      yield {
        line,
        text,
        reason:
          'a quoted cell does not end at its closing quote. A quote inside it must be doubled.',
      };
    } else if (cells.length < names.length || !cells.slice(names.length).every(isBlank)) {
      const reason = `the row has ${counted(cells.length, 'cell')}, but there ${names.length === 1 ? 'is' : 'are'} ${counted(names.length, 'column')}.`;
      yield { line, text, reason, column: names[cells.length] };
    } else {
      const value: Fields = {};
      for (let at = 0; at < names.length; at++) setField(value, names[at], cells[at]);
      yield { line, text, value };
    }
  }
}

/** Text without its first lines. A title is dropped before parsing, so its quotes do no harm. */
function* afterLines(pieces: Iterable<string>, count: number): Iterable<string> {
  let skipping =
    count > 0 ? new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n|\\n|\\r|$)){${count}}`) : undefined;
  for (const piece of pieces) {
    yield skipping ? piece.replace(skipping, '') : piece;
    skipping = undefined;
  }
}

export function* csvRows(file: InputFile, options: CsvFileOptions): Iterable<NumberedRow> {
  const { encoding, delimiter, header = true, schema } = options;
  const { fields } = shapeOf(schema);
  const wanted = new Set(Object.keys(fields ?? {}).map(loosely));
  const namesFound = (cells: readonly string[]): number =>
    new Set(cells.map(loosely).filter((name) => wanted.has(name))).size;
  const position = { line: 1 };
  const { first, all, close } = preview(textOf(file, { encoding, guessesWestern: true }), 1);
  try {
    const dialect = sniff(first.join(''), { delimiter, hasHeader: header === true, namesFound });
    position.line = dialect.firstLine;
    const records = recordsIn(afterLines(all, dialect.firstLine - 1), dialect, position);
    const converter = new Converter(options, dialect.delimiter === ';' ? 'semicolons' : 'text');
    yield* typedRows(file.name, rawRows(records, options, fields), options, converter);
  } catch (error) {
    throw located(error, file, () => position.line);
  } finally {
    close();
  }
}
