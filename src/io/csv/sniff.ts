import type { CsvFileOptions } from '../../engine/plan/files.ts';
import { DELIMITERS } from './delimiters.ts';
import { byLooks, byNames, type Hints as TableHints } from './find-table.ts';
import type { Dialect } from './quoting.ts';
import type { CsvRecord } from './records.ts';
import type { Quoting } from './syntax.ts';
import { type Cut, cutOf, type Sample, type Table } from './table.ts';
import { needsQuotes } from './write.ts';
import type { Writer } from './writers.ts';

export interface Hints extends TableHints, Pick<CsvFileOptions, 'quote' | 'escape' | 'comment'> {
  readonly writer: Writer;
}

export interface Sniffed extends Dialect {
  /** The line on which the header, or else the data, starts. */
  readonly firstLine: number;
  /** In a file that quotes every cell, `""` is how nothing is written. */
  readonly quotesAll: boolean;
}

function dialectFor(delimiter: string, text: string, hints: Hints): Dialect {
  const { quote = '"', escape: mark, writer, comment } = hints;
  const marks = mark ? [mark] : writer === 'spark' ? ['\\', quote] : [quote, '\\'];
  const quotings: Quoting[] = quote
    ? marks.map((one) => ({ quote, escape: one as string }))
    : [false];
  // Tab-separated files often have no quoting at all.
  const isTabbed =
    delimiter === '\t' && (text.includes('\t') || hints.named === '\t' || hints.delimiter);
  if (isTabbed && hints.quote === undefined && !mark && writer !== 'spark') quotings.push(false);
  return { delimiter, padded: false, quotings, comment, trustsFirst: writer !== undefined };
}

/** Whether a cut looks exactly as `saveAsCsvFile` writes, which quotes every other delimiter. */
function isAsSaved({ all, dialect }: Cut): boolean {
  const mayBeQuoted = (cell: string): boolean =>
    cell === '' || needsQuotes(cell) || cell.includes(dialect.delimiter[0]);
  return all.every(
    ({ cells, quoted, fault }) =>
      !fault &&
      cells.length === all[0].cells.length &&
      cells.every((cell, at) => (quoted?.[at] ? mayBeQuoted(cell) : !needsQuotes(cell))),
  );
}

function quotesAll({ first, rows }: Table, { hasHeader, writer }: Hints): boolean {
  const isNeedless = ({ cells, quoted }: CsvRecord): boolean =>
    cells.some((cell, at) => quoted?.[at] && cell !== '' && !needsQuotes(cell));
  const isAllQuoted = ({ quoted }: CsvRecord): boolean => quoted?.includes(false) === false;
  if (!rows.every(isAllQuoted) || (!hasHeader && !isAllQuoted(first))) return false;
  // A part's few cells may all have needed their quotes.
  return (!writer && isAllQuoted(first)) || [first, ...rows].some(isNeedless);
}

/** Works out from a file's start how it is delimited and quoted, and where its table begins. */
export function sniff(sample: Sample, given: Hints): Sniffed {
  const { text, firstLine } = sample;
  const hints = given.writer === 'spark' ? { ...given, seeksTitle: false } : given;
  // All delimiters that are absent read alike, so one stands for them.
  const preferred = [...new Set([hints.named ?? ',', ...DELIMITERS])];
  const absent = preferred.find((delimiter) => !text.includes(delimiter));
  const delimiters = hints.delimiter
    ? [hints.delimiter]
    : preferred.filter((one) => one === absent || text.includes(one));
  const cuts = delimiters.map((delimiter) => cutOf(sample, dialectFor(delimiter, text, hints)));
  const saved = hints.writer === 'rddkit' ? cuts.find(isAsSaved) : undefined;
  const filled = cuts.filter(({ records }) => records.length > 0);
  // A part file may also be lines of text that a job wrote, title and all.
  const lacksNames = hints.hasHeader && hints.namesFound(saved?.all[0]?.cells ?? []) === 0;
  const isTitled = saved && lacksNames && byNames([saved], hints);
  if ((saved && !isTitled) || filled.length === 0) {
    const { dialect, all } = saved ?? cuts[0];
    return { ...dialect, firstLine, quotesAll: false, width: all[0]?.cells.length };
  }

  const table = (hints.hasHeader && byNames(filled, hints)) || byLooks(filled, hints);
  const { cut, first, above, width } = table;
  const names = first.text.split(cut.dialect.delimiter).slice(1).filter(Boolean);
  const isPadded =
    hints.hasHeader &&
    cut.dialect.delimiter !== '\t' &&
    names.length > 0 &&
    names.every((name) => name.startsWith(' '));
  // Quotes in a title, or after padding, say nothing about how the table is quoted.
  const { quotings } =
    above.length > 0 || isPadded ? dialectFor(cut.dialect.delimiter, text, hints) : cut.dialect;
  return {
    ...cut.dialect,
    quotings,
    padded: isPadded,
    width,
    firstLine: above.length > 0 ? first.line : firstLine,
    quotesAll: quotesAll(table, hints),
  };
}
