import { readFileSync } from 'node:fs';
import { desc, from, fromCSV, op, table } from 'arquero';

const tableOf = (pairs, name) =>
  table({ key: pairs.map((pair) => pair[0]), [name]: pairs.map((pair) => pair[1]) });
const pairsOf = (result) => result.objects().map(Object.values);

export const numbers = (rows) =>
  table({ n: rows })
    .derive({ n: (d) => d.n * 3 })
    .filter((d) => d.n % 2 === 0)
    .rollup({ total: (d) => op.sum(d.n + 1) })
    .get('total', 0);

export const words = (lines) =>
  pairsOf(
    table({ line: lines })
      .unroll({ word: (d) => op.split(d.line, ' ') }, { drop: 'line' })
      .groupby('word')
      .count(),
  );

export const twoPartKey = (rows) =>
  from(rows)
    .groupby('region', 'product')
    .rollup({ total: op.sum('amount') })
    .objects()
    .map(({ region, product, total }) => [[region, product], total]);

export const join = ([left, right]) =>
  tableOf(left, 'a')
    .join(tableOf(right, 'b'), 'key')
    .objects()
    .map(({ key, a, b }) => [key, [a, b]]);

export const groupMean = (rows) =>
  pairsOf(
    tableOf(rows, 'value')
      .groupby('key')
      .rollup({ mean: (d) => op.sum(d.value) / op.count() }),
  );

export const sort = (rows) => from(rows).orderby('score').objects();

export const flights = (path) =>
  pairsOf(
    fromCSV(readFileSync(path, 'utf8'), { parse: { date: String } })
      .groupby('origin')
      .rollup({ delay: op.mean('delay') })
      .orderby(desc('delay'))
      .slice(0, 10),
  );

export const tiny = ([first, second, weights]) =>
  pairsOf(
    tableOf(weights, 'weight')
      .join(tableOf(first, 'mark').concat(tableOf(second, 'mark')), 'key')
      .groupby('key')
      .rollup({ total: (d) => op.sum((d.weight * d.mark) / 100) }),
  );
