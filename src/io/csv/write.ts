import type { CsvSaveOptions } from '../../engine/plan/files.ts';
import { keepSpecimen } from '../../support/specimens.ts';
import { quote } from '../../values/format.ts';
import { toJson } from '../../values/json.ts';
import { isObject, isRecordLike, kindOf } from '../../values/kinds.ts';
import { isStoredAsItLooks, storedFieldsOf, valuesInOrder } from '../../values/stored-fields.ts';
import { charactersOf, TextSink } from '../../values/text-sink.ts';
import { escapeFormula } from './formulas.ts';

/** Any delimiter that a reader might detect is quoted, not only the one in use. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: alone on a line, it marks the end of a DOS file
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$|^sep=|^\x1a$/i;

/** The text of each cell, a number that stands for its digits, or null where there is nothing. */
export type Cells = readonly (string | number | null)[];

export interface Columns {
  readonly names: readonly string[];
  /** Whether the names are made up, for rows that have none. */
  readonly isPositional: boolean;
}

/** These need no quotes, unless a space stands at an end or the delimiter is an unusual one. */
const PLAIN = charactersOf(/[\w.:/@+ -]/);

export function needsQuotes(text: string): boolean {
  return NEEDS_QUOTES.test(text);
}

/** The fields of a row, unless it is a list or a single value. */
function fieldsOf(row: unknown): Iterable<readonly [string, unknown]> | undefined {
  if (!isRecordLike(row)) return undefined;
  const fields = storedFieldsOf(row);
  return fields.length > 0 || kindOf(row) === 'object' ? fields : undefined;
}

function nameOfItem(at: number, length: number, columns: readonly string[] | undefined): string {
  return (columns ?? (length === 2 ? ['key', 'value'] : []))[at] ?? `_c${at}`;
}

/** An array fills columns by position, and a value that has no fields fills one. */
function cellsByName(row: unknown, columns: readonly string[] | undefined): Map<string, unknown> {
  if (Array.isArray(row))
    return new Map(row.map((cell, at) => [nameOfItem(at, row.length, columns), cell]));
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

function cellOf(value: unknown, escapesFormulas: boolean): Cells[number] {
  const isDigits = typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return isDigits ? value : cellText(value, escapesFormulas);
}

type WriteRecord = (cells: Cells, sink: TextSink) => void;

/** See blanks.ts for how a row with nothing in it is written. */
function recordWriter({ delimiter = ',', escape: mark = '"' }: CsvSaveOptions): WriteRecord {
  const isUsual = /^[,;|\t]$/.test(delimiter);
  function writeCell(cell: string, sink: TextSink): void {
    const mayBePlain = isUsual && cell !== '' && cell[0] !== ' ' && cell[cell.length - 1] !== ' ';
    if (mayBePlain && sink.textOf(PLAIN, cell)) return;
    if (cell !== '' && !needsQuotes(cell) && !overlaps(cell, delimiter)) sink.text(cell);
    else {
      const text = mark === '"' ? cell : cell.split(mark).join(mark + mark);
      sink.text(`"${text.split('"').join(`${mark}"`)}"`);
    }
  }
  return (cells, sink) => {
    if (!cells[0] && cells.every((cell, at) => cell === null || (at === 0 && cell === ''))) {
      sink.text(`${cells[0] === '' ? '\n' : ''}""${delimiter.repeat(cells.length - 1)}`);
      return;
    }
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      if (at > 0) sink.text(delimiter);
      if (typeof cell === 'number' && isUsual) sink.number(cell);
      else if (cell !== null) writeCell(`${cell}`, sink);
    }
  };
}

/** Whether a reader would find the delimiter before the end of the cell. */
function overlaps(cell: string, delimiter: string): boolean {
  return delimiter.length === 1
    ? cell.includes(delimiter)
    : (cell + delimiter).indexOf(delimiter) < cell.length;
}

export function headerLine({ names }: Columns, options: CsvSaveOptions): string {
  const sink = new TextSink();
  const cells = names.map((name) => cellText(name, options.escapeFormulas !== false));
  recordWriter(options)(cells, sink);
  return sink.toString();
}

/** Turns the rows of one partition into cells. Its columns are known once it has seen a row. */
export class PartCells {
  columns: Columns | undefined;
  readonly #options: CsvSaveOptions;
  readonly #known: readonly string[];
  /** Whether the items of an array as long as the columns fill them in order. */
  #takesLists = false;

  /** `known` are the columns of other parts, which this one takes over unless the options list them. */
  constructor(options: CsvSaveOptions, known: Columns | undefined) {
    this.#options = options;
    this.#known = known && !known.isPositional ? known.names : [];
  }

  cellsOf(row: unknown): Cells {
    const { columns: listed, escapeFormulas = true } = this.#options;
    const values = this.#valuesInOrder(row);
    if (values) {
      for (let at = 0; at < values.length; at++) values[at] = cellOf(values[at], escapeFormulas);
      return values as Cells;
    }
    const fields = cellsByName(row, listed);
    if (!this.columns) {
      const isPositional = !listed && !fieldsOf(row);
      const names = listed ?? [
        ...new Set([...(isPositional ? [] : this.#known), ...fields.keys()]),
      ];
      if (names.length === 0)
        throw new TypeError('the row has no field to write. Pass { columns }.');
      this.columns = { names, isPositional };
      this.#takesLists =
        new Set(names).size === names.length &&
        names.every((name, at) => name === nameOfItem(at, names.length, listed));
    }
    const cells = this.columns.names.map((name) => cellOf(fields.get(name), escapeFormulas));
    for (const name of this.columns.names) fields.delete(name);
    const [stray] = fields.keys();
    if (stray !== undefined)
      throw new TypeError(
        `the field ${quote(stray)} has no column. List every column in { columns }.`,
      );
    return cells;
  }

  /** A row's values, if it has just the columns and in their order, as most rows do. */
  #valuesInOrder(row: unknown): unknown[] | undefined {
    const names = this.columns?.names;
    if (!names || !isObject(row)) return undefined;
    if (Array.isArray(row)) {
      const fits = this.#takesLists && row.length === names.length && !row.includes(undefined);
      return fits ? [...row] : undefined;
    }
    return isStoredAsItLooks(row) ? valuesInOrder(row, names) : undefined;
  }
}

/** Writes the records of one part, without their line ends. The header comes with the first. */
export function csvWriter(columns: () => Columns, options: CsvSaveOptions): WriteRecord {
  const write = recordWriter(options);
  let needsHeader = options.header !== false;
  return (cells, sink) => {
    if (needsHeader) sink.text(`${headerLine(columns(), options)}\n`);
    needsHeader = false;
    write(cells, sink);
  };
}

keepSpecimen(new PartCells({}, undefined));
