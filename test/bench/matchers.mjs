// One case of the matcher benchmarks, in this process: matchers.mjs <case> [rows]
import fc from 'fast-check';
import _ from 'lodash';
import { SparkContext } from 'rddkit';
import * as matchers from 'rddkit/matchers';
import { arbitraryRdd } from 'rddkit/property';
import { expect } from 'vitest';
import { z } from 'zod';
import { time } from './timing.mjs';
import { inputOf } from './workloads.mjs';

// Outside a Vitest run there is no test file for a matcher's context to name.
Object.defineProperty(expect.getState(), 'testPath', { value: 'bench' });
expect.extend({ ...matchers });

const [name, count = 100_000] = process.argv.slice(2);
const rowsOf = () =>
  Array.from({ length: Number(count) }, (_, id) => ({
    id,
    name: `user ${id}`,
    score: id / 7,
    active: id % 2 === 0,
  }));
const reordered = (rows) => rows.map((_, at) => rows[(at * 7919) % rows.length]);

function rowCase(expectedOf, options, fails = false) {
  const [rows, expected] = [rowsOf(), reordered(expectedOf(rowsOf()))];
  return () => {
    const check = () => expect(new SparkContext().parallelize(rows)).toHaveRows(expected, options);
    if (fails) expect(check).toThrow('1 differs');
    else check();
  };
}

const Mark = z.tuple([z.string(), z.int().min(0).max(100)]);
const weigh = (first, second, weights) =>
  weights
    .join(first.union(second))
    .map(([subject, [weight, mark]]) => [subject, (weight * mark) / 100])
    .reduceByKey((a, b) => a + b);
const marks = (sc) => weigh(...inputOf('tiny').map((rows) => sc.parallelize(rows)));

const Order = z.object({
  shop: z.enum(['a', 'b', 'c']),
  item: z.string(),
  count: z.int().min(0).max(9),
});
const Price = z.tuple([z.enum(['a', 'b', 'c']), z.int().min(1).max(99)]);
const add = (a, b) => a + b;
const nineStages = (orders, prices) =>
  orders
    .filter(({ count }) => count > 0)
    .map(({ shop, item, count }) => [shop, { item, count }])
    .join(prices.reduceByKey(Math.max))
    .map(([shop, [{ item, count }, price]]) => [[shop, item], count * price])
    .reduceByKey(add)
    .map(([[shop], total]) => [shop, total])
    .reduceByKey(add)
    .sortByKey();

/** A check of a job that looks each word up in the way that `lookUpIn` gives. */
const wordsCheck = (lookUpIn) => () =>
  expect((sc) =>
    sc
      .parallelize('to be or not to be that is the question'.split(' '))
      .map(lookUpIn(sc))
      .map((word) => [word, 1])
      .reduceByKey(add),
  ).toBeClusterSafe();
const table = new Map(Array.from({ length: 10_000 }, (_, at) => [`word${at}`, `WORD${at}`]));

const cases = {
  toEqual() {
    const [rows, expected] = [rowsOf(), rowsOf()];
    return () => expect(rows).toEqual(expected);
  },
  inOrder() {
    const [rows, expected] = [rowsOf(), rowsOf()];
    return () => expect(new SparkContext().parallelize(rows)).toHaveRows(expected);
  },
  passing: () => rowCase((rows) => rows),
  failing: () => rowCase((rows) => rows.with(5, { ...rows[5], name: 'other' }), undefined, true),
  tolerance: () =>
    rowCase((rows) => rows.map((row) => ({ ...row, score: row.score + 0.001 })), {
      tolerance: 0.01,
    }),
  asymmetric: () => rowCase((rows) => rows.map((row) => ({ ...row, score: expect.any(Number) }))),
  generating() {
    const inputs = fc.tuple(arbitraryRdd(Mark), arbitraryRdd(Mark), arbitraryRdd(Mark));
    return () => fc.sample(inputs, { seed: 1, numRuns: 100 });
  },
  toHoldFor: () => () =>
    expect(weigh).toHoldFor(
      [Mark, Mark, Mark],
      (totals) => totals.every(([, total]) => total >= 0),
      { seed: 1 },
    ),
  plainRun: () => () => marks(new SparkContext()).collect(),
  toBeClusterSafe: () => () => expect(marks(new SparkContext())).toBeClusterSafe(),
  nineStagesHold: () => () => expect(nineStages).toHoldFor([Order, Price], () => true, { seed: 1 }),
  nineStagesSafe: () => () => expect(nineStages).toBeClusterSafeFor([Order, Price], { seed: 1 }),
  checkPlain: () => wordsCheck(() => (word) => word.toUpperCase()),
  checkLodash: () => wordsCheck(() => (word) => _.upperCase(word)),
  checkBroadcast: () =>
    wordsCheck((sc) => {
      const shared = sc.broadcast(table);
      return (word) => shared.value.get(word) ?? word;
    }),
};

const run = cases[name]();
const calls = name.startsWith('check')
  ? 10
  : { plainRun: 1000, toBeClusterSafe: 10, generating: 5, toHoldFor: 5 }[name];
const { ms } = time(run, 7, calls);
console.log(JSON.stringify({ ms, mb: process.resourceUsage().maxRSS / 1024 }));
