import 'rddkit/vitest';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { enrichedPeople } from '../../fixtures/jobs/people.ts';
import { messageOf } from '../support/messages.ts';

beforeEach(() => fc.configureGlobal({ seed: 1 }));

const add = (a, b) => a + b;
const Small = z.int().min(-1000).max(1000);
const Mark = z.tuple([z.string(), z.int().min(0).max(100)]);
const totals = (marks) => marks.reduceByKey(add);
const joined = (marks, weights) => marks.join(weights).mapValues(([mark, weight]) => mark * weight);
const withoutReplay = (run) => messageOf(run).replace(/\n\nFound after.*/, '');

describe('toTransform', () => {
  test('passes, and fails under .not', () => {
    const transform = {
      from: Small,
      to: z.int().min(0),
      check: (output, input) => expect(output).toBeGreaterThanOrEqual(input),
    };
    expect(Math.abs).toTransform(transform);
    expect(() => expect(Math.abs).not.toTransform(transform)).toThrow('in all 100 runs');
    expect(Math.sign).not.toTransform(transform);
  });

  let calls = 0;
  test.each([
    ['threw: no', () => expect.fail('no'), {}],
    ['outside `to`: [0]: Too small', (list) => list, { to: z.array(z.int().min(0)) }],
    ['The check returned false', (list) => list, { check: (list) => list.length < 2 }],
    ['changed its input', (list) => list.reverse(), {}],
    ['differently the second time', () => calls++, {}],
  ])('fails if the function %s', (message, fn, more) => {
    expect(() => expect(fn).toTransform({ from: z.array(Small), ...more })).toThrow(message);
  });

  test('gives a seed and path that replay the failure in one call', () => {
    const check = vi.fn((n) => n < 500);
    const message = messageOf(() => expect(Math.abs).toTransform({ from: Small, check }));
    const [, seed, path] = /seed: (-?\d+), path: '(.*)'/.exec(message);
    fc.resetConfigureGlobal();
    check.mockClear();
    expect(() =>
      expect(Math.abs).toTransform({ from: Small, check }, { seed: Number(seed), path }),
    ).toThrow(/const input = -?500;/);
    expect(Math.abs(check.mock.calls[0][1])).toBe(500);
  });

  test("honours fast-check's global settings", () => {
    const check = vi.fn();
    fc.configureGlobal({ numRuns: 7 });
    expect(String).toTransform({ from: fc.nat(), check });
    expect(check).toHaveBeenCalledTimes(7);
  });
});

describe('laws', () => {
  const mean = (a, b) => (a + b) / 2;

  test('hold and fail, also under .not', () => {
    expect(add).toBeAssociative(Small);
    expect(add).toBeCommutative(Small);
    expect(add).toHaveIdentity(0, Small);
    expect(mean).not.toBeAssociative(Small);
    expect(add).not.toBeCommutative(z.string());
    expect(Math.max).not.toHaveIdentity(0, Small);
    expect(() => expect(add).not.toBeAssociative(Small)).toThrow(
      'it is associative in all 100 runs',
    );
    expect(() => expect(add).not.toBeCommutative(Small)).toThrow('it is commutative');
    expect(() => expect(add).not.toHaveIdentity(0, Small)).toThrow('0 is its identity');
  });

  test('forgive rounding and changed arguments, and find ties', () => {
    expect(add).toBeAssociative(z.number());
    expect(add).not.toBeAssociative(z.number(), { tolerance: 0 });
    expect((a, b) => Object.assign(a, { n: a.n + b.n })).toBeAssociative(z.object({ n: Small }));
    expect((a, b) => (a.n >= b.n ? a : b)).not.toBeCommutative(
      z.object({ n: z.int(), id: z.string() }),
    );
  });

  test('show the smallest values', () => {
    expect(withoutReplay(() => expect(mean).toBeAssociative(Small))).toMatchInlineSnapshot(`
      "expect(mean).toBeAssociative(values)

      mean is not associative.

        const a = 0;
        const b = 0;
        const c = 1;

        mean(mean(a, b), c)  is 0.5
        mean(a, mean(b, c))  is 0.25

      On a cluster, the result would depend on where the partitions are cut."
    `);
    expect(withoutReplay(() => expect(add).toBeCommutative(z.string()))).toContain('add(b, a)');
    expect(withoutReplay(() => expect(add).toHaveIdentity(1, Small))).toContain('add(1, a)  is 1');
  });
});

