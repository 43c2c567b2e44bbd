import 'rddkit/vitest';
import Decimal from 'decimal.js';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { weightedMarks } from '../../fixtures/jobs/marks.ts';
import { testedRddOf } from '../../src/recording/tested-stages.ts';
import { ExplainedRun } from '../../src/views/explained-run.ts';
import { snapshotText } from '../../src/views/snapshot-text.ts';

// Users commit this text. If a snapshot here needs updating, theirs have just broken.

const sc = new SparkContext();

function textOf(rdd) {
  const subject = testedRddOf('test', rdd);
  return snapshotText('stage', new ExplainedRun(subject, [subject.node]).received(subject.node));
}

test('every kind of value', () => {
  class Account {
    #secret = 2;
    name = 'a';
    reveal = undefined;
    get secret() {
      return this.#secret;
    }
  }
  const rows = [
    10,
    9,
    -0,
    1n,
    1e21,
    Number.NaN,
    '1',
    "it's\n\u001b`$\\",
    '日本',
    null,
    undefined,
    true,
    [],
    [1, [2]],
    {},
  ];
  rows.push(
    { b: 1, 'a b': undefined },
    new Account(),
    new Date(0),
    new Date(Number.NaN),
    /a/g,
    Buffer.from([1, 2]),
  );
  rows.push(
    new Map([
      ['b', 1],
      ['a', 2],
    ]),
    new Set([2, 1]),
    new Error('bad'),
    Math.max,
  );
  expect(sc.parallelize(rows)).toMatchInlineSnapshot(`
    parallelize [
      0
      1n
      9
      10
      1e+21
      '1'
      'it\\'s\\n\\u001b\`$\\\\'
      '日本'
      []
      [1, [2]]
      {}
      Account { #secret: 2, name: 'a', reveal: undefined }
      Error { message: 'bad' }
      { 'a b': undefined, b: 1 }
      /a/g
      Date(1970-01-01T00:00:00.000Z)
      Date(invalid)
      Map [['a', 2], ['b', 1]]
      NaN
      Set [1, 2]
      Uint8Array [1, 2]
      [Function max]
      null
      true
      undefined
    ]
  `);
});

test('groups and ties are in canonical order, and sorted rows in theirs', () => {
  const groups = sc
    .parallelize([
      ['b', 2],
      ['c', 3],
      ['b', 1],
      ['a', 4],
    ])
    .groupByKey();
  expect({ nested: groups.sortBy(([, group]) => group.length, false) }).toMatchInlineSnapshot(`
    {
      "nested": sortBy in order [
        ['b', [1, 2]]
        ['a', [4]]
        ['c', [3]]
      ],
    }
  `);
});

test('stages, precision and lineage go through the runner', () => {
  const rdd = weightedMarks(new SparkContext());
  expect(rdd).toMatchStageSnapshot();
  expect(rdd.context).toMatchStageSnapshot('sumResults', { precision: 0 });
  expect(rdd).toMatchLineage();
  expect(() => expect(rdd).not.toMatchStageSnapshot()).toThrow('under .not');
  expect(() => expect(rdd).not.toMatchLineage()).toThrow('under .not');
});

test('the text depends neither on the order of the input nor on its partitions', () => {
  const pairs = fc.array(
    fc.tuple(
      fc.constantFrom('a', 1, null),
      fc.anything({ maxDepth: 1, withSet: true, withDate: true }),
    ),
  );
  const property = fc.property(pairs, fc.integer({ min: 2, max: 9 }), (rows, slices) => {
    const grouped = (input, count) =>
      sc
        .parallelize(input, count)
        .groupByKey()
        .sortBy(([, group]) => group.length);
    expect(textOf(grouped(rows.toReversed(), slices))).toBe(textOf(grouped(rows, 1)));
  });
  fc.assert(property, { seed: 1 });
});

test('values are never cut short', () => {
  expect(textOf(sc.parallelize([['x'.repeat(5000), Array(500).fill(1)]])).length).toBeGreaterThan(
    6500,
  );
});

test('a stage snapshot may leave fields out, and keep the real order', () => {
  const row = (id) => [
    'k',
    { id, at: Math.random(), price: new Decimal(id), tags: [id, Math.random()] },
  ];
  const rdd = new SparkContext().parallelize([row(2), row(1)]);
  const ignoreFields = ['at', 'd', 'value.tags.1'];
  expect(rdd).toMatchStageSnapshot({ ignoreFields });
  expect(rdd).toMatchStageSnapshot('parallelize', { ignoreFields, ordered: true });
  expect(rdd.values().sortBy(({ id }) => -id)).toMatchStageSnapshot('sortBy', {
    ignoreFields: ['at', 'price', 'tags'],
    ordered: false,
  });
  expect(() => expect(rdd).toMatchStageSnapshot({ ignoreFields: 'at' })).toThrow(
    'a list of field names',
  );
});
