import type { CsvFileOptions } from '../../engine/plan/files.ts';
import { twoReadings } from './ambiguity.ts';
import {
  checkQuotes,
  checkTrailingCommas,
  chooseAmong,
  DELIMITERS,
  eitherDelimiter,
  type Preferences,
  wholeLines,
} from './delimiters.ts';
import type { Dialect } from './quoting.ts';
import type { CsvRecord } from './records.ts';
import type { Quoting } from './syntax.ts';
import {
  areApart,
  type Cut,
  cutOf,
  fits,
  headedTableAt,
  isClean,
  isSplit,
  mostlyFits,
  type Sample,
  type Table,
  tableAt,
  widthOf,
} from './table.ts';
import {
  type Finding,
  findHeader,
  hasRowsAbove,
  headerRange,
  isComment,
  isProse,
  standsOut,
  tableBelowSentence,
} from './titles.ts';
import { needsQuotes } from './write.ts';
import type { Writer } from './writers.ts';

export interface Hints
  extends Preferences,
    Pick<CsvFileOptions, 'delimiter' | 'quote' | 'escape' | 'comment'> {
  readonly writer: Writer;
  /** False where the user has said how many lines to skip. */
  readonly seeksTitle: boolean;
  /** For a file without a header, the number of columns, if it is known. */
  readonly columnCount?: number;
  /** How many of the schema's fields a record names. */
  namesFound(cells: readonly string[]): number;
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

function titleOrTable(table: Table, rival: Table, whole = table): Error {
  const shown = ({ above, first, rows }: Table, { first: { line } }: Table) => ({
    option: `skipLines: ${above.length > 0 ? line - 1 : 0}`,
    records: [first, ...rows].map(({ cells }) => cells),
  });
  const lines =
    rival.above.length > 1 ? `the lines above line ${rival.first.line}` : 'the first line';
  return twoReadings(
    `${lines} could be a title, or part of the table.`,
    shown(whole, table),
    shown(rival, rival),
  );
}

/** The table under the record that names most of the schema's fields, if that settles it. */
function byNames(cuts: readonly Cut[], hints: Hints): Table | undefined {
  const found = cuts.flatMap((cut) =>
    cut.records
      .slice(0, hints.seeksTitle ? headerRange(cut) : 1)
      .map((record, index) => ({ cut, record, index, count: hints.namesFound(record.cells) })),
  );
  const most = Math.max(0, ...found.map(({ count }) => count));
  if (most === 0) return undefined;
  const best = found.filter(({ count }) => count === most);
  const line = Math.min(...best.map(({ record }) => record.line));
  const tables = best
    .filter(({ record }) => record.line === line)
    .map(({ cut, index }) => headedTableAt(cut, index));
  // A title may happen to be the name of a field.
  if (
    best.some(({ record }) => widthOf(record) > 1) &&
    tables.every(({ first }) => widthOf(first) === 1)
  )
    return undefined;
  const split = tables.filter(isSplit);
  const table = split.length > 0 ? chooseAmong(split, hints) : oneColumn(tables, hints);
  if (hasRowsAbove(table)) throw titleOrTable(headedTableAt(table.cut, 0), table);
  return table;
}

function oneColumn(tables: readonly Table[], hints: Hints): Table {
  const cuts = tables.map(({ cut, above, first }) => ({
    ...cut,
    all: above.length > 0 ? cut.all.filter(({ line }) => line >= first.line) : cut.all,
  }));
  const whole = wholeLines(cuts);
  if (!whole) {
    const table = tables.find(({ first }) => !first.fault) ?? tables[0];
    const other = cuts.find(({ dialect }) => dialect.delimiter !== ',');
    if (other) checkTrailingCommas(other, cuts);
    return table;
  }
  if (whole.dialect.delimiter !== hints.named) checkTrailingCommas(whole, cuts);
  return tables[cuts.indexOf(whole)];
}

/** Leaves out the comments above a table without a header, which are not as wide as its rows. */
function withoutHeader(cut: Cut, hints: Hints): Finding {
  const { records } = cut;
  const from = (index: number): Table =>
    tableAt(cut, index, hints.columnCount ?? records[index].cells.length);
  const table = from(0);
  if (!hints.seeksTitle || records.length < 2) return { table };
  const start = records.findIndex((record) => !isComment(record));
  const rest = start > 0 ? from(start) : undefined;
  if (
    rest &&
    isSplit(rest) &&
    rest.rows.length > 0 &&
    isClean(rest) &&
    !rest.above.some((record) => fits(record, rest.width))
  )
    return { table: rest };
  if (isSplit(table) || hints.columnCount !== undefined || hints.delimiter !== undefined)
    return { table };
  const index = records.slice(0, 4).findIndex(({ cells }) => cells.length > 1);
  const lower = from(index > 0 ? index : 1);
  const isRival =
    index > 0
      ? mostlyFits(lower) &&
        (index === 1 || lower.rows.length > 0 || areApart(records[index - 1], lower.first))
      : records.every((record, at) => at === 0 || areApart(records[at - 1], record) === (at === 1));
  return isRival ? { table, rival: lower } : { table };
}

function byLooks(cuts: readonly Cut[], hints: Hints): Table {
  const findings = cuts.map((cut): Finding => {
    if (!hints.hasHeader) return withoutHeader(cut, hints);
    if (!hints.seeksTitle) return { table: headedTableAt(cut, 0) };
    return findHeader(cut, hints.delimiter !== undefined || cut.dialect.delimiter === hints.named);
  });
  const tableOf = ({ table }: Finding): Table => table;
  const whole = findings.find(({ table }) => !isSplit(table) && table.cut === wholeLines(cuts));
  if (hints.columnCount === 1) return oneColumn(findings.map(tableOf), hints);
  const isWide = (table: Table): boolean =>
    isSplit(table) || (hints.columnCount !== undefined && table.fitting.length > 0);
  const split = findings.filter(({ table }) => isWide(table));
  const fitting = split.filter(({ table }) => mostlyFits(table));
  const top = Math.min(...fitting.map(({ table }) => table.first.line));
  const rivalled = findings
    .filter(
      ({ rival }) =>
        rival && (rival.first.line < top || (rival.first.line === top && isClean(rival))),
    )
    .sort((a, b) => Number(isSplit(b.rival as Table)) - Number(isSplit(a.rival as Table)));

  let found: Finding;
  if (
    whole &&
    whole.table.cut.dialect.delimiter === hints.named &&
    hints.columnCount === undefined
  ) {
    // By its ending the file has one column, unless it is misnamed.
    const other = fitting.find(
      ({ table }) => isClean(table) && table.above.length === 0 && !isProse(table.first),
    );
    const isMisnamed = other && hints.hasHeader;
    if (isMisnamed && !standsOut(other.table))
      throw eitherDelimiter(whole.table.cut, other.table.cut);
    found = isMisnamed ? other : whole;
  } else if (rivalled.length > 0 && (fitting.length === 0 || isSplit(rivalled[0].rival as Table)))
    [found] = rivalled;
  else {
    const highest =
      fitting.length > 0 ? fitting.filter(({ table }) => table.first.line === top) : split;
    const table =
      highest.length > 0
        ? chooseAmong(highest.map(tableOf), hints)
        : oneColumn(findings.map(tableOf), hints);
    found = findings.find((finding) => finding.table === table) as Finding;
    const isRagged = table.cut.all.some(({ cells }) => cells.length !== table.width);
    if (
      whole &&
      !hints.hasHeader &&
      hints.columnCount === undefined &&
      isClean(table) &&
      isRagged &&
      isSplit(table) &&
      table.above.length === 0
    )
      throw eitherDelimiter(table.cut, whole.table.cut);
  }
  const others = hints.hasHeader ? cuts.filter((cut) => cut !== found.table.cut) : cuts;
  const rival =
    found.rival ?? (hints.seeksTitle ? tableBelowSentence(found.table, others) : undefined);
  if (!rival && found.table.cut.dialect.delimiter !== hints.named) checkQuotes(found.table, cuts);
  if (!rival) return found.table;
  throw titleOrTable(found.table, rival, isSplit(found.table) ? undefined : whole?.table);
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
  const isHeaded =
    hints.hasHeader && saved && saved.all.length > 0 && hints.namesFound(saved.all[0].cells) === 0;
  if ((saved && !(isHeaded && byNames([saved], hints))) || filled.length === 0) {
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
