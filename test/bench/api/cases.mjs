// Every case of the benchmark: an API method, a kind of row and a variant, such as a kind of key.
import { SparkContext } from 'rddkit';
import { BY_KEY } from './by-key.mjs';
import { fileCases } from './files.mjs';
import { ROWS, rowsOf, TEXT_OF_KEY } from './rows.mjs';

/**
 * @typedef {object} Contest
 * @property {() => Iterable<unknown>} rddkit From a new context to the result.
 * @property {() => Iterable<unknown>} [parallelized] The same, on rows that are in an RDD already.
 * @property {Record<string, () => Iterable<unknown>>} peers
 * @property {(output: unknown) => Iterable<unknown>} [rowsIn] Gets the rows to compare, off the clock.
 * @property {boolean} [isOrdered]
 *
 * @typedef {object} Case
 * @property {string} method
 * @property {string} rows
 * @property {string} variant
 * @property {(count: number, folder: string) => Contest} prepare
 */

const WHOLE_ROW = { of: (row) => row, text: (row) => JSON.stringify(row), isRow: true };

function contestOf({ rddkit, plain, lodash, hasOther, isOrdered }, kind, variant, count) {
  const key =
    variant === 'row' ? WHOLE_ROW : { ...ROWS[kind].keys[variant], text: TEXT_OF_KEY[variant] };
  const rows = rowsOf(kind, count);
  const other = hasOther && rowsOf(kind, count).slice(0, count / 10);
  const parallelize = () => {
    const sc = new SparkContext();
    return [sc.parallelize(rows), other && sc.parallelize(other)];
  };
  const run = ([left, right]) => rddkit(left, key, right);
  const ready = parallelize();
  return {
    rddkit: () => run(parallelize()),
    parallelized: () => run(ready),
    peers: {
      plain: () => plain(rows, key, other),
      ...(lodash && { lodash: () => lodash(rows, key, other) }),
    },
    isOrdered,
  };
}

/** @type {Case[]} */
export const CASES = [
  ...Object.entries(BY_KEY).flatMap(([method, written]) =>
    Object.keys(ROWS).flatMap((rows) =>
      (written.keys ?? Object.keys(TEXT_OF_KEY)).map((variant) => ({
        method,
        rows,
        variant,
        prepare: (count) => contestOf(written, rows, variant, count),
      })),
    ),
  ),
  ...fileCases,
];

export const nameOf = ({ method, rows, variant }) => `${method} ${rows} ${variant}`;
