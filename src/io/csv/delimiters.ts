import { quote } from '../../values/format.ts';
import { type Alternative, twoReadings } from './ambiguity.ts';
import type { CsvRecord } from './records.ts';
import { type Cut, cutOf, fits, isClean, mostlyFits, type Table } from './table.ts';
import { isNumeric, isProse } from './titles.ts';

export const DELIMITERS = [',', ';', '\t', '|'];

export interface Preferences {
  readonly hasHeader: boolean;
  /** The delimiter that the file's name points to. */
  readonly named?: string;
  /** For a file without a header, whether the schema wants a number in each column. */
  readonly numbersAt?: readonly boolean[];
}

const delimiterOf = ({ cut }: Table): string => cut.dialect.delimiter;
const recordsOf = ({ first, rows }: Table): CsvRecord[] => [first, ...rows];

export function eitherDelimiter(...cuts: readonly [Cut, Cut]): Error {
  const [one, other] = cuts.map(({ dialect }) => quote(dialect.delimiter));
  const alternatives = cuts.map(
    ({ dialect, all }): Alternative => ({
      option: `delimiter: ${quote(dialect.delimiter)}`,
      records: all.map(({ cells }) => cells),
    }),
  );
  return twoReadings(`the delimiter could be ${one} or ${other}.`, ...alternatives);
}

/** Whether a cut takes any quote for plain text, from a table's first line on. */
function hasLooseQuotes({ dialect, all }: Cut, { first }: Table): boolean {
  return all.some(
    ({ line, text, fault, isSloppy }) =>
      line >= first.line && (fault || isSloppy || (!dialect.quotings[0] && text.includes('"'))),
  );
}

/** Whether each comma in a table's cells is punctuation or part of a number. */
function explainsCommas(table: Table, hasHeader: boolean): boolean {
  const isExplained = (cell: string, row: number): boolean =>
    !/,(?! )/.test(cell) || (hasHeader && row > 0 && isNumeric(cell));
  return recordsOf(table).every(({ cells }, row) => cells.every((cell) => isExplained(cell, row)));
}

/** Of tables that different delimiters give, the one that the evidence leaves. Throws if it leaves two. */
export function chooseAmong(tables: readonly Table[], preferences: Preferences): Table {
  const { hasHeader, named, numbersAt } = preferences;
  let left = tables;
  const prefer = (isBetter: (table: Table) => boolean): void => {
    if (left.length > 1 && left.some(isBetter)) left = left.filter(isBetter);
  };
  prefer(mostlyFits);
  prefer((table) => delimiterOf(table) === named && mostlyFits(table));
  prefer(isClean);
  prefer((table) => !hasLooseQuotes(table.cut, table));
  prefer((table) =>
    recordsOf(table).every(({ cells }) =>
      cells.every((cell, at) => !numbersAt?.[at] || !/\d/.test(cell) || isNumeric(cell)),
    ),
  );
  if (left.length === 2 && delimiterOf(left[0]) === ',') {
    const isPunctuated = isProse(left[0].first) && (hasHeader || delimiterOf(left[1]) === '\t');
    const isPadded =
      recordsOf(left[0]).every(isProse) &&
      delimiterOf(left[1]) !== '\t' &&
      left[0].width >= left[1].width;
    if (isPunctuated && !isPadded && explainsCommas(left[1], hasHeader)) return left[1];
  }
  if (left.length > 1 && mostlyFits(left[1]))
    throw eitherDelimiter(fromTable(left[0]), fromTable(left[1]));
  // None fits, so its rows will be reported.
  return left.reduce((best, table) => (table.fitting.length > best.fitting.length ? table : best));
}

const fromTable = (table: Table): Cut => ({ ...table.cut, all: recordsOf(table) });

/** For one column: a cut that leaves every line whole. */
export function wholeLines(cuts: readonly Cut[]): Cut | undefined {
  return cuts.find(({ all }) => all.every(({ cells, fault }) => cells.length === 1 && !fault));
}

/** Throws if commas that only end lines could be delimiters as well as text. */
export function checkTrailingCommas(whole: Cut, cuts: readonly Cut[]): void {
  const commas = cuts.find(({ dialect }) => dialect.delimiter === ',');
  if (commas && commas !== whole && commas.all.every((record) => fits(record, 1)))
    if (commas.all.some(({ cells }) => cells.length > 1)) throw eitherDelimiter(commas, whole);
}

/** Throws if a table takes quotes for plain text, where another delimiter makes sense of them all. */
export function checkQuotes(table: Table, cuts: readonly Cut[]): void {
  if (!isClean(table) || !hasLooseQuotes(table.cut, table)) return;
  const other = cuts
    .filter((cut) => cut !== table.cut)
    .flatMap(({ sample, dialect }) =>
      dialect.quotings.map((quoting) => cutOf(sample, { ...dialect, quotings: [quoting] })),
    )
    .find(
      (cut) => !hasLooseQuotes(cut, table) && cut.all.some(({ quoted }) => quoted?.includes(true)),
    );
  if (other) throw eitherDelimiter(table.cut, other);
}
