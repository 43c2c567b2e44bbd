import type { CsvFileOptions } from '../../engine/plan/files.ts';
import { counted } from '../../support/text/words.ts';
import type { Source } from '../cells/convert.ts';
import { type Namer, namer } from '../cells/namer.ts';
import { shapeOf } from '../cells/shape.ts';
import type { RawRow, RowReader } from '../cells/typed-rows.ts';
import type { InputFile } from '../files/input-file.ts';
import { NotText } from '../text/decode.ts';
import { located } from '../text/lines.ts';
import { twoReadings } from './ambiguity.ts';
import { emptyStringsIn, type Habits, isFiller } from './blanks.ts';
import { unescapeFormula } from './formulas.ts';
import { fieldNames } from './header.ts';
import { type OpenCsv, withCsv } from './open.ts';
import { type CsvRecord, isBlank } from './records.ts';
import { isAmount } from './titles.ts';
import { writerOf } from './writers.ts';

const BROKEN_QUOTE =
  'a quoted cell does not end at its closing quote. A quote inside it must be doubled. If quotes are plain text in this file, pass { quote: false }.';

/** What the first record of a table settles. Reading that record fills this in. */
export interface Heading {
  names?: readonly string[];
  /** The record's number of cells. */
  width?: number;
  dropsIndex?: boolean;
}

function misfit({ line, text, cells }: CsvRecord, names: readonly string[]): RawRow {
  const hint = text.startsWith('#') ? " If it is a comment, pass { comment: '#' }." : '';
  const reason = `the row has ${counted(cells.length, 'cell')}, but there ${names.length === 1 ? 'is' : 'are'} ${counted(names.length, 'column')}.${hint}`;
  return { line, text, reason, column: names[cells.length] };
}

/** Fills in the heading from the record that names the columns. */
function readHeader(
  record: CsvRecord,
  cells: string[],
  { dialect }: OpenCsv,
  options: CsvFileOptions,
  heading: Heading,
): void {
  const { fields, isStrict } = shapeOf(options.schema);
  if (record.fault && record.text.search(/[\r\n]/) >= 0) throw new NotText(BROKEN_QUOTE);
  // Unless told to, Spark writes no header.
  if (
    dialect.writer === 'spark' &&
    options.header === undefined &&
    !fields &&
    cells.some(isAmount)
  ) {
    throw twoReadings(
      'the first line could be a header, or a row.',
      { option: 'header: true', records: [cells], as: 'names' },
      { option: 'header: false', records: [cells], as: 'a row' },
    );
  }
  heading.names = fieldNames(cells, dialect.width ?? 0, fields);
  // A strict schema cannot be expected to list pandas' index, which has no name.
  heading.dropsIndex =
    isStrict && isBlank(cells[0]) && !Object.hasOwn(fields ?? {}, heading.names[0]);
}

/** What it takes to make rows of the records of one table. */
interface Reading {
  readonly habits: Habits;
  readonly heading: Heading;
  readonly escapeFormulas: boolean;
  readonly allowsNulls: boolean;
  /** Set until the header has been read. */
  takeHeader: ((record: CsvRecord, cells: string[]) => void) | undefined;
  columns: { readonly names: readonly string[]; readonly named: Namer } | undefined;
}

function cellsOf({ text, cells }: CsvRecord, { escapeFormulas }: Reading): string[] {
  return escapeFormulas && text.includes("'") ? cells.map(unescapeFormula) : cells;
}

function columnsFor(cells: readonly string[], heading: Heading): NonNullable<Reading['columns']> {
  heading.names ??= cells.map((_, at) => `_c${at}`);
  return { names: heading.names, named: namer(heading.names, heading.dropsIndex ? 1 : 0) };
}

function rowOf(record: CsvRecord, followsEmptyLine: boolean, reading: Reading): RawRow {
  const { line, text } = record;
  const cells = cellsOf(record, reading);
  reading.columns ??= columnsFor(cells, reading.heading);
  const { names, named } = reading.columns;
  if (record.fault) return { line, text, reason: BROKEN_QUOTE };
  if (
    cells.length !== names.length &&
    (cells.length < names.length || !cells.slice(names.length).every(isBlank))
  )
    return misfit(record, names);
  const empty = emptyStringsIn(record, reading.habits, followsEmptyLine);
  return { line, text, value: named(cells), emptyStrings: empty && namesAt(empty, names) };
}

const namesAt = (positions: readonly number[], names: readonly string[]): string[] =>
  positions.map((at) => names[at]);

/**
 * pandas, polars and DuckDB write a row of nulls as a spreadsheet writes a spacer, so one between
 * other rows is kept where the schema allows a row of nulls.
 */
function* rowsOf(records: Iterable<CsvRecord>, reading: Reading): Iterable<RawRow> {
  const { habits, heading, allowsNulls } = reading;
  const blanks: CsvRecord[] = [];
  let emptyLine = -1;
  for (const record of records) {
    if (record.text === '') emptyLine = record.line;
    if (isFiller(record, habits)) {
      if (allowsNulls && record.cells.length === heading.width) blanks.push(record);
      continue;
    }
    if (blanks.length > 0) for (const blank of blanks.splice(0)) yield rowOf(blank, false, reading);
    heading.width ??= record.cells.length;
    if (reading.takeHeader) reading.takeHeader(record, cellsOf(record, reading));
    else yield rowOf(record, emptyLine === record.line - 1, reading);
    reading.takeHeader = undefined;
  }
}

export function rawRows(
  csv: OpenCsv,
  options: CsvFileOptions,
  heading: Heading = { names: undefined, width: undefined, dropsIndex: undefined },
): Iterable<RawRow> {
  const { writer, quotesAll } = csv.dialect;
  const { header = true, escapeFormulas = true } = options;
  const { fields } = shapeOf(options.schema);
  if (typeof header !== 'boolean') heading.names = header;
  if (header === false && fields) heading.names = Object.keys(fields);
  const allowsNulls =
    writer !== 'rddkit' &&
    !!fields &&
    Object.values(fields).every((field) => shapeOf(field).blank?.value === null);
  const takeHeader = (record: CsvRecord, cells: string[]): void =>
    readHeader(record, cells, csv, options, heading);
  return rowsOf(csv.records, {
    habits: { writer, quotesAll },
    heading,
    escapeFormulas,
    allowsNulls,
    takeHeader: !heading.names && header === true ? takeHeader : undefined,
    columns: undefined,
  });
}

export function sourceOf({ dialect }: OpenCsv, file: InputFile): Source {
  const mayHaveDecimalCommas =
    dialect.delimiter === ';' && !(dialect.writer === 'rddkit' && file.note?.().decimal);
  return mayHaveDecimalCommas ? 'semicolons' : 'text';
}

export function withNotedHeader(file: InputFile, given: CsvFileOptions): CsvFileOptions {
  const isNoted = given.header === undefined && writerOf(file.name) === 'rddkit';
  return isNoted ? { ...given, header: file.note?.().columns } : given;
}

export function* readCsv<Item>(
  file: InputFile,
  given: CsvFileOptions,
  read: RowReader<Item>,
): Iterable<Item> {
  const options = withNotedHeader(file, given);
  const position = { line: 1 };
  try {
    yield* withCsv(file, options, position, (csv) =>
      read(rawRows(csv, options), sourceOf(csv, file)),
    );
  } catch (error) {
    throw located(error, file, () => position.line);
  }
}
