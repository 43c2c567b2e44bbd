import 'rddkit/vitest';
import { AssertionError } from 'node:assert';
import { expect as standalone } from 'expect';
import { SparkContext } from 'rddkit';
import * as matchers from 'rddkit/matchers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { weightedMarks } from '../../fixtures/jobs/marks.ts';
import { errorOf, messageOf } from '../support/messages.ts';

const sc = new SparkContext();
const weighted = [
  ['english', 14.25],
  ['english', 14.75],
  ['math', 27.5],
  ['math', 28],
  ['science', 14.75],
  ['science', 13.5],
];
const totals = [
  ['english', 28.75],
  ['math', 55.5],
  ['science', 28.25],
];

describe('toHaveStageOutput', () => {
  test('passes on an RDD or its context, and fails under .not', () => {
    const rdd = weightedMarks(new SparkContext());
    expect(rdd).toHaveStageOutput('reduceByKey', totals);
    expect(rdd.context).toHaveStageOutput({ sumResults: totals });
    expect(rdd).not.toHaveStageOutput({ map: weighted, sumResults: totals });
    expect(
      messageOf(() => expect(rdd).not.toHaveStageOutput('sumResults', totals)),
    ).toMatchInlineSnapshot(`
      "expect(rdd).not.toHaveStageOutput(expected)

      The rows should differ, but all match in stage: reduceByKey(sumResults)  here

        key      value
        english  28.75
        science  28.25
        math     55.5"
    `);
  });

  test('names the first wrong stage, whatever order they are given in', () => {
    const check = () =>
      expect(weightedMarks(sc)).toHaveStageOutput({ reduceByKey: totals.slice(1), map: weighted });
    expect(messageOf(check)).toMatchInlineSnapshot(`
      "expect(rdd).toHaveStageOutput(expected)

      First wrong stage: map(applyPercentage)  here
      6 rows: 5 match, 1 differs

      - Expected
      + Received

        key      value
        english  14.25
      - english  14.75
      + english  14.5
        … 4 more rows match

      ['english', 14.5] came from
        join           ['english', [25, 58]]
        parallelize#3  ['english', 25]
        parallelize#2  ['english', 58]

      Also wrong, downstream of it: reduceByKey(sumResults)  (3 rows: 2 match, 1 is unexpected)"
    `);
  });

  test('sees each stage as it was before later ones changed its rows', () => {
    const bump = (row) => ++row[1][0].n;
    const joined = sc.parallelize([['k', { n: 0 }]]).join(
      sc.parallelize([
        ['k', 1],
        ['k', 2],
      ]),
    );
    expect(joined.map(bump)).toHaveStageOutput({
      'parallelize#1': [['k', { n: 0 }]],
      join: [
        ['k', [{ n: 0 }, 1]],
        ['k', [{ n: 0 }, 2]],
      ],
      bump: joined.map(bump).collect(),
    });
    const twice = sc.parallelize([{ n: 0 }]).flatMap((row) => [row, row]);
    expect(twice.map((row) => ++row.n)).toHaveStageOutput({
      flatMap: [{ n: 0 }, { n: 0 }],
      map: [1, 2],
    });
  });

  test('sees the whole of a stage that is cached away or read in part', () => {
    const cached = sc
      .range(4)
      .mapPartitions(() => [0])
      .cache();
    expect(cached).toHaveStageOutput('range', [0, 1, 2, 3]);
    cached.count();
    expect(cached).toHaveStageOutput('range', [0, 1, 2, 3]);
  });

  test('sc.validate throws the same message as an AssertionError', () => {
    const { context } = weightedMarks(new SparkContext());
    context.validate({ reduceByKey: totals });
    const error = errorOf(() => context.validate({ map: weighted }));
    expect(error).toBeInstanceOf(AssertionError);
    expect(error.message).toMatch(
      /^First wrong stage: map\(applyPercentage\) {2}fixtures\/jobs\/marks.ts:\d+/,
    );
  });
});

