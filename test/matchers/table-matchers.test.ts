import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { messageOf } from '../support/messages.ts';

const sc = new SparkContext();
const rows = (...all) => sc.parallelize(all);

describe('toContainRows', () => {
  const visits = rows(['a', 1], ['a', 1], ['b', 2], ['c', 3]).filter(([key]) => key !== 'c');

  test('each row must be there as often as it is listed', () => {
    expect(visits).toContainRows([['b', expect.any(Number)], { key: 'a', value: 1 }, ['a', 1]]);
    expect(visits).toContainRows(rows(['b', 2.1]), { tolerance: 0.2 });
    expect(() =>
      expect(visits).toContainRows([
        ['b', 2],
        ['b', 2],
      ]),
    ).toThrow('1 of the 2 listed is missing');
  });

  test('under .not, none may be there', () => {
    expect(visits).not.toContainRows([
      ['c', 3],
      ['a', 2],
    ]);
    expect(
      messageOf(() =>
        expect(visits).not.toContainRows([
          ['c', 3],
          ['b', 2],
        ]),
      ),
    ).toMatchInlineSnapshot(`
      "expect(rdd).not.toContainRows(expected)

      Unwanted rows in stage: filter  here
      3 rows: 1 of the 2 listed is there

        key  value
        b    2

      ['b', 2] came from
        parallelize  ['b', 2]"
    `);
  });

  test('a failure shows the nearest row, and what became of the missing one', () => {
    expect(
      messageOf(() =>
        expect(visits).toContainRows([
          ['c', 3],
          ['b', 5],
          ['a', 1],
        ]),
      ),
    ).toMatchInlineSnapshot(`
      "expect(rdd).toContainRows(expected)

      Rows are missing in stage: filter  here
      3 rows: 2 of the 3 listed are missing. The nearest rows are shown too

      - Expected
      + Received

        key  value
      - c    3
      - b    5
      + b    2
        … 1 other row matches

      ['b', 2] came from
        parallelize  ['b', 2]

      The key 'c' was last seen in parallelize, as ['c', 3].
      It is gone after filter  here"
    `);
  });

  test.each([
    [[[]], 'no rows to look for'],
    [[rows()], 'no rows to look for'],
    [['a'], 'an array of rows'],
    [[[1], { ordered: true }], 'ordered'],
    [[[1], {}, 1], 'more arguments'],
  ])('misuse %# throws', (args, message) => {
    expect(() => expect(visits).toContainRows(...args)).toThrow(message);
    expect(() => expect(visits).not.toContainRows(...args)).toThrow(message);
  });
});

describe('toHaveRowCount', () => {
  const odd = sc.range(5).filter((n) => n % 2);

  test('it passes, also under .not and for more rows than are kept', () => {
    expect(odd).toHaveRowCount(2);
    expect(odd).not.toHaveRowCount(0);
    expect(sc.emptyRDD()).toHaveRowCount(0);
    expect(sc.range(300_000)).toHaveRowCount(300_000);
  });

  test('a failure gives the count of each stage', () => {
    expect(messageOf(() => expect(odd).toHaveRowCount(3))).toMatchInlineSnapshot(`
      "expect(rdd).toHaveRowCount(3)

      Wrong number of rows in stage: filter  here
      It has 2 rows, not 3.

        1
        3

      Rows by stage:
        range   5 rows
        filter  2 rows"
    `);
    expect(() => expect(odd).not.toHaveRowCount(2)).toThrow('should not be 2 in stage');
  });

  test('misuse throws, and so does a failing stage', () => {
    for (const count of [undefined, -1, 1.5, '2'])
      expect(() => expect(odd).not.toHaveRowCount(count)).toThrow('the count');
    expect(() => expect([1]).not.toHaveRowCount(2)).toThrow('without collect()');
    expect(() => expect(odd.map((n) => n.a.b)).not.toHaveRowCount(2)).toThrow('map failed');
  });
});

