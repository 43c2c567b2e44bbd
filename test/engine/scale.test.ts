import 'rddkit/vitest';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';

function repeated(start, times, step) {
  let rdd = start;
  for (let round = 0; round < times; round++) rdd = step(rdd, round);
  return rdd;
}

test('a chain of 10,000 maps', () => {
  const rdd = repeated(new SparkContext().range(3), 10_000, (r) => r.map((n) => n + 1));
  expect(rdd.first()).toBe(10_000);
  expect(rdd).toHaveRows([10_000, 10_001, 10_002]);
  expect(rdd.toDebugString().split('\n')).toHaveLength(10_001);
});

test('a chain of 10,000 mapPartitions', () => {
  expect(
    repeated(new SparkContext().range(3), 10_000, (r) => r.mapPartitions((rows) => rows)).sum(),
  ).toBe(3);
});

test('a union of 10,000 RDDs, at once or one by one', () => {
  const sc = new SparkContext();
  const parts = Array.from({ length: 10_000 }, (_, n) => sc.parallelize([n], 1));
  const numbers = [...parts.keys()];
  expect(sc.union(parts).collect()).toEqual(numbers);
  expect(parts.reduce((all, part) => all.union(part)).collect()).toEqual(numbers);
  expect(sc.union(parts).distinct().count()).toBe(10_000);
});

test.each([
  ['keeping its partitioner', (joined) => joined.mapValues(([n]) => n + 1)],
  ['losing it', (joined) => joined.map(([key, [n]]) => [key, n + 1])],
])('100 rounds of self-join, %s', (_, step) => {
  const rdd = repeated(new SparkContext().parallelize([['a', 0]]), 100, (r) => step(r.join(r)));
  expect(rdd.collect()).toEqual([['a', 100]]);
  expect(rdd.toDebugString().split('\n')).toHaveLength(301);
});

test('a flatMap and a group of a million items', () => {
  const million = new SparkContext().range(1).flatMap(() => Array(1e6).fill(1));
  expect(
    million
      .repartition(2)
      .groupBy(() => 0)
      .first()[1],
  ).toHaveLength(1e6);
});

test('a context that builds many small jobs stops growing', () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const sc = new SparkContext();
  const heapAfter = (jobs) => {
    for (let job = 0; job < jobs; job++) sc.parallelize([job], 1).map(String).cache().count();
    collectGarbage();
    return process.memoryUsage().heapUsed;
  };
  const before = heapAfter(30_000);
  expect(heapAfter(100_000) - before).toBeLessThan(10e6);
  expect(() => sc.stage('map')).toThrow('no longer lists its stages');
});
