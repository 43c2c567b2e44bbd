import type { CsvSaveOptions } from '../../engine/plan/files.ts';
import { quote } from '../../values/format.ts';
import { toJson } from '../../values/json.ts';
import { isRecordLike, kindOf } from '../../values/kinds.ts';
import { storedFieldsOf } from '../../values/stored-fields.ts';
import { escapeFormula } from './formulas.ts';

/** Any delimiter that a reader might detect is quoted, not only the one in use. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: alone on a line, it marks the end of a DOS file
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$|^sep=|^\x1a$/i;

/** The text of each cell, or null where there is nothing. */
export type Cells = readonly (string | null)[];

export interface Columns {
  readonly names: readonly string[];
  /** Whether the names are made up, for rows that have none. */
  readonly isPositional: boolean;
}

export function needsQuotes(text: string): boolean {
  return NEEDS_QUOTES.test(text);
}

/** The fields of a row, unless it is a list or a single value. */
function fieldsOf(row: unknown): Iterable<readonly [string, unknown]> | undefined {
  if (!isRecordLike(row)) return undefined;
  const fields = storedFieldsOf(row);
  return fields.length > 0 || kindOf(row) === 'object' ? fields : undefined;
}

/** An array fills columns by position, and a value that has no fields fills one. */
function cellsByName(row: unknown, columns: readonly string[] | undefined): Map<string, unknown> {
  if (Array.isArray(row)) {
    const names = columns ?? (row.length === 2 ? ['key', 'value'] : []);
    return new Map(row.map((cell, at) => [names[at] ?? `_c${at}`, cell]));
  }
  return new Map(fieldsOf(row) ?? [[columns?.[0] ?? 'value', row]]);
}

export function cellText(cell: unknown, escapesFormulas: boolean): string | null {
  if (cell === null || cell === undefined) return null;
  if (typeof cell === 'string') return escapesFormulas ? escapeFormula(cell) : cell;
  if (typeof cell === 'number' && !Number.isFinite(cell)) return String(cell);
  if (typeof cell === 'function' || typeof cell === 'symbol')
    throw new TypeError(`a ${typeof cell} cannot be written as CSV.`);
  const json = toJson(cell);
  return json.startsWith('"') ? cellText(JSON.parse(json), escapesFormulas) : json;
}

/** A record as text. See blanks.ts for how a row with nothing in it is written. */
export function lineOf(
  cells: Cells,
  { delimiter = ',', escape: mark = '"' }: CsvSaveOptions,
): string {
  if (cells.every((cell, at) => cell === null || (at === 0 && cell === '')))
    return `${cells[0] === '' ? '\n' : ''}""${delimiter.repeat(cells.length - 1)}`;
  const written = (cell: string | null): string => {
    if (cell === null) return '';
    const isPlain = cell !== '' && !needsQuotes(cell) && !overlaps(cell, delimiter);
    if (isPlain) return cell;
    const text = mark === '"' ? cell : cell.split(mark).join(mark + mark);
    return `"${text.split('"').join(`${mark}"`)}"`;
  };
  return cells.map(written).join(delimiter);
}

/** Whether a reader would find the delimiter before the end of the cell. */
function overlaps(cell: string, delimiter: string): boolean {
  return delimiter.length === 1
    ? cell.includes(delimiter)
    : (cell + delimiter).indexOf(delimiter) < cell.length;
}

export function headerLine({ names }: Columns, options: CsvSaveOptions): string {
  return lineOf(
    names.map((name) => cellText(name, options.escapeFormulas !== false)),
    options,
  );
}

/** Turns the rows of one partition into cells. Its columns are known once it has seen a row. */
export class PartCells {
  columns: Columns | undefined;
  readonly #options: CsvSaveOptions;
  readonly #known: readonly string[];

  /** `known` are the columns of other parts, which this one takes over unless the options list them. */
  constructor(options: CsvSaveOptions, known: Columns | undefined) {
    this.#options = options;
    this.#known = known && !known.isPositional ? known.names : [];
  }

  cellsOf(row: unknown): Cells {
    const { columns: listed, escapeFormulas = true } = this.#options;
    const fields = cellsByName(row, listed);
    if (!this.columns) {
      const isPositional = !listed && !fieldsOf(row);
      const names = listed ?? [
        ...new Set([...(isPositional ? [] : this.#known), ...fields.keys()]),
      ];
      if (names.length === 0)
        throw new TypeError('the row has no field to write. Pass { columns }.');
      this.columns = { names, isPositional };
    }
    const cells = this.columns.names.map((name) => cellText(fields.get(name), escapeFormulas));
    for (const name of this.columns.names) fields.delete(name);
    const [stray] = fields.keys();
    if (stray !== undefined)
      throw new TypeError(
        `the field ${quote(stray)} has no column. List every column in { columns }.`,
      );
    return cells;
  }
}

/** Lines under a header of their own, or none if there are no rows. */
export function* csvLines(
  rows: Iterable<Cells>,
  columns: () => Columns,
  options: CsvSaveOptions,
): Iterable<string> {
  let needsHeader = options.header !== false;
  for (const cells of rows) {
    if (needsHeader) yield headerLine(columns(), options);
    needsHeader = false;
    yield lineOf(cells, options);
  }
}
