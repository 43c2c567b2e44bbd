import { readFileSync } from 'node:fs';
import _ from 'lodash';

export const numbers = (rows) =>
  _(rows)
    .map((n) => n * 3)
    .filter((n) => n % 2 === 0)
    .map((n) => n + 1)
    .sum();

export const words = (lines) =>
  _(lines)
    .flatMap((line) => line.split(' '))
    .countBy()
    .toPairs()
    .value();

export const twoPartKey = (rows) =>
  _(rows)
    .groupBy((row) => `${row.region}|${row.product}`)
    .map((group) => [[group[0].region, group[0].product], _.sumBy(group, 'amount')])
    .value();

export function join([left, right]) {
  const byKey = _.groupBy(left, 0);
  return _.flatMap(right, ([key, other]) =>
    _.map(byKey[key], ([, value]) => [key, [value, other]]),
  );
}

export const groupMean = (rows) =>
  _(rows)
    .groupBy(0)
    .mapValues((group) => _.meanBy(group, 1))
    .toPairs()
    .value();

export const sort = (rows) => _.sortBy(rows, 'score');

export const flights = (path) =>
  _(readFileSync(path, 'utf8').trimEnd().split('\n'))
    .tail()
    .map((line) => line.split(','))
    .groupBy(3)
    .mapValues((group) => _.meanBy(group, (cells) => Number(cells[1])))
    .toPairs()
    .orderBy(1, 'desc')
    .take(10)
    .value();

export const tiny = ([first, second, weights]) =>
  _(join([weights, _.concat(first, second)]))
    .groupBy(0)
    .mapValues((group) => _.sumBy(group, ([, [weight, mark]]) => (weight * mark) / 100))
    .toPairs()
    .value();
