import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, onTestFinished, test, vi } from 'vitest';
import { interception } from '../../src/engine/plan/interception.ts';
import { generatePipeline } from '../conformance/generate.ts';
import { outcomeOf } from '../conformance/interpret.ts';
import { expectSameOnBothPaths } from '../support/both-paths.ts';
import { scratchFolder } from '../support/scratch.ts';

test('generated pipelines give the same rows, order and errors', () => {
  const checkpoints = scratchFolder();
  for (let seed = 0; seed < 1500; seed++) {
    const pipeline = generatePipeline(seed);
    expectSameOnBothPaths((sc) => sc.setCheckpointDir(checkpoints) ?? outcomeOf(sc, pipeline));
  }
});

test('a shuffle through blocks, as on a cluster, gives what one table gives', () => {
  const checkpoints = scratchFolder();
  const outcomes = () =>
    Array.from({ length: 500 }, (_, seed) => {
      const sc = new SparkContext();
      sc.setCheckpointDir(checkpoints);
      return outcomeOf(sc, generatePipeline(seed));
    });
  const byTable = outcomes();
  const fetch = vi.fn((_, blocks) => blocks);
  interception.current = { hooks: () => ({ fetch }) };
  onTestFinished(() => {
    interception.current = undefined;
  });
  expect(outcomes()).toStrictEqual(byTable);
  expect(fetch).toHaveBeenCalled();
});

class Point {
  x = 1;
}
const MARK = Symbol('mark');
const key = fc.constantFrom(
  0,
  -0,
  1,
  1.5,
  -1,
  2 ** 22,
  Number.NaN,
  '1',
  'a rather long key',
  null,
  undefined,
  1n,
  [1, 2],
  [2, 1],
  [1, [2]],
  ['a', null],
  { a: 1 },
);
const value = fc.oneof(
  fc.integer({ min: 0, max: 3 }),
  fc.record(
    { n: fc.nat(3), inner: fc.constantFrom({ m: 1 }, { k: 1 }, [1, 2], null, new Date(0)) },
    { noNullPrototype: true },
  ),
  fc.constantFrom(
    new Point(),
    { x: 1 },
    { x: 1, [MARK]: 2 },
    JSON.parse('{"__proto__":1}'),
    Object.create(null),
    {},
    [],
  ),
);
const rows = fc.array(
  fc.oneof(
    { arbitrary: fc.tuple(key, value), weight: 40 },
    key,
    fc.tuple(fc.constant(Math.max), value),
  ),
  { maxLength: 8 },
);

/** Changes what it is given, so that a missing copy or a new one would show. */
function touch(given) {
  if (typeof given === 'object' && given !== null) given.n = (given.n ?? 0) + 1;
  return given;
}
const picky = (given) => (given === 3 ? given.no.such : given === 2 ? Promise.resolve() : given);

const STEPS = [
  (rdd) => rdd.mapValues(touch),
  (rdd) => rdd.mapValues(picky),
  (rdd) => rdd.mapKeys((k) => [k, 1]),
  (rdd) => rdd.values().keyBy((v) => typeof v),
  (rdd) => rdd.filter(([, v]) => picky(v)),
  (rdd) => rdd.flatMap((row) => [row, row]),
  (rdd) =>
    rdd.flatMap(function* (row) {
      yield row;
      picky(row[1]);
    }),
  (rdd) => rdd.reduceByKey((a, b) => touch(picky(b)) ?? a),
  (rdd) =>
    rdd.aggregateByKey(
      [],
      (all, v) => [...all, v],
      (a, b) => a.concat(b.map(picky)),
    ),
  (rdd) => rdd.combineByKey(picky, touch, touch),
  (rdd) => rdd.groupByKey(),
  (rdd) => rdd.groupBy(([k]) => k),
  (rdd, other) => rdd.fullOuterJoin(other).mapValues((both) => both.map(touch)),
  (rdd, other) => rdd.join(other),
  (rdd, other) => rdd.cogroup(other),
  (rdd, other) => rdd.subtractByKey(other),
  (rdd, other) => rdd.subtract(other),
  (rdd) => rdd.distinct(),
  (rdd) => rdd.partitionBy(2),
  (rdd) => rdd.union(rdd.mapValues(touch)),
  (rdd) => rdd.sortByKey(false),
  (rdd) => rdd.cache(),
];
const ACTIONS = [
  (rdd) => [rdd.collect().map(touch), rdd.collect()],
  (rdd) => [...rdd.countByKey()],
  (rdd) => rdd.values().sum(),
  (rdd) => rdd.values().reduce((a, b) => touch(a) ?? b),
  (rdd) => rdd.values().foreach(picky),
];

