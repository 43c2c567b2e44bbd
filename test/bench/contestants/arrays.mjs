import { readFileSync } from 'node:fs';

const add = (a, b) => a + b;
const sumByKey = (pairs) => [
  ...pairs.reduce((totals, [key, n]) => totals.set(key, (totals.get(key) ?? 0) + n), new Map()),
];
const groupByKey = (pairs) =>
  pairs.reduce(
    (groups, [key, value]) => (groups.get(key)?.push(value) ? groups : groups.set(key, [value])),
    new Map(),
  );

export const numbers = (rows) =>
  rows
    .map((n) => n * 3)
    .filter((n) => n % 2 === 0)
    .map((n) => n + 1)
    .reduce(add, 0);

export const words = (lines) => [
  ...lines
    .flatMap((line) => line.split(' '))
    .reduce((counts, word) => counts.set(word, (counts.get(word) ?? 0) + 1), new Map()),
];

export const twoPartKey = (rows) =>
  sumByKey(rows.map((row) => [`${row.region}|${row.product}`, row.amount])).map(([key, total]) => {
    const [region, product] = key.split('|');
    return [[region, Number(product)], total];
  });

export function join([left, right]) {
  const byKey = groupByKey(left);
  return right.flatMap(([key, other]) =>
    (byKey.get(key) ?? []).map((value) => [key, [value, other]]),
  );
}

export const groupMean = (rows) =>
  [...groupByKey(rows)].map(([key, values]) => [key, values.reduce(add, 0) / values.length]);

export const sort = (rows) => rows.toSorted((a, b) => a.score - b.score);

export function flights(path) {
  const delays = readFileSync(path, 'utf8')
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','))
    .map((cells) => [cells[3], Number(cells[1])]);
  return groupMean(delays)
    .sort((a, b) => b[1] - a[1])
    .slice(0, 10);
}

export const tiny = ([first, second, weights]) =>
  sumByKey(
    join([weights, [...first, ...second]]).map(([subject, [weight, mark]]) => [
      subject,
      (weight * mark) / 100,
    ]),
  );