describe('toHaveRows', () => {
  const thousand = Array.from({ length: 1000 }, (_, id) => ({ id, name: `row ${id}` }));
  const rdd = sc.parallelize(thousand).map((row) => row);

  test('takes another RDD, and works in standalone expect', () => {
    standalone.extend({ ...matchers });
    standalone(sc.range(2)).toHaveRows(sc.parallelize([1, 0]));
    expect(() => standalone(sc.range(2)).toHaveRows(sc.range(3))).toThrow(
      '1 expected row is missing',
    );
  });

  test('shows one wrong row among 1,000', () => {
    const expected = thousand.with(700, { id: 700, name: 'other' });
    expect(messageOf(() => expect(rdd).toHaveRows(expected))).toMatchInlineSnapshot(`
      "expect(rdd).toHaveRows(expected)

      Wrong rows in stage: map  here
      1,000 rows: 999 match, 1 differs

      - Expected
      + Received

        id   name
      - 700  other
      + 700  row 700
        … 999 other rows match

      { id: 700, name: 'row 700' } came from
        parallelize  { id: 700, name: 'row 700' }"
    `);
  });

  test('does not blame later rows for a missing one', () => {
    const check = () =>
      expect(rdd.filter(({ id }) => id !== 3)).toHaveRows(thousand, { ordered: true });
    expect(messageOf(check)).toContain('999 rows: 999 match, 1 expected row is missing');
  });

  test('stays short when every row is wrong', () => {
    expect(
      messageOf(() => expect(rdd).toHaveRows([...thousand.keys()])).split('\n').length,
    ).toBeLessThan(40);
  });

  test('says when only the order differs', () => {
    expect(
      messageOf(() => expect(sc.range(3)).toHaveRows([0, 2, 1], { ordered: true })),
    ).toMatchInlineSnapshot(`
      "expect(rdd).toHaveRows(expected)

      Wrong rows in stage: range  here
      3 rows: the same rows as expected, but in a different order

      - Expected
      + Received

        row  value
      - 2    2
      - 3    1
      + 2    1
      + 3    2

      The order first differs at row 2. To ignore order, pass { ordered: false }."
    `);
  });

  test('diffs nested rows, and marks only what is wrong', () => {
    const nested = sc.parallelize([
      { id: 1, at: new Date(0), score: 1.001, tags: { a: ['x'], b: 2 } },
    ]);
    const expected = [{ id: 1, at: expect.any(Date), score: 1, tags: { a: ['y'], b: 2 } }];
    expect(
      messageOf(() => expect(nested).toHaveRows(expected, { tolerance: 0.01 })),
    ).toMatchInlineSnapshot(`
      "expect(rdd).toHaveRows(expected)

      Wrong rows in stage: parallelize  here
      1 row: 1 differs

      - Expected
      + Received

        in { id: 1, at: new Date('1970-01-01T00:00:00.000Z'), score: 1.001, tags: { a: ['x'], b: 2 }…
        …
          score: 1.001,
          tags: {
            a: [
      -       'y',
      +       'x',
            ],
            b: 2,
          },"
    `);
  });

  test('shows a difference deep in a long string, and between a number and its text', () => {
    const long = 'x'.repeat(1000);
    expect(
      messageOf(() => expect(sc.parallelize([['k', `${long}A`]])).toHaveRows([['k', `${long}B`]])),
    ).toMatch(/xB'[\s\S]*xA'/);
    expect(messageOf(() => expect(sc.parallelize([['k', 1]])).toHaveRows([['k', '1']]))).toMatch(
      /- k +'1'\n\+ k +1/,
    );
  });
});

describe('toMatchRowSchema', () => {
  const schema = z.object({ id: z.int(), tags: z.array(z.string()) });
  const good = sc.parallelize([{ id: 1, tags: [] }]);
  const bad = good.flatMap((row) => [row, { id: 1.5, tags: ['a', 2] }]);

  test('passes and fails, also under .not', () => {
    expect(good).toMatchRowSchema(schema);
    expect(bad).not.toMatchRowSchema(schema);
    expect(() => expect(good).not.toMatchRowSchema(schema)).toThrow('Some row should not fit');
    expect(messageOf(() => expect(bad).toMatchRowSchema(schema))).toMatchInlineSnapshot(`
      "expect(rdd).toMatchRowSchema(schema)

      Bad rows in stage: flatMap  here
      2 rows: 1 does not fit the schema

        { id: 1.5, tags: ['a', 2] }
          id: Invalid input: expected int, received number
          tags[1]: Invalid input: expected string, received number

      { id: 1.5, tags: ['a', 2] } came from
        parallelize  { id: 1, tags: [] }"
    `);
  });

  test("takes a row for the schema's input, so raw rows can be checked against a reader's schema", () => {
    const Raw = z.object({
      a: z.coerce.number(),
      b: z.number().default(1),
      tags: z.string().transform((text) => text.split(',')),
    });
    expect(sc.parallelize([{ a: '1', tags: 'x,y' }])).toMatchRowSchema(Raw);
    expect(sc.parallelize([{ a: 'one', tags: 'x,y' }])).not.toMatchRowSchema(Raw);
    expect(sc.parallelize([{ a: 1, b: 1, tags: ['x', 'y'] }])).not.toMatchRowSchema(Raw);
  });
});