test('odd keys, odd shapes, changes in place and failures are the same', () => {
  const pipeline = fc.tuple(
    fc.array(fc.constantFrom(...STEPS), { maxLength: 3 }),
    fc.constantFrom(...ACTIONS),
  );
  const property = fc.property(
    rows,
    rows,
    pipeline,
    fc.integer({ min: 1, max: 3 }),
    (left, right, [steps, action], slices) => {
      expectSameOnBothPaths((sc) =>
        action(
          steps.reduce(
            (rdd, step) => step(rdd, sc.parallelize(right, 2)),
            sc.parallelize(left, slices),
          ),
        ),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('sorts are the same, ties included', () => {
  const near = fc.nat(200).map((n) => 1 + n * Number.EPSILON);
  const keys = fc.oneof(
    ...[
      fc.double({ noNaN: true }),
      near,
      fc.constantFrom(0, -0, 1),
      fc.string({ unit: 'binary', maxLength: 2 }),
      fc.string({ maxLength: 1 }),
      fc.date(),
      fc.tuple(
        fc.constantFrom('a', 'b', '\uffff', '😀'),
        fc.nat(3),
        fc.date({ max: new Date(2), min: new Date(0), noInvalidDate: true }),
      ),
      fc.array(fc.nat(2), { minLength: 1, maxLength: 2 }),
      fc.tuple(fc.constantFrom(1, 2, null), fc.nat(2)),
    ].map((one) => fc.array(one, { maxLength: 150, size: 'max' })),
  );
  const property = fc.property(keys, fc.boolean(), (given, ascending) => {
    expectSameOnBothPaths((sc) =>
      sc
        .parallelize([...given.entries()])
        .sortBy(([, k]) => k, ascending)
        .glom()
        .collect(),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test('inputs of several chunks, many keys and a large join are the same', () => {
  const many = Array.from({ length: 70_000 }, (_, n) =>
    n === 40_000 ? { other: n } : { a: n % 150, b: `b${n % 97}` },
  );
  expectSameOnBothPaths((sc) => {
    const rdd = sc.parallelize(many, 3);
    const ones = sc.range(400).keyBy(() => 1);
    return JSON.stringify([
      rdd
        .map(({ a, b }) => [[a, b], 1])
        .reduceByKey((x, y) => x + y)
        .collect(),
      rdd.collect(),
      ones.join(ones).collect(),
    ]);
  });
});

test('the plain path takes over where code cannot be generated', () => {
  const script =
    "const { SparkContext } = require('rddkit'); console.log(new SparkContext().parallelize(Array(9000).fill({ n: 1 })).map(({ n }) => n).sum())";
  expect(
    execFileSync(process.execPath, ['--disallow-code-generation-from-strings', '-e', script], {
      encoding: 'utf8',
    }).trim(),
  ).toMatch(/9000/);
});

test('rows whose shape changes are all kept, from a list, an iterator and a cache', () => {
  const SHAPES = [
    (n) => ({ n, at: n % 7 ? new Date(n) : null }),
    (n) => ({ [`field ${n}`]: n }),
    (n) => ({ n, tags: Array(n % 12).fill('a'), ...(n % 999 === 0 && { [MARK]: n }) }),
    (n) => Object.assign(new Point(), { n }),
    (n) => n,
  ];
  const given = Array.from({ length: 25_000 }, (_, n) => SHAPES[Math.floor(n / 5000)](n));
  const sc = new SparkContext();
  const cached = sc
    .range(0, given.length, 1, 2)
    .map((n) => given[n])
    .cache();
  for (const rdd of [sc.parallelize(given, 7), sc.parallelize(given.values(), 7), cached, cached])
    deepStrictEqual(rdd.collect(), given);
  expect(cached.count()).toBe(given.length);
});
