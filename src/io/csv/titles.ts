import { type CsvRecord, isBlank } from './records.ts';
import {
  areApart,
  type Cut,
  filledIn,
  fits,
  headedTableAt,
  isClean,
  isSplit,
  mostlyFits,
  type Table,
  tableAt,
  widthOf,
} from './table.ts';

// Finds the header below a title or comments. Lines are left out only on evidence that they are no
// part of the table. Where a header may lie lower without such evidence, that table is the rival.

const MOST_TITLE_LINES = 30;
const NUMERIC = /^\s*[-+(]?\p{Sc}?\s?\.?\d[\d\s.,:/'-]*(e[-+]?\d+|T[\d:.+-]+Z?)?[%)\p{Sc}]?\s*$/iu;
const PERIOD = /^\s*((19|20)\d\d([-/]\d\d){0,2}|\d\d?[./]\d\d?[./]\d{4})\s*$/;
const COMMENT = /^(#(?! of )[\s#]|#$|\/\/ )/;
/** More likely the name of a column than a title. */
const IDENTIFIER = /^[\p{Ll}_][\p{L}\d_.-]*$/u;

const WORDS = /^ ?\p{L}[^,;|\t"\r\n]*$/u;

export interface Finding {
  readonly table: Table;
  /** A table that starts lower and fits as well. */
  readonly rival?: Table;
}

export const isNumeric = (cell: string): boolean => NUMERIC.test(cell);
/** A number that is no year or day, which are common names for columns. */
export const isAmount = (cell: string): boolean => isNumeric(cell) && !PERIOD.test(cell);
export const isComment = ({ text }: CsvRecord): boolean => COMMENT.test(text);

/** A delimiter with a space after it is punctuation. */
export const isProse = ({ cells, quoted }: CsvRecord): boolean =>
  cells.some((cell, at) => at > 0 && !quoted?.[at] && /^ +\S/.test(cell));

/** How many records from the top may be a title or the header. Comments are free. */
export function headerRange({ records }: Cut): number {
  return Math.min(records.length, MOST_TITLE_LINES + records.filter(isComment).length);
}

const columnOf = ({ fitting }: Table, at: number): string[] =>
  fitting.map(({ cells }) => cells[at]).filter((cell) => !isBlank(cell));

/** Names differ and are no numbers, except for years and days. Only an index column has none. */
function hasNames(table: Table): boolean {
  const names = table.first.cells.slice(0, table.width);
  const isName = (name: string, at: number): boolean => {
    if (isBlank(name)) return at === 0;
    const below = columnOf(table, at);
    if (isNumeric(name))
      return PERIOD.test(name) && (below.length === 0 || below.some((cell) => !PERIOD.test(cell)));
    return !below.includes(name);
  };
  return !table.first.fault && new Set(names).size === names.length && names.every(isName);
}

/** The positions of the columns that hold nothing but numbers or dates. */
function numericColumns(table: Table): number[] {
  return [...Array(table.width).keys()].filter((at) => {
    const column = columnOf(table, at);
    return column.length > 0 && column.every(isNumeric);
  });
}

/** Names above numbers: the first record is not one of the rows. */
export const standsOut = (table: Table): boolean =>
  hasNames(table) && numericColumns(table).some((at) => !isBlank(table.first.cells[at]));

const isSetApart = ({ above, first }: Table): boolean => areApart(above[above.length - 1], first);

function wordsIn({ cells }: CsvRecord): { readonly count: number; readonly mayBeName: boolean } {
  const words = cells.join(' ').trim().split(/\s+/);
  return { count: words.length, mayBeName: words.length === 1 && IDENTIFIER.test(words[0]) };
}

/** Whether there is evidence that all the records above a table are titles or comments. */
function isTitleAbove(table: Table, isDelimiterKnown: boolean): boolean {
  const { first, width, fitting, cut } = table;
  if (!hasNames(table)) return false;
  const titles = table.above.filter((record) => !isComment(record));
  if (titles.length === 0) return !fits(table.above[0], width) || standsOut(table);
  const { mayBeName } = wordsIn(titles[0]);
  const split = titles.filter((record) => filledIn(record) > 1);
  if (fitting.length === 0) return false;
  // Under a title without delimiters, a row of nothing but delimiters may be a cell of one column.
  const hasFiller = cut.all.indexOf(first) > table.above.length;
  if (isSetApart(table) && !(hasFiller && titles[0].cells.length === 1)) {
    if (split.length > 1 || (titles.length > 5 && !standsOut(table))) return false;
    const isNarrower = titles.every((record) => widthOf(record) < width);
    if (isNarrower) return !mayBeName || standsOut(table);
    return (
      titles.length === 1 && standsOut(table) && (width === 1 ? !mayBeName : isProse(titles[0]))
    );
  }
  return isTitleRightAbove(table, titles, isDelimiterKnown);
}

/** Lines that run into the table must look like a title, and the header like nothing but names. */
function isTitleRightAbove(
  table: Table,
  titles: readonly CsvRecord[],
  isDelimiterKnown: boolean,
): boolean {
  const { first, width, fitting, rows, cut } = table;
  const { count: words, mayBeName } = wordsIn(titles[0]);
  const split = titles.filter((record) => filledIn(record) > 1);
  const isOdd =
    titles.some(({ text }) => !/\p{L}/u.test(text)) ||
    (fitting.length < 3 && first.cells.some((name) => /[;|\t"]/.test(name)));
  if (isOdd || (isProse(first) && !fitting.every(isProse))) return false;
  const hasStrays = fitting.length < rows.length;
  if (split.length === 1 && titles.length === 1 && !hasStrays)
    return (
      isProse(titles[0]) && !isProse(first) && titles[0].cells.length < width && standsOut(table)
    );
  if (split.length > 0 || width === 1 || titles.length > 3 || fitting.length < (hasStrays ? 3 : 1))
    return false;
  // With delimiters after it, it could be a header whose other columns have no names.
  if (titles[0].cells.length >= width) {
    if (mayBeName || isBlank(titles[0].cells[0])) return false;
    return width === 2 ? titles.length === 1 && standsOut(table) : standsOut(table) || words > 1;
  }
  // Otherwise it could be the header of one column, whose cells all hold the delimiter.
  if (standsOut(table)) return isDelimiterKnown || !mayBeName || fitting.length >= 3;
  if (
    titles.length > 2 ||
    hasStrays ||
    !first.cells.slice(0, width).every((name) => WORDS.test(name))
  )
    return false;
  if (isDelimiterKnown) return titles.length === 1 || !mayBeName;
  if (cut.dialect.delimiter === '\t') return !mayBeName && (words > 1 || fitting.length > 1);
  if (mayBeName || isProse(first)) return false;
  const isLarge = width > 2 || fitting.length >= 3;
  return cut.dialect.delimiter === ',' ? words > 1 || isLarge : words > 2 || (words > 1 && isLarge);
}

/** The first table of several columns below the top record. */
function firstSplitBelow(cut: Cut): Table | undefined {
  const range = headerRange(cut);
  for (let index = 1; index < range; index++) {
    const record = cut.records[index];
    if (isComment(record) || widthOf(record) < 2) continue;
    const table = headedTableAt(cut, index);
    const hasRows =
      table.rows.length > 0 || index === 1 || isSetApart(table) || table.above.every(isComment);
    if (hasRows && mostlyFits(table)) return table;
  }
  return undefined;
}

/** A lower record that may be the header, although the table's own first record fits the rows. */
function lowerHeader(table: Table): Table | undefined {
  const { cut, first, rows, width } = table;
  const below = (index: number): Table | undefined =>
    index >= 0 && index < rows.length
      ? headedTableAt(cut, table.above.length + 1 + index)
      : undefined;
  if (widthOf(first) < width) {
    const lower = below(rows.findIndex((row) => widthOf(row) === width));
    const isLikeTitle = filledIn(first) === 1 && (width > 2 || /\S\s+\S/.test(first.text));
    return lower && (isLikeTitle || hasNames(lower)) ? lower : undefined;
  }
  const next = below(isComment(first) ? rows.findIndex((row) => !isComment(row)) : 0);
  if (!next || next.rows.length === 0) return undefined;
  if (hasNames(next) && next.width === width) {
    if (isComment(first) || (isProse(first) && !isProse(next.first))) return next;
    const isOnlyGap = isSetApart(next) && !areApart(next.first, next.rows[0]);
    if (isOnlyGap && (width === 1 || standsOut(next) || first.cells.some(isNumeric))) return next;
  }
  if (hasNames(table) && !first.cells.some(isNumeric)) return undefined;
  const top = rows.slice(0, MOST_TITLE_LINES);
  const afterGap = below(top.findIndex((row, at) => areApart(rows[at - 1] ?? first, row)));
  return afterGap && standsOut(afterGap) ? afterGap : undefined;
}

/** Where the header is, by the look of the records alone. */
export function findHeader(cut: Cut, isDelimiterKnown: boolean): Finding {
  let table = headedTableAt(cut, 0);
  if (!isSplit(table) || !mostlyFits(table)) {
    const lower = firstSplitBelow(cut);
    if (lower && isTitleAbove(lower, isDelimiterKnown)) table = lower;
    else if (lower) {
      // One column of numbers with decimal commas, or a header that its rows do not fit.
      const isPlain = isSplit(table)
        ? !hasNames(lower)
        : cut.records.slice(1).every(({ text }) => /^[-+]?[\d.]+(,\d+)?$/.test(text));
      return isPlain ? { table } : { table, rival: lower };
    } else if (isSplit(table)) return { table };
  }
  const lower = lowerHeader(table);
  if (!lower) return { table };
  return isTitleAbove(lower, isDelimiterKnown) ? { table: lower } : { table, rival: lower };
}

/** A table below a first line that reads like a sentence and stands apart, cut by any delimiter. */
export function tableBelowSentence(table: Table, cuts: readonly Cut[]): Table | undefined {
  const {
    above,
    first,
    rows: [next],
  } = table;
  const standsApart = next && (isComment(first) || areApart(first, next));
  if (above.length > 0 || !standsApart || !isProse(first)) return undefined;
  return cuts
    .flatMap((cut) => {
      const index = cut.records.findIndex(({ line }) => line === next.line);
      return index > 0 ? tableAt(cut, index, cut.records[index].cells.length) : [];
    })
    .find((lower) => isSplit(lower) && isClean(lower));
}

/** Whether the records above a header that names the schema's fields look like rows of its table. */
export function hasRowsAbove(table: Table): boolean {
  const alike = table.above.filter(
    (record) => !isComment(record) && widthOf(record) === table.width && fits(record, table.width),
  );
  const numeric = numericColumns(table);
  const hasNumbers = ({ cells }: CsvRecord): boolean => numeric.every((at) => isNumeric(cells[at]));
  if (alike.length === 0) return false;
  if (isSetApart(table))
    return numeric.length > 0 && alike.slice(1).some(hasNumbers) && !hasNumbers(alike[0]);
  return numeric.length > 0 ? alike.some(hasNumbers) : alike.length > 1;
}
