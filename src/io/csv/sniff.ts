import { quote } from '../../values/format.ts';
import { NotText } from '../text/decode.ts';
import { type CsvRecord, type Dialect, isBlank, recordsIn } from './records.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLED_RECORDS = 100;
const MOST_TITLE_LINES = 30;
const NUMERIC = /^\s*[-+]?[\d.,]*\d\s*$/;

export interface Sniffed extends Dialect {
  /** The line on which the header, or else the data, starts. */
  readonly firstLine: number;
}

export interface Hints {
  readonly delimiter?: string;
  readonly hasHeader: boolean;
  /** How many of the schema's fields a record names. */
  namesFound?(cells: readonly string[]): number;
}

interface Reading extends Sniffed {
  /** Compared item by item; more is better. */
  readonly merit: readonly number[];
}

const filled = ({ cells }: CsvRecord): number => cells.filter((cell) => !isBlank(cell)).length;
const widthOf = ({ cells }: CsvRecord): number => cells.findLastIndex((cell) => !isBlank(cell)) + 1;

function sampleOf(text: string, delimiter: string, line: number): CsvRecord[] {
  const records: CsvRecord[] = [];
  try {
    for (const record of recordsIn([text], { delimiter, padded: false }, { line })) {
      if (filled(record) > 0 && records.push(record) === SAMPLED_RECORDS) break;
    }
  } catch (error) {
    // The sample may end inside a quote, and a real fault is reported when the file is read.
    if (!(error instanceof NotText)) throw error;
  }
  return records;
}

/** The header is the first record, unless that is a title: narrower than the names below it. */
function headerAmong(records: readonly CsvRecord[], hints: Hints): number {
  if (!hints.hasHeader) return 0;
  const top = records.slice(0, MOST_TITLE_LINES);
  const found = top.map(({ cells }) => hints.namesFound?.(cells) ?? 0);
  if (Math.max(...found) > 0) return found.indexOf(Math.max(...found));
  const at = top.findIndex((record, index) => {
    const next = records[index + 1];
    const standsApart = next && next.line > record.line + 1 && widthOf(next) > widthOf(record);
    return filled(record) > 1 && !standsApart;
  });
  if (at <= 0) return 0;
  const isTitle = ({ cells }: CsvRecord): boolean => !isBlank(cells[0]);
  const looksLikeNames =
    filled(top[at]) === widthOf(top[at]) && !top[at].cells.some((cell) => NUMERIC.test(cell));
  return looksLikeNames && top.slice(0, at).every(isTitle) ? at : 0;
}

function readingWith(delimiter: string, text: string, line: number, hints: Hints): Reading {
  const records = sampleOf(text, delimiter, line);
  const [header, ...rows] = records.slice(headerAmong(records, hints));
  if (!header) return { delimiter, padded: false, firstLine: line, merit: [0] };
  const width = widthOf(header);
  const fitting = rows.filter((row) => row.cells.length >= width && widthOf(row) <= width);
  const names = header.text.split(delimiter).slice(1).filter(Boolean);
  return {
    delimiter,
    padded:
      hints.hasHeader &&
      delimiter !== '\t' &&
      names.length > 0 &&
      names.every((name) => name.startsWith(' ')),
    firstLine: header.line,
    merit: [
      hints.namesFound?.(header.cells) ?? 0,
      Number(header.cells.length > 1),
      // Rounded, so that a few bad rows do not decide.
      Math.round((2 * (fitting.length + 1)) / (rows.length + 1)),
      -header.line,
      width,
    ],
  };
}

function byMerit(left: Reading, right: Reading): number {
  return (
    left.merit.map((score, at) => (right.merit[at] ?? 0) - score).find((gap) => gap !== 0) ?? 0
  );
}

/** Works out from a file's start how it is delimited, and where its table begins. */
export function sniff(start: string, hints: Hints): Sniffed {
  const [sepLine = '', declared] = /^"?sep=(.)"?[,;\t]*(?:\r\n|\n|\r|$)/i.exec(start) ?? [];
  const known = hints.delimiter ?? declared;
  const [best, next] = (known ? [known] : DELIMITERS)
    .map((delimiter) => readingWith(delimiter, start.slice(sepLine.length), sepLine ? 2 : 1, hints))
    .sort(byMerit);
  if (next && byMerit(best, next) === 0 && best.merit[1] === 1) {
    throw new NotText(
      `the delimiter could be ${quote(best.delimiter)} or ${quote(next.delimiter)}. Say which: { delimiter: ${quote(next.delimiter)} }.`,
    );
  }
  return best;
}
