import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';

// Every operation against a model on plain arrays, for any rows and any partitioning.

const key = fc.oneof(
  fc.integer({ min: -2, max: 2 }),
  fc.constantFrom('a', '1', null, true),
  fc.tuple(fc.nat(1), fc.nat(1)),
);
const pairs = fc.array(fc.tuple(key, fc.integer({ min: -9, max: 9 })), { maxLength: 14 });
const slices = fc.integer({ min: 1, max: 7 });

const text = JSON.stringify;
const bag = (rows) => rows.map((row) => text(row)).sort();
const add = (a, b) => a + b;
const sum = (numbers) => numbers.reduce(add, 0);
const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
const unique = (rows) => [...new Map(rows.map((row) => [text(row), row])).values()];
const keysOf = (rows) => unique(rows.map(([k]) => k));
const under = (rows, k) => rows.filter((row) => text(row[0]) === text(k)).map(([, v]) => v);
const has = (rows, row) => rows.some((other) => text(other) === text(row));
const perKey = (rows, f) => keysOf(rows).map((k) => [k, f(under(rows, k))]);
const joined = (keepLeft, keepRight) => (a, b) =>
  keysOf([...a, ...b]).flatMap((k) => {
    const side = (rows, padded) =>
      under(rows, k).length === 0 && padded ? [null] : under(rows, k);
    return side(a, keepRight).flatMap((v) => side(b, keepLeft).map((w) => [k, [v, w]]));
  });

const IN_ORDER = {
  map: [(r) => r.map(([k, v]) => [v, k]), (a) => a.map(([k, v]) => [v, k])],
  flatMap: [(r) => r.flatMap((row) => row), (a) => a.flat()],
  filter: [(r) => r.filter(([, v]) => v > 0), (a) => a.filter(([, v]) => v > 0)],
  mapPartitions: [
    (r) => r.mapPartitions((rows) => [...rows].map(text)),
    (a) => a.map((row) => text(row)),
  ],
  mapPartitionsWithIndex: [(r) => r.mapPartitionsWithIndex((_, rows) => rows), (a) => a],
  mapValues: [(r) => r.mapValues((v) => v * v), (a) => a.map(([k, v]) => [k, v * v])],
  mapKeys: [(r) => r.mapKeys((k) => [k]), (a) => a.map(([k, v]) => [[k], v])],
  flatMapValues: [
    (r) => r.flatMapValues((v) => [v, 1]),
    (a) =>
      a.flatMap(([k, v]) => [
        [k, v],
        [k, 1],
      ]),
  ],
  keyBy: [(r) => r.keyBy(([, v]) => v), (a) => a.map((row) => [row[1], row])],
  keys: [(r) => r.keys(), (a) => a.map(([k]) => k)],
  values: [(r) => r.values(), (a) => a.map(([, v]) => v)],
  glom: [(r) => r.glom().flatMap((rows) => rows), (a) => a],
  union: [(r, s) => r.union(s), (a, b) => [...a, ...b]],
  coalesce: [(r) => r.coalesce(2), (a) => a],
  persist: [(r) => r.persist().union(r), (a) => [...a, ...a]],
  zip: [(r) => r.keys().zip(r.values()), (a) => a],
  zipWithIndex: [(r) => r.zipWithIndex(), (a) => a.map((row, index) => [row, index])],
  sortBy: [(r) => r.sortBy(([, v]) => v, false), (a) => a.toSorted((x, y) => y[1] - x[1])],
  sortByKey: [
    (r) =>
      r
        .map(([k, v]) => [v, k])
        .sortByKey(true, 3)
        .keys(),
    (a) => ascending(a.map(([, v]) => v)),
  ],
};

const ANY_ORDER = {
  distinct: [(r) => r.distinct(), unique],
  repartition: [(r) => r.repartition(3), (a) => a],
  partitionBy: [(r) => r.partitionBy(3), (a) => a],
  reduceByKey: [(r) => r.reduceByKey(add), (a) => perKey(a, sum)],
  foldByKey: [(r) => r.foldByKey(0, add), (a) => perKey(a, sum)],
  combineByKey: [
    (r) =>
      r.combineByKey(
        () => 1,
        (n) => n + 1,
        add,
      ),
    (a) => perKey(a, (vs) => vs.length),
  ],
  groupByKey: [(r) => r.groupByKey().mapValues(ascending), (a) => perKey(a, ascending)],
  groupBy: [
    (r) => r.groupBy(([k]) => k).mapValues((rows) => rows.length),
    (a) => perKey(a, (vs) => vs.length),
  ],
  join: [(r, s) => r.join(s), joined(false, false)],
  leftOuterJoin: [(r, s) => r.leftOuterJoin(s), joined(true, false)],
  rightOuterJoin: [(r, s) => r.rightOuterJoin(s), joined(false, true)],
  fullOuterJoin: [(r, s) => r.fullOuterJoin(s), joined(true, true)],
  cogroup: [
    (r, s) => r.cogroup(s),
    (a, b) => keysOf([...a, ...b]).map((k) => [k, [under(a, k), under(b, k)]]),
  ],
  intersection: [(r, s) => r.intersection(s), (a, b) => unique(a).filter((row) => has(b, row))],
  subtract: [(r, s) => r.subtract(s), (a, b) => a.filter((row) => !has(b, row))],
  subtractByKey: [(r, s) => r.subtractByKey(s), (a, b) => a.filter(([k]) => !has(keysOf(b), k))],
  cartesian: [(r, s) => r.cartesian(s), (a, b) => a.flatMap((x) => b.map((y) => [x, y]))],
};

const ACTIONS = {
  count: [(r) => r.count(), (a) => a.length],
  take: [(r) => r.take(3), (a) => a.slice(0, 3)],
  first: [(r) => (r.isEmpty() ? 'none' : r.first()), (a) => a[0] ?? 'none'],
  sum: [(r) => r.values().sum(), (a) => sum(a.map(([, v]) => v))],
  reduce: [(r) => (r.isEmpty() ? 0 : r.values().reduce(add)), (a) => sum(a.map(([, v]) => v))],
  takeOrdered: [
    (r) => r.values().takeOrdered(4),
    (a) => ascending(a.map(([, v]) => v)).slice(0, 4),
  ],
  lookup: [(r) => r.partitionBy(3).lookup([1, 0]), (a) => under(a, [1, 0])],
};

function holds(table, normalize) {
  test.each(Object.entries(table))('%s', (_, [pipeline, model]) => {
    const property = fc.property(pairs, pairs, slices, slices, (a, b, m, n) => {
      const sc = new SparkContext();
      const result = pipeline(sc.parallelize(a, m), sc.parallelize(b, n));
      expect(normalize(result.collect?.() ?? result)).toEqual(normalize(model(a, b)));
    });
    fc.assert(property, { seed: 1, numRuns: 80 });
  });
}

describe('in order', () => holds(IN_ORDER, (rows) => rows));
describe('in any order', () => holds(ANY_ORDER, bag));
describe('actions', () => holds(ACTIONS, (value) => value));

test('range', () => {
  const bound = fc.integer({ min: -20, max: 20 });
  const property = fc.property(
    bound,
    bound,
    fc.constantFrom(1, 3, -2),
    slices,
    (start, end, step, n) => {
      const expected = [];
      for (let at = start; step > 0 ? at < end : at > end; at += step) expected.push(at);
      expect(new SparkContext().range(start, end, step, n).collect()).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 1 });
});