describe('toHoldFor and toBeEquivalentTo', () => {
  const reference = (marks) =>
    marks.reduce((sums, [key, n]) => sums.set(key, (sums.get(key) ?? 0) + n), new Map());

  test('pass, and fail under .not', () => {
    expect(totals).toHoldFor([Mark], (output, marks) => output.length <= marks.length);
    expect(totals).toBeEquivalentTo(reference, [Mark]);
    expect((marks) => marks.count()).toBeEquivalentTo((marks) => marks.length, [Mark]);
    expect((marks) => marks.sortByKey()).not.toBeEquivalentTo((marks) => marks, [Mark]);
    expect((marks) => marks.values().top(2)).not.toBeEquivalentTo(
      (marks) =>
        marks
          .map(([, n]) => n)
          .sort((a, b) => a - b)
          .slice(-2),
      [Mark],
    );
    expect((marks) => marks.first()).not.toHoldFor([Mark], () => true);
    expect(() => expect(totals).not.toBeEquivalentTo(reference, [Mark])).toThrow(
      'the property held',
    );
    expect(() => expect(totals).not.toHoldFor([Mark], () => true)).toThrow('the property held');
  });

  test('show the smallest input as code, and each stage', () => {
    const check = (output, marks) => output.length <= marks.length;
    expect(
      withoutReplay(() => expect(joined).toHoldFor([Mark, Mark], check)),
    ).toMatchInlineSnapshot(`
      "expect(joined).toHoldFor(inputs, check)

      The check returned false.

      The smallest input:
        const marks = sc.parallelize([['', 0]], 1);
        const weights = sc.parallelize([['', 0], ['', 0]], 1);

      Each stage then gives:
        join       [['', [0, 0]], ['', [0, 0]]]
        mapValues  [['', 0], ['', 0]]"
    `);
    expect(
      withoutReplay(() =>
        expect((marks) => marks.reduceByKey(Math.max)).toBeEquivalentTo(reference, [Mark]),
      ),
    ).toMatchInlineSnapshot(`
      "expect(fn).toBeEquivalentTo(reference, inputs)

      The pipeline's rows differ from the reference's.
      1 row: 1 differs

      - Expected
      + Received

        key  value
      - ''   2
      + ''   1

      The smallest input:
        const marks = sc.parallelize([['', 1], ['', 1]], 1);

      Each stage then gives:
        reduceByKey(max)  [['', 1]]"
    `);
  });

  test('leave accumulators alone, and take allowEmptyStages', () => {
    const total = new SparkContext().accumulator(0);
    expect((marks) => marks.filter(() => total.add(1))).toHoldFor([Mark], () => true, {
      allowEmptyStages: ['filter'],
    });
    expect(total.value).toBe(0);
  });
});

