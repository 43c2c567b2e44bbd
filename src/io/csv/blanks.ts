import { type CsvRecord, isBlank } from './records.ts';
import type { Writer } from './writers.ts';

// An empty cell is nothing, and `""` the empty string. Two kinds of writer break that rule. One quotes
// every cell. The other, as Python's and ours do, quotes the first cell of a row of nothing, lest the
// row be taken for an empty line. Where ours means the empty string there, it writes an empty line first.

export interface Habits {
  readonly writer: Writer;
  readonly quotesAll: boolean;
}

/** A line that only spaces a table out. Spark writes none, and its `,,` is a row of nulls. */
export function isFiller(
  { cells, quoted, text }: CsvRecord,
  { writer, quotesAll }: Habits,
): boolean {
  const first = cells.length > 0 ? cells[0].charCodeAt(0) : 0;
  if (first > 0x20 && first < 0x7f) return false;
  if (!cells.every(isBlank)) return text === '\x1a';
  if (writer === 'spark' && cells.length > 1) return false;
  if (!quoted) return true;
  return quotesAll && quoted.lastIndexOf(true) > 0 && cells.every((cell) => cell === '');
}

/** The positions of the cells that hold the empty string, as opposed to nothing. */
export function emptyStringsIn(
  { cells, quoted }: CsvRecord,
  { writer, quotesAll }: Habits,
  followsEmptyLine: boolean,
): number[] | undefined {
  if (!quoted || quotesAll || !cells.includes('')) return undefined;
  const marksEmptyRow = quoted.lastIndexOf(true) === 0 && cells.every((cell) => cell === '');
  const isMeant = writer === 'spark' || (writer === 'rddkit' && followsEmptyLine);
  if (marksEmptyRow && !isMeant) return undefined;
  // A callback would have V8 make a scope for every row, with or without quotes.
  const positions: number[] = [];
  for (let at = 0; at < cells.length; at++) if (quoted[at] && cells[at] === '') positions.push(at);
  return positions;
}