describe('toHaveUniqueKeys', () => {
  const orders = rows({ id: 1, shop: 'a' }, { id: 2, shop: 'b' }, { id: 3, shop: 'a' }).setName(
    'orders',
  );
  const shops = rows(['a', 'Aachen'], ['b', 'Bonn'], ['b', 'Berlin']).setName('shops');
  const byShop = orders.keyBy(({ shop }) => shop);
  const idOf = (row) => row.id;
  const flat = (joined) => joined.map(([, [order, town]]) => ({ ...order, town }));

  test('keys are compared by value', () => {
    expect(orders).toHaveUniqueKeys(idOf);
    expect(rows([[1, 'a'], 0], [['1', 'a'], 0])).toHaveUniqueKeys();
    expect(rows([new Date(0), 1], [new Date(0), 2])).not.toHaveUniqueKeys();
    expect(rows()).toHaveUniqueKeys();
    expect(() => expect(orders).not.toHaveUniqueKeys(idOf)).toThrow('Some key should repeat');
  });

  test('a failure shows the rows, and where the repeat arose', () => {
    expect(
      messageOf(() => expect(flat(byShop.join(shops))).toHaveUniqueKeys(idOf)),
    ).toMatchInlineSnapshot(`
      "expect(rdd).toHaveUniqueKeys(keyOf)

      Repeated keys in stage: map  here
      4 rows: 1 key repeats

      The key 2 is in 2 rows:
        id  shop  town
        2   b     Bonn
        2   b     Berlin

      The repeat first arose in: join  here

      They came from
        join    ['b', [{ id: 2, shop: 'b' }, 'Bonn']]
                ['b', [{ id: 2, shop: 'b' }, 'Berlin']]
        keyBy   ['b', { id: 2, shop: 'b' }]
        shops   ['b', 'Bonn']
                ['b', 'Berlin']
        orders  { id: 2, shop: 'b' }"
    `);
  });

  test.each([
    ['shops', shops.mapValues(String).sortByKey(), undefined],
    ['keyBy', byShop.filter(() => true).mapPartitions((all) => all), undefined],
    [
      'mapKeys',
      shops
        .reduceByKey((a) => a)
        .mapKeys(() => 'x')
        .mapValues(String),
      undefined,
    ],
    ['flatMap', orders.flatMap((order) => [order, order]).repartition(2), idOf],
    ['union', orders.union(orders.filter(({ id }) => id > 2)).map((order) => order), idOf],
    [
      'parallelize#2',
      flat(
        rows({ id: 1 }, { id: 1 })
          .keyBy(() => 'a')
          .join(shops.filter(([k]) => k === 'a')),
      ),
      idOf,
    ],
  ])('the repeat may arise in %s', (stage, rdd, keyOf) => {
    expect(messageOf(() => expect(rdd).toHaveUniqueKeys(keyOf))).toContain(
      `first arose in: ${stage}  here`,
    );
  });

  test.each([
    [[], 'This row is no pair'],
    [['id'], 'a function'],
    [[(row) => row.Id], 'undefined for every row'],
    [[async (row) => row.id], 'async'],
  ])('misuse %# throws', (args, message) => {
    expect(() => expect(orders).toHaveUniqueKeys(...args)).toThrow(message);
    expect(() => expect(orders).not.toHaveUniqueKeys(...args)).toThrow(message);
  });
});

describe('toHaveCounters on an RDD', () => {
  const start = () => {
    const context = new SparkContext({ saves: 'memory' });
    const counters = context.counters('seen', 'never');
    return { context, counted: context.range(3).map((n) => counters.add('seen') ?? n) };
  };

  test("it counts one run, and leaves the context's counts", () => {
    const { context, counted } = start();
    counted.cache().saveAsJsonFile('out');
    expect(counted).toHaveCounters({ seen: 3, never: 0 });
    expect(counted.union(counted)).toHaveCounters({ seen: 3 });
    expect(context.saved('out')).toHaveCounters({ seen: 3 });
    expect(counted).not.toHaveCounters({ seen: 6 });
    expect(context).toHaveCounters({ seen: 3 });
  });

  test('it refuses a save whose rows a new run does not give', () => {
    const { context, counted } = start();
    const seen = new Set();
    counted.filter((n) => !seen.has(n) && seen.add(n)).saveAsJsonFile('out');
    expect(() => expect(context.saved('out')).toHaveCounters({ seen: 3 })).toThrow(
      'saved 3 rows, and gives 0 when it runs again',
    );
  });

  test('it waits for async stages', async () => {
    const later = start().counted.mapAsync(async (n) => n);
    await later.ready();
    await expect(later).toHaveCounters({ seen: 3 });
  });

  test('it fails, and throws on misuse', () => {
    const { counted } = start();
    expect(messageOf(() => expect(counted).toHaveCounters({ seen: 2 }))).toContain(
      '× seen     2         3',
    );
    expect(() => expect(counted).not.toHaveCounters({ sen: 1 })).toThrow("no counter named 'sen'");
  });
});
