import { isAsymmetric } from '../../compare/asymmetric.ts';
import { type Difference, hasFields } from '../../compare/near-misses.ts';
import type { RowMismatch } from '../../compare/rows.ts';
import { alignColumns } from '../../support/text/table.ts';
import { truncate, widthOf } from '../../support/text/width.ts';
import { counted, formatCount } from '../../support/text/words.ts';
import { anatomyOf, jsonPrimitiveOf } from '../../values/anatomy.ts';
import { formatValue } from '../../values/format.ts';
import { identityOf } from '../../values/key-text.ts';
import { isObject, isPair, kindOf } from '../../values/kinds.ts';
import { columnsFor } from './columns.ts';
import { lineDiff, linesOf } from './line-diff.ts';
import { legend, type Palette, paragraphs } from './palette.ts';

const TABLE_WIDTH = 100;
const SHOWN_IN_TABLE = 8;
const SHOWN_AS_DIFFS = 2;
const DIFF_LINES = 14;

const PRINT_ALIKE =
  'Some of these print alike. They differ in what is not shown: two classes or functions of one name, ' +
  "a field that their text leaves out, or what a class's own equals() looks at, such as a time zone.";

interface Line {
  readonly sign: '-' | '+' | ' ';
  readonly row: unknown;
  readonly position?: number;
}

/** One line, such as `6 rows: 5 match, 1 differs`. */
export function summarize(mismatch: RowMismatch): string {
  const total = counted(mismatch.received.length, 'row');
  if (mismatch.kind === 'order')
    return `${total}: the same rows as expected, but in a different order`;
  const { differences, matching } = mismatch;
  const count = (expected: boolean, received: boolean): number =>
    differences.filter((row) => !!row.expected === expected && !!row.received === received).length;
  const parts = [
    [matching.length, 'matches', 'match'],
    [count(true, true), 'differs', 'differ'],
    [count(false, true), 'is unexpected', 'are unexpected'],
    [count(true, false), 'expected row is missing', 'expected rows are missing'],
  ] as const;
  const told = parts
    .filter(([rows]) => rows > 0)
    .map(([rows, one, many]) => counted(rows, one, many));
  return `${total}: ${told.join(', ')}`;
}

/** The rows that are wrong, beside the rows that were expected. */
export function describeMismatch(mismatch: RowMismatch, palette: Palette): string {
  if (mismatch.kind === 'order')
    return paragraphs(legend(palette), describeOrder(mismatch, palette));
  const { differences, matching, received } = mismatch;
  const shown = differences.slice(0, SHOWN_IN_TABLE);
  const nested = shown.filter(needsDiff);
  const flat = shown.filter((difference) => !nested.includes(difference));
  const diffs = nested.slice(0, SHOWN_AS_DIFFS).map((difference) => diffOf(difference, palette));
  const context = flat.length > 0 ? contextFor(flat[0], matching, received) : [];
  const hidden = differences.length - flat.length - diffs.length;
  const rest = matching.length - context.length;
  const more = context.length > 0 ? 'more ' : 'other ';
  const notes = [
    hidden > 0 && `  … ${counted(hidden, 'more row is wrong', 'more rows are wrong')}`,
    rest > 0 && `  … ${counted(rest, `${more}row matches`, `${more}rows match`)}`,
  ].flatMap((note) => (note ? [palette.dim(note)] : []));
  const body = paragraphs(
    flat.length > 0 && table([...context, ...flat.flatMap(linesFor)], palette),
    ...diffs,
  );
  const hasTwins = holdsTwins(flat, 'reading') || holdsTwins(nested, 'parts');
  return paragraphs(legend(palette), [body, ...notes].join('\n'), hasTwins && PRINT_ALIKE);
}

/** A few rows as a table, for a message that has no difference to show. */
export function describeRows(rows: readonly unknown[], palette: Palette, shown = 5): string {
  if (rows.length === 0) return palette.dim('  (no rows)');
  const body = table(
    rows.slice(0, shown).map((row) => ({ sign: ' ', row })),
    palette,
  );
  if (rows.length <= shown) return body;
  return `${body}\n${palette.dim(`  … ${counted(rows.length - shown, 'more row')}`)}`;
}