describe('looking', () => {
  test('runs once for each assertion, and leaves accumulators and caches alone', () => {
    const total = sc.accumulator(0);
    const spy = vi.fn((n) => total.add(1) ?? n);
    const rdd = sc.range(3).map(spy).setName('spied').cache().filter(Boolean);
    expect(rdd).toHaveRows([1, 2]);
    expect(rdd).toHaveStageOutput('spied', [0, 1, 2]);
    expect(rdd.stage('spied')).toMatchRowSchema(z.number());
    expect([spy.mock.calls.length, total.value]).toEqual([9, 0]);
    rdd.count();
    expect([spy.mock.calls.length, total.value]).toEqual([12, 3]);
  });

  let factor = 0;
  const acrossTests = sc.range(1, 2).map((n) => n * factor);
  test.each([2, 3])('runs afresh in cases that share a title', (value) => {
    factor = value;
    expect(acrossTests).toHaveRows([value]);
  });

  test('runs afresh in each repeat', { repeats: 2 }, () => {
    expect(acrossTests).toHaveRows([++factor]);
  });

  test('sees a variable, a mock or the clock change between two assertions', () => {
    const own = new SparkContext();
    const rate = vi.fn(() => 1);
    const rdd = own.range(1).map(() => [factor, rate(), Date.now()]);
    rdd.cache();
    vi.useFakeTimers({ now: 0 });
    onTestFinished(() => vi.useRealTimers());
    factor = 1;
    expect(rdd).toHaveRows([[1, 1, 0]]);
    factor = 2;
    expect(() => own.validate({ map: [[1, 1, 0]] })).toThrow('First wrong stage');
    rate.mockReturnValue(3);
    expect(rdd).toHaveStageOutput('map', [[2, 3, 0]]);
    vi.setSystemTime(4);
    expect(rdd).toMatchInlineSnapshot(`
      map [
        [2, 3, 4]
      ]
    `);
  });
});

describe.each([
  ['plain', (value) => expect(value)],
  ['under .not', (value) => expect(value).not],
])('misuse throws, %s', (_, assert) => {
  const rdd = sc.range(2).map(String);
  test.each([
    ["No stage matches 'mpa'", () => assert(rdd).toHaveStageOutput('mpa', [])],
    ['no stage to check', () => assert(rdd).toHaveStageOutput({})],
    ['an array of rows, or an RDD, but got undefined', () => assert(rdd).toHaveStageOutput('map')],
    ["no option 'orderd'", () => assert(rdd).toHaveStageOutput({ map: [] }, { orderd: true })],
    [
      'works on an RDD or a SparkContext, but received null',
      () => assert(null).toHaveStageOutput('map', []),
    ],
    ['without collect()', () => assert([1]).toHaveRows([1])],
    ['Await it first', () => assert(rdd.ready()).toHaveRows([1])],
    ['but received a SparkContext', () => assert(sc).toHaveRows([])],
    ["no option 'tolerence'", () => assert(rdd).toHaveRows([], { tolerence: 1 })],
    [
      'at least 0 for tolerance, but got NaN',
      () => assert(rdd).toHaveRows([], { tolerance: Number.NaN }),
    ],
    ['a list of field names', () => assert(rdd).toHaveRows([], { ignoreFields: 'id' })],
    ['more arguments than it takes', () => assert(rdd).toHaveRows([], {}, {})],
    ['await rdd.ready()', () => assert(rdd.mapAsync(String)).toHaveRows([])],
    [
      'map(parse) failed',
      () => assert(rdd.map((s) => `{${s}`).map(JSON.parse)).toHaveStageOutput('range', [0, 1]),
    ],
    ['a zod schema or another Standard Schema', () => assert(rdd).toMatchRowSchema({})],
    [
      'The schema is async',
      () => assert(rdd).toMatchRowSchema(z.string().refine(async () => false)),
    ],
  ])('%s', (message, run) => {
    expect(run).toThrow(message);
  });
});
