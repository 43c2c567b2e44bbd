import { isAsymmetric } from '../../compare/asymmetric.ts';
import { hasFields } from '../../compare/near-misses.ts';
import { formatFieldName, formatValue } from '../../values/format.ts';
import { classNameOf, type Fields, isPair, kindOf } from '../../values/kinds.ts';

/** How some rows are laid out as a table. */
export interface Columns {
  /** Empty where the rows are shown whole, in one column. */
  readonly headings: readonly string[];
  cellsOf(row: unknown): string[];
}

const CELL_LENGTH = 400;
const BARE_WORDS = /^\p{L}[\p{L}\p{N}_./@:-]*(?: [\p{L}\p{N}_./@:-]+)*$/u;
const KEYWORDS = /^(null|undefined|true|false|NaN|Infinity)$/;

/** Words go without quotes, unless they could be taken for something other than a string. */
function formatCell(value: unknown, maxLength: number): string {
  const isBare =
    typeof value === 'string' &&
    value.length < maxLength &&
    BARE_WORDS.test(value) &&
    !KEYWORDS.test(value);
  return isBare ? value : formatValue(value, maxLength);
}

function isRecord(row: unknown): row is Fields {
  return hasFields(row) && !isAsymmetric(row) && Object.keys(row).length > 0;
}

/** Key and value for pairs, a column a field for objects of one class, and otherwise one column. */
export function columnsFor(rows: readonly unknown[], maxLength = CELL_LENGTH): Columns {
  const cell = (value: unknown): string => formatCell(value, maxLength);
  if (rows.length > 0 && rows.every(isPair)) {
    return { headings: ['key', 'value'], cellsOf: (row) => (row as unknown[]).map(cell) };
  }
  const classOf = (row: object): string => (kindOf(row) === 'object' ? '' : classNameOf(row));
  if (rows.length > 0 && rows.every(isRecord) && new Set(rows.map(classOf)).size === 1) {
    const names = [...new Set(rows.flatMap((row) => Object.keys(row)))];
    return {
      headings: names.map(formatFieldName),
      cellsOf: (row) =>
        names.map((name) =>
          Object.hasOwn(row as Fields, name) ? cell((row as Fields)[name]) : '(no field)',
        ),
    };
  }
  return { headings: [], cellsOf: (row) => [formatValue(row, maxLength)] };
}
