import type { CsvFileOptions, ReadSpec } from '../engine/plan/files.ts';
import { copy } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { toJson } from '../values/json.ts';
import { type Fields, isRecordLike, setField } from '../values/kinds.ts';
import { storedFieldsOf } from '../values/stored-fields.ts';
import { loosely, shapeOf } from './cells/shape.ts';
import type { RawRow, RowReader } from './cells/typed-rows.ts';
import { cellText } from './csv/write.ts';
import { fileInMemory, type InputFile } from './files/input-file.ts';
import { parseJson } from './json/parse.ts';

// A job must get from rows what it would get from a file. So a value keeps its type only where a zod
// schema would bring that back, and is otherwise what the format makes of it.

function isUntyped(schema: unknown): boolean {
  const { kind, choices } = shapeOf(schema);
  return kind === 'other' && !choices;
}

function withFields(row: object, change: (value: unknown, name: string) => unknown): Fields {
  const fields: Fields = {};
  for (const [name, value] of storedFieldsOf(row)) setField(fields, name, change(value, name));
  return fields;
}

export function schemaOfField(schema: unknown, name: string): unknown {
  const { fields, itemAt, choices } = shapeOf(schema);
  if (choices) return choices.map((choice) => schemaOfField(choice, name)).find(Boolean);
  return fields && Object.hasOwn(fields, name) ? fields[name] : itemAt?.(0);
}

function asJson(value: unknown, schema: unknown): unknown {
  if (isUntyped(schema)) return value === undefined ? value : parseJson(toJson(value));
  const { itemAt } = shapeOf(schema);
  if (Array.isArray(value))
    return itemAt ? value.map((item, at) => asJson(item, itemAt(at))) : value;
  return isRecordLike(value)
    ? withFields(value, (field, name) => asJson(field, schemaOfField(schema, name)))
    : value;
}

/** For each field of the rows, the name of its column as the reader sees it. */
function columnsOf(
  rows: readonly unknown[],
  { header, schema }: CsvFileOptions,
): Map<string, string> {
  const given = [...new Set(rows.flatMap(namesIn))];
  const { fields } = shapeOf(schema);
  const listed = typeof header === 'object' ? header : undefined;
  const nameAt = (at: number): string => listed?.[at] ?? `_c${at}`;
  const isByPosition = listed
    ? !given.every((name) => listed.includes(name))
    : header === false && !fields;
  const unclaimed = Object.keys(fields ?? {}).filter((field) => !given.includes(field));
  const fieldFor = (name: string): string =>
    (!(fields && name in fields) && unclaimed.find((field) => loosely(field) === loosely(name))) ||
    name;
  return new Map(given.map((name, at) => [name, isByPosition ? nameAt(at) : fieldFor(name)]));
}

function asCell(value: unknown, schema: unknown): unknown {
  if (isUntyped(schema)) return cellText(value, false) ?? '';
  const { blank, choices = [] } = shapeOf(schema);
  if (value === null && blank) return blank.value;
  // Of a union's choices, the first that takes a cell's text decides.
  const isText =
    value !== null &&
    value !== undefined &&
    shapeOf(choices[0]).kind === 'text' &&
    !shapeOf(choices[0]).values;
  return isText ? cellText(value, false) : asJson(value, schema);
}

function asCsv(row: object, columns: ReadonlyMap<string, string>, schema: unknown): Fields {
  const given = new Map(storedFieldsOf(row));
  const fields: Fields = {};
  for (const [field, name] of columns) {
    const cell = asCell(given.get(field), schemaOfField(schema, name));
    if (cell !== undefined) setField(fields, name, cell);
  }
  return fields;
}

export function readStandIn<Item>(
  { format, options }: ReadSpec & { format: 'csv' | 'json' },
  rows: readonly unknown[],
  read: RowReader<Item>,
): Iterable<Item> {
  const { schema } = options;
  const columns = columnsOf(format === 'csv' ? rows : [], options);
  function* raw(): Iterable<RawRow> {
    for (const [at, given] of rows.entries()) {
      const [row, line, text] = [copy(given), at + 1, formatValue(given)];
      if (format === 'json') yield { line, text, value: asJson(row, schema) };
      else if (isRecordLike(row)) yield { line, text, value: asCsv(row, columns, schema) };
      else yield { line, text, reason: 'a row that stands in for CSV must be an object.' };
    }
  }
  return read(raw(), 'typed');
}

export const namesIn = (row: unknown): string[] =>
  isRecordLike(row) ? storedFieldsOf(row).map(([name]) => name) : [];

/** A stand-in for a reader of text or bytes. Strings are lines, and no other rows will do. */
export function asLines(file: InputFile, { format }: ReadSpec): InputFile {
  const { rows, name } = file;
  if (!rows) return file;
  const isText = format === 'text' || format === 'wholeText';
  if (isText && rows.every((row) => typeof row === 'string'))
    return fileInMemory(name, rows.map((line) => `${line}\n`).join(''));
  throw new TypeError(
    isText
      ? `${name} is read as text, so its stand-in must be text or a list of lines, not ${formatValue(rows)}.`
      : `${name} is read as bytes, so its stand-in must be bytes or text, not rows.`,
  );
}
