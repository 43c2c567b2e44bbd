import { parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { toJson } from '../../values/json.ts';
import { type Fields, isObject, setField } from '../../values/kinds.ts';
import { shapeOf } from '../cells/shape.ts';
import type { RawRow } from '../cells/typed-rows.ts';
import { parseJson } from './parse.ts';

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?/g;

const isRecord = (value: unknown): value is Fields => isObject(value) && !Array.isArray(value);

/**
 * pandas' `to_json()` writes one object of columns, each an object from index to cell. Gives its
 * rows where the schema shows that: it wants a plain value in one of the columns.
 */
export function rowsByColumn(
  row: RawRow,
  schema: StandardSchema | undefined,
): RawRow[] | undefined {
  const { fields } = shapeOf(schema);
  if (!schema || !fields || !('value' in row) || !isRecord(row.value)) return undefined;
  const columns = Object.entries(row.value);
  const wantsCell = ([name]: [string, unknown]): boolean =>
    Object.hasOwn(fields, name) &&
    !['object', 'record', 'other'].includes(shapeOf(fields[name]).kind);
  if (!columns.some(wantsCell) || !columns.every(([, cells]) => isRecord(cells))) return undefined;
  const indexes = new Set(columns.map(([, cells]) => JSON.stringify(Object.keys(cells as Fields))));
  if (indexes.size > 1 || !parseWith(schema, row.value).issues) return undefined;
  // An object sorts keys that are numbers, so the rows' order is read from a copy with other keys.
  const marked = row.text.replace(STRING, (text, colon) => (colon ? `"k${text.slice(1)}` : text));
  const [ordered] = Object.values(parseJson(marked) as Fields);
  return Object.keys(ordered as Fields).map((key) => {
    const value: Fields = {};
    for (const [name, cells] of columns) setField(value, name, (cells as Fields)[key.slice(1)]);
    return { line: row.line, text: toJson(value), value };
  });
}