function diffOf({ expected, received }: Difference, palette: Palette): string {
  const [wanted, got] = [
    linesOf(expected?.row, received?.row),
    linesOf(received?.row, expected?.row),
  ];
  const diff = lineDiff(wanted, got, palette, DIFF_LINES);
  // A diff that is cut may have lost the fields that say which row it is.
  const isWhole = diff.split('\n').length > got.length;
  return isWhole ? diff : `${palette.dim(`  in ${formatValue(received?.row, 90)}`)}\n${diff}`;
}

function linesFor({ expected, received }: Difference): Line[] {
  return [
    ...(expected ? [{ sign: '-' as const, row: expected.row }] : []),
    ...(received ? [{ sign: '+' as const, row: received.row }] : []),
  ];
}

/** A row that matches and has the key of the first wrong one, which shows what right looks like. */
function contextFor(
  first: Difference,
  matching: readonly number[],
  received: readonly unknown[],
): Line[] {
  const wrong = (first.received ?? first.expected)?.row;
  if (!isPair(wrong)) return [];
  const key = identityOf(wrong[0]);
  const index = matching.find((at) => isPair(received[at]) && identityOf(received[at][0]) === key);
  return index === undefined ? [] : [{ sign: ' ', row: received[index] }];
}

function holdsFields(value: unknown, depth = 0): boolean {
  if (!isObject(value) || isAsymmetric(value)) return false;
  if (!Array.isArray(value))
    return (
      kindOf(value) !== 'bytes' && (anatomyOf(value).atom ?? jsonPrimitiveOf(value)) === undefined
    );
  return depth > 2 || value.some((item) => holdsFields(item, depth + 1));
}

/** Whether a received row among these prints as an expected one does. */
function holdsTwins(differences: readonly Difference[], purpose: 'reading' | 'parts'): boolean {
  return differences.some(({ received }) =>
    differences.some(
      ({ expected }) => received && expected && printAlike([received.row, expected.row], purpose),
    ),
  );
}

function printAlike(rows: readonly unknown[], purpose: 'reading' | 'parts'): boolean {
  return new Set(rows.map((row) => formatValue(row, 10_000, purpose))).size === 1;
}

/** Whether a near miss is too deep or too wide for its difference to stand out in a table. */
function needsDiff({ expected, received }: Difference): boolean {
  if (!expected || !received) return false;
  const rows = [expected.row, received.row];
  if (printAlike(rows, 'reading') && !printAlike(rows, 'parts')) return true;
  const cells = rows.flatMap((row) =>
    hasFields(row) && !isAsymmetric(row) ? Object.values(row) : [row],
  );
  const { headings, cellsOf } = columnsFor(rows);
  const lines = alignColumns([headings, ...rows.map(cellsOf)]);
  return (
    cells.some((cell) => holdsFields(cell)) || lines.some((line) => widthOf(line) > TABLE_WIDTH - 2)
  );
}

function table(lines: readonly Line[], palette: Palette): string {
  const { headings: named, cellsOf } = columnsFor(lines.map(({ row }) => row));
  const isNumbered = lines[0].position !== undefined;
  const headings = isNumbered && named.length === 0 ? ['value'] : named;
  const cells = lines.map(({ row, position = 0 }) => [
    ...(isNumbered ? [formatCount(position + 1)] : []),
    ...cellsOf(row),
  ]);
  const heading = headings.length > 0 ? [[...(isNumbered ? ['row'] : []), ...headings]] : [];
  let texts = alignColumns([...heading, ...cells]);
  let headed = heading.length > 0;
  // One wide row must not push the others' differences out of sight.
  if (!isNumbered && texts.some((text) => widthOf(text) > TABLE_WIDTH)) {
    texts = lines.map(({ row }) => formatValue(row, 400));
    headed = false;
  }
  const paints = { '-': palette.expected, '+': palette.received, ' ': palette.dim };
  const body = lines.map(({ sign }, at) =>
    paints[sign](`${sign} ${truncate(texts[at + Number(headed)], 2 * TABLE_WIDTH)}`),
  );
  return [...(headed ? [palette.dim(`  ${texts[0]}`)] : []), ...body].join('\n');
}

function describeOrder(
  { received, expected, index }: RowMismatch & { kind: 'order' },
  palette: Palette,
): string {
  const from = (rows: readonly unknown[], sign: Line['sign']): Line[] =>
    rows.slice(index, index + 3).map((row, at) => ({ sign, row, position: index + at }));
  const lines = table([...from(expected, '-'), ...from(received, '+')], palette);
  return paragraphs(
    lines,
    `The order first differs at row ${formatCount(index + 1)}. To ignore order, pass { ordered: false }.`,
  );
}