describe('toBeClusterSafe', () => {
  const sc = new SparkContext();
  const marks = sc.parallelize([
    ['a', 1],
    ['b', 5],
    ['a', 2],
    ['b', 5],
    ['a', 6],
  ]);
  const mean = (a, b) => (a + b) / 2;

  test('passes and fails, also under .not', () => {
    expect(totals(marks)).toBeClusterSafe();
    expect(marks.reduceByKey(mean)).not.toBeClusterSafe();
    expect(totals).toBeClusterSafeFor([Mark], { numRuns: 20 });
    expect((rows) => rows.reduceByKey(mean)).not.toBeClusterSafeFor([Mark]);
    expect(() => expect(totals(marks)).not.toBeClusterSafe()).toThrow(
      'schedules gave the same result',
    );
    expect(() => expect(totals).not.toBeClusterSafeFor([Mark], { numRuns: 5 })).toThrow(
      'no schedule changed',
    );
  });

  test('shows the stage, the fewest rows, both layouts and the fix', () => {
    expect(
      messageOf(() => expect(marks.reduceByKey(mean).mapValues(String)).toBeClusterSafe()),
    ).toMatchInlineSnapshot(`
      "expect(rdd).toBeClusterSafe()

      First stage at fault: reduceByKey(mean)  here
      Bug: the reducer is not associative.
      Taken together, [1, 2, 6] give 3.75. Taken as [1] and [2, 6], they give 2.5.

      It shows with 3 rows.

      Partitioned like this:
        parallelize  [['a', 1], ['a', 2], ['a', 6]]
        result       [['a', '3.75']]

      Partitioned like this instead:
        parallelize  [['a', 1]] | [['a', 2], ['a', 6]]
        result       [['a', '2.5']]

      Fix: Reduce something that is, such as a sum and a count, and work out the rest afterwards.
      To accept this kind of bug, pass { allow: ['not associative'] }."
    `);
    const firstOfGroup = (rows) => rows.groupByKey().mapValues(([first]) => first);
    expect(
      withoutReplay(() => expect(firstOfGroup).toBeClusterSafeFor([Mark])),
    ).toMatchInlineSnapshot(`
      "expect(firstOfGroup).toBeClusterSafeFor(inputs)

      First stage at fault: mapValues  here
      Bug: it relies on the order of rows after a shuffle.

      It shows with 2 rows.

      Partitioned like this:
        parallelize  [['', 0]] | [['', 1]]
        result       [['', 0]]

      The same partitions, arriving in another order:
        parallelize  [['', 0]] | [['', 1]]
        result       [['', 1]]

      Fix: Rows and groups arrive in any order. Sort them, or choose by content.
      To accept this kind of bug, pass { allow: ['order after shuffle'] }.

      The smallest input:
        const rows = sc.parallelize([['', 0], ['', 1]], 1);"
    `);
  });

  test('blames a zip that needs the source to be cut in one way', () => {
    const zipping = (context) =>
      context.range(4).zip(
        context
          .range(4)
          .repartition(4)
          .map(() => 0),
      );
    expect(() => expect(zipping).toBeClusterSafe()).toThrow('it pairs rows by position');
  });

  test('leaves variables, objects and accumulators as they were', () => {
    let count = 0;
    const log = { rows: [] };
    const total = sc.accumulator(0);
    const writing = marks.map((row) => {
      count++;
      log.rows.push(row);
      total.add(1);
      return row;
    });
    expect(() => expect(writing).toBeClusterSafe()).toThrow('The variable is `count`');
    expect([count, log, total.value]).toEqual([0, { rows: [] }, 0]);
  });

  test('allows mocks, ready async stages, stand-in files, and a strict order', async () => {
    expect(marks.map(vi.fn((row) => row))).toBeClusterSafe();
    expect(await enrichedPeople(sc.textFile('fixtures/data/people.csv')).ready()).toBeClusterSafe();
    expect((context) => context.textFile('s3://b/k').count()).toBeClusterSafe({
      files: { 's3://b/k': 'a\nb' },
    });
    expect(marks.sortByKey()).not.toBeClusterSafe({ ordered: true });
  });
});

describe.each([
  ['plain', (value) => expect(value)],
  ['under .not', (value) => expect(value).not],
])('misuse throws, %s', (_, assert) => {
  const later = async () => false;
  test.each([
    ['is async', () => assert(later).toTransform({ from: Small })],
    ['The check is async', () => assert(String).toTransform({ from: Small, check: later })],
    ["no option 'form'", () => assert(String).toTransform({ form: Small })],
    ['is async', () => assert(later).toBeAssociative(Small)],
    ['needs a function', () => assert(1).toBeCommutative(Small)],
    ['a zod 4 schema or a fast-check arbitrary', () => assert(add).toHaveIdentity(Small)],
    ['at least 1 for numRuns', () => assert(add).toBeAssociative(Small, { numRuns: 0 })],
    ['The pipeline is async', () => assert(later).toHoldFor([Mark], () => true)],
    ['The check is async', () => assert(totals).toHoldFor([Mark], later)],
    ['returned a promise', () => assert((rows) => rows.map(later)).toHoldFor([Mark], () => true)],
    ['a generator for each', () => assert(joined).toHoldFor([Mark], () => true)],
    [
      'vacuous: this stage had no rows in any run.\n  join',
      () => assert(joined).toHoldFor([Mark, z.tuple([Small, Small])], () => true),
    ],
    ['The reference is async', () => assert(totals).toBeEquivalentTo(later, [Mark])],
    ['nothing to check', () => assert(() => 1).toBeClusterSafe()],
    ['an RDD, or a function', () => assert([]).toBeClusterSafe()],
    [
      'map(parse) failed',
      () => assert((sc) => sc.parallelize(['{']).map(JSON.parse)).toBeClusterSafe(),
    ],
    ['at most 50,000 rows', () => assert((sc) => sc.range(1e9)).toBeClusterSafe()],
    [
      'vacuous',
      () => assert((rows) => rows.filter(() => false)).toBeClusterSafeFor([Mark], { numRuns: 3 }),
    ],
  ])('%s', (message, run) => {
    expect(run).toThrow(message);
  });
});
