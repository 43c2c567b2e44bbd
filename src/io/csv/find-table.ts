import { twoReadings } from './ambiguity.ts';
import {
  checkQuotes,
  checkTrailingCommas,
  chooseAmong,
  eitherDelimiter,
  type Preferences,
  wholeLines,
} from './delimiters.ts';
import {
  areApart,
  type Cut,
  fits,
  headedTableAt,
  isClean,
  isSplit,
  mostlyFits,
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

// Weighs the tables that each delimiter gives against each other, and against one column.

export interface Hints extends Preferences {
  /** The delimiter, where it is known. */
  readonly delimiter?: string;
  /** False where the user has said how many lines to skip. */
  readonly seeksTitle: boolean;
  /** For a file without a header, the number of columns, if it is known. */
  readonly columnCount?: number;
  /** How many of the schema's fields a record names. */
  namesFound(cells: readonly string[]): number;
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
export function byNames(cuts: readonly Cut[], hints: Hints): Table | undefined {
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

/** How far down a table starts. Empty rows above it do not count. */
const depthOf = ({ above, first }: Table): number => (above.length > 0 ? first.line : 0);

/** The finding that starts highest among those with several columns, or else one column. */
function highestOf(findings: readonly Finding[], hints: Hints): Finding {
  const split = findings.filter(
    ({ table }) => isSplit(table) || (hints.columnCount !== undefined && table.fitting.length > 0),
  );
  const fitting = split.filter(({ table }) => mostlyFits(table));
  const top = Math.min(...fitting.map(({ table }) => depthOf(table)));
  const inDoubt = findings.filter(
    ({ rival }) => rival && (depthOf(rival) < top || (depthOf(rival) === top && isClean(rival))),
  );
  const doubted =
    inDoubt.find(({ rival }) => rival && isSplit(rival)) ?? (fitting.length === 0 && inDoubt[0]);
  if (doubted) return doubted;
  const highest =
    fitting.length > 0 ? fitting.filter(({ table }) => depthOf(table) === top) : split;
  const chosen =
    highest.length > 0
      ? chooseAmong(
          highest.map(({ table }) => table),
          hints,
        )
      : oneColumn(
          findings.map(({ table }) => table),
          hints,
        );
  return findings.find(({ table }) => table === chosen) as Finding;
}

/** For a file that has one column by its ending: that, unless a header shows it to be misnamed. */
function byEnding(whole: Finding, findings: readonly Finding[], hints: Hints): Finding {
  const other = findings.find(
    ({ table }) =>
      isSplit(table) && isClean(table) && depthOf(table) === 0 && !isProse(table.first),
  );
  if (!other || !hints.hasHeader) return whole;
  if (standsOut(other.table)) return other;
  throw eitherDelimiter(whole.table.cut, other.table.cut);
}

/** Without a header, rows that fit only by dropping blank cells at their ends may be one column. */
function isRagged(table: Table): boolean {
  const isUneven = table.cut.all.some(({ cells }) => cells.length !== table.width);
  return isUneven && isSplit(table) && isClean(table) && depthOf(table) === 0;
}

/** The table that the look of the records leaves. Throws if it leaves two. */
export function byLooks(cuts: readonly Cut[], hints: Hints): Table {
  const { hasHeader, seeksTitle, columnCount, named } = hints;
  const isNamed = ({ dialect }: Cut): boolean => dialect.delimiter === named;
  const findings = cuts.map((cut): Finding => {
    if (!hasHeader) return withoutHeader(cut, hints);
    if (!seeksTitle) return { table: headedTableAt(cut, 0) };
    return findHeader(cut, hints.delimiter !== undefined || isNamed(cut));
  });
  if (columnCount === 1)
    return oneColumn(
      findings.map(({ table }) => table),
      hints,
    );
  const whole = findings.find(({ table }) => !isSplit(table) && table.cut === wholeLines(cuts));
  const mayBeWhole = whole && columnCount === undefined;
  const found =
    mayBeWhole && isNamed(whole.table.cut)
      ? byEnding(whole, findings, hints)
      : highestOf(findings, hints);
  const { table } = found;
  const others = hasHeader ? cuts.filter((cut) => cut !== table.cut) : cuts;
  const rival = found.rival ?? (seeksTitle && tableBelowSentence(table, others));
  if (rival) throw titleOrTable(table, rival, isSplit(table) ? undefined : whole?.table);
  if (mayBeWhole && !hasHeader && isRagged(table))
    throw eitherDelimiter(table.cut, whole.table.cut);
  if (!isNamed(table.cut)) checkQuotes(table, cuts);
  return table;
}
