import { NotText } from '../text/decode.ts';
import { countLineEnds } from '../text/lines.ts';
import { isFiller } from './blanks.ts';
import { type Dialect, QuotingJudge } from './quoting.ts';
import { type CsvRecord, isBlank, recordsIn } from './records.ts';

const SAMPLED_RECORDS = 300;

/** A file's first lines. */
export interface Sample {
  /** Ends with a whole line. */
  readonly text: string;
  readonly isAll: boolean;
  readonly firstLine: number;
}

/** A sample as one delimiter cuts it. */
export interface Cut {
  readonly sample: Sample;
  readonly dialect: Dialect;
  /** All but the empty lines. */
  readonly all: readonly CsvRecord[];
  /** Without the rows that only space the table out. */
  readonly records: readonly CsvRecord[];
}

/** One way to see a table in a sample. */
export interface Table {
  readonly cut: Cut;
  /** The records that are left out before it. */
  readonly above: readonly CsvRecord[];
  /** The header, or the first row where there is none. */
  readonly first: CsvRecord;
  readonly rows: readonly CsvRecord[];
  readonly width: number;
  /** The rows that have that many cells. */
  readonly fitting: readonly CsvRecord[];
}

export const filledIn = ({ cells }: CsvRecord): number =>
  cells.filter((cell) => !isBlank(cell)).length;

/** The number of cells, without the blank ones at the end. */
export const widthOf = ({ cells }: CsvRecord): number =>
  cells.findLastIndex((cell) => !isBlank(cell)) + 1;

export const fits = (record: CsvRecord, width: number): boolean =>
  !record.fault && record.cells.length >= width && widthOf(record) <= width;

export const isSplit = ({ first }: Table): boolean => first.cells.length > 1;

export const isClean = ({ first, rows, fitting, width }: Table): boolean =>
  fits(first, width) && fitting.length === rows.length;

export const mostlyFits = ({ first, rows, fitting }: Table): boolean =>
  !first.fault && 2 * fitting.length >= rows.length;

/** Whether an empty row lies between two records. */
export const areApart = (upper: CsvRecord, lower: CsvRecord): boolean =>
  lower.line > upper.line + countLineEnds(upper.text) + 1;

export function cutOf(sample: Sample, dialect: Dialect): Cut {
  const pass = (judge: QuotingJudge): CsvRecord[] => {
    const records: CsvRecord[] = [];
    const position = { line: sample.firstLine };
    function* pieces(): Iterable<string> {
      yield sample.text;
      if (!sample.isAll) throw new NotText('The sample ends here.');
    }
    try {
      for (const record of recordsIn(pieces(), dialect, position, judge)) {
        if (isBlank(record.text) && record.cells.length === 1) continue;
        if (record.text !== '\x1a' && records.push(record) === SAMPLED_RECORDS) break;
      }
    } catch (error) {
      // The fault is reported when the file is read. Here it only counts against this delimiter.
      if (!(error instanceof NotText)) throw error;
      if (sample.isAll)
        records.push({ line: position.line, text: '"', cells: ['"'], fault: 'unclosed' });
    }
    return records;
  };
  const judge = new QuotingJudge(dialect, true);
  let all = pass(judge);
  const narrowed = { ...dialect, quotings: judge.quotings };
  if (judge.quotings[0] !== dialect.quotings[0]) all = pass(new QuotingJudge(narrowed, true));
  const isRow = (record: CsvRecord, at: number): boolean =>
    filledIn(record) > 0 || (at > 0 && !isFiller(record, { writer: undefined, quotesAll: true }));
  return { sample, dialect: narrowed, all, records: all.filter(isRow) };
}

/** The table whose first record is the one at `index`. */
export function tableAt(cut: Cut, index: number, width: number): Table {
  const [first, ...rows] = cut.records.slice(index);
  const fitting = rows.filter((row) => fits(row, width));
  return { cut, above: cut.records.slice(0, index), first, rows, width, fitting };
}

/** The same under a header, whose blank last cells are columns only if a row fills them. */
export function headedTableAt(cut: Cut, index: number): Table {
  const header = cut.records[index];
  const named = widthOf(header);
  const { length } = header.cells;
  const widths = named < length ? cut.records.slice(index + 1).map(widthOf) : [];
  return tableAt(cut, index, Math.max(named, ...widths.filter((width) => width <= length)));
}
