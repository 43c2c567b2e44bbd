import type { CsvSaveOptions } from '../../engine/plan/files.ts';
import { quote } from '../../values/format.ts';
import { toJson } from '../../values/json.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import { storedFieldsOf } from '../../values/stored-fields.ts';
import { escapeFormula } from './formulas.ts';

/** Any delimiter that a reader might detect is quoted, not only the one in use. */
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$|^sep=/i;

/** An array fills columns by position, and a value that has no fields fills one. */
function cellsByName(row: unknown, columns: readonly string[] | undefined): Map<string, unknown> {
  if (Array.isArray(row)) {
    const names = columns ?? (row.length === 2 ? ['key', 'value'] : []);
    return new Map(row.map((cell, at) => [names[at] ?? `_c${at}`, cell]));
  }
  const kind = isObject(row) && kindOf(row);
  const hasFields = kind === 'object' || kind === 'instance' || kind === 'sealed';
  const fields = hasFields ? storedFieldsOf(row as object) : [];
  return new Map(
    fields.length > 0 || kind === 'object' ? fields : [[columns?.[0] ?? 'value', row]],
  );
}

function textOf(cell: unknown, escapesFormulas: boolean): string {
  if (cell === null || cell === undefined) return '';
  if (typeof cell === 'string') return escapesFormulas ? escapeFormula(cell) : cell;
  if (typeof cell === 'function' || typeof cell === 'symbol')
    throw new TypeError(`a ${typeof cell} cannot be written as CSV.`);
  const json = toJson(cell);
  return json.startsWith('"') ? textOf(JSON.parse(json), escapesFormulas) : json;
}

/** One partition as lines of CSV, under a header of its own. */
export function* csvLines(rows: Iterable<unknown>, options: CsvSaveOptions): Iterable<string> {
  const { delimiter = ',', header = true, escapeFormulas = true } = options;
  const lineOf = (cells: readonly unknown[]): string => {
    const texts = cells.map((cell) => textOf(cell, escapeFormulas));
    const isEmpty = texts.every((text) => text === '');
    const needsQuotes = (text: string, at: number): boolean =>
      NEEDS_QUOTES.test(text) || text.includes(delimiter) || (isEmpty && at === 0);
    return texts
      .map((text, at) => (needsQuotes(text, at) ? `"${text.replaceAll('"', '""')}"` : text))
      .join(delimiter);
  };
  let columns: readonly string[] | undefined;
  for (const row of rows) {
    const cells = cellsByName(row, options.columns);
    if (!columns) {
      columns = options.columns ?? [...cells.keys()];
      if (columns.length === 0)
        throw new TypeError('the row has no field to write. Pass { columns }.');
      if (header) yield lineOf(columns);
    }
    const line = lineOf(columns.map((name) => cells.get(name)));
    for (const name of columns) cells.delete(name);
    const [stray] = cells.keys();
    if (stray !== undefined)
      throw new TypeError(
        `the field ${quote(stray)} has no column. List every column in { columns }.`,
      );
    yield line;
  }
}
