import { counted } from '../../support/text/words.ts';
import { formatValue } from '../../values/format.ts';
import { identityOf } from '../../values/key-text.ts';

const SHOWN_ROWS = 3;
const ROW_WIDTH = 110;

type Rows = readonly unknown[];

export interface Difference {
  /** `-` for a row that the mutant loses, and `+` for one that it gains. */
  readonly lines: string[];
  readonly isOrderOnly: boolean;
}

const identities = new WeakMap<Rows, string[]>();

function identitiesOf(rows: Rows): string[] {
  if (!identities.has(rows)) identities.set(rows, rows.map(identityOf));
  return identities.get(rows) as string[];
}

function surplusOf(rows: Rows, others: Rows): unknown[] {
  const spare = new Map<string, number>();
  for (const text of identitiesOf(others)) spare.set(text, (spare.get(text) ?? 0) + 1);
  const texts = identitiesOf(rows);
  return rows.filter((_, at) => {
    const count = spare.get(texts[at]) ?? 0;
    spare.set(texts[at], count - 1);
    return count <= 0;
  });
}

function listed(sign: string, rows: Rows): string[] {
  const lines = rows.slice(0, SHOWN_ROWS).map((row) => `${sign} ${formatValue(row, ROW_WIDTH)}`);
  const more = rows.length - SHOWN_ROWS;
  return more > 0 ? [...lines, `${sign} … ${counted(more, 'more row')}`] : lines;
}

export function differenceOf(
  original: Rows,
  mutated: Rows,
  isOrdered: boolean,
): Difference | undefined {
  const [before, after] = [identitiesOf(original), identitiesOf(mutated)];
  const first = before.findIndex((text, at) => text !== after[at]);
  if (first < 0 && before.length === after.length) return undefined;
  const lines = [
    ...listed('-', surplusOf(original, mutated)),
    ...listed('+', surplusOf(mutated, original)),
  ];
  if (lines.length > 0) return { lines, isOrderOnly: false };
  if (!isOrdered) return undefined;
  const from = (sign: string, rows: Rows): string =>
    `${sign} row ${first + 1} is ${formatValue(rows[first], ROW_WIDTH)}`;
  return { lines: [from('-', original), from('+', mutated)], isOrderOnly: true };
}
