import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { messageOf } from '../support/messages.ts';

const sc = new SparkContext();
const of = (...rows) => sc.parallelize(rows, 1);
/** What a failure says after its diff. */
const storyOf = (rdd, rows) =>
  messageOf(() => expect(rdd).toHaveRows(rows))
    .split('\n\n')
    .slice(4)
    .join('\n\n');

describe('a trail is true, or says that it ends', () => {
  test('after a filter that remembers', () => {
    let seen = 0;
    const names = of('name', 'ada', 'bo')
      .filter(() => seen++ > 0)
      .map((name) => name.toUpperCase());
    expect(storyOf(names, ['ADA', 'BOB'])).toMatchInlineSnapshot(`
      "'BO' came from
        filter  'bo'
      filter gives other rows each time it runs, so the trail ends at its partition 0."
    `);
  });

  test('at a persisted stage whose input has changed', () => {
    let offset = 0;
    const kept = of(1, 2)
      .map((n) => n + offset)
      .map((n) => n * 10)
      .cache();
    kept.count();
    expect(storyOf(kept, [10, 21])).toContain('parallelize  2');
    offset = 1;
    expect(storyOf(kept, [10, 21])).toMatchInlineSnapshot(
      `"20: map#2 was kept from an earlier run, whose input is not known, so the trail ends at its partition 0."`,
    );
  });

  test('through a groupBy whose keys are drawn by turns', () => {
    let turn = 0;
    const groups = of('a', 'b', 'c').groupBy(() => turn++ % 2);
    expect(storyOf(groups, [[0, ['a', 'c']]])).toMatchInlineSnapshot(`
      "[1, ['b']] came from
        parallelize  'b'"
    `);
  });
});

describe('equal rows', () => {
  const delays = of(['LAS', -6], ['LAS', 0], ['LAS', -5], ['SFO', 3]).mapValues((n) =>
    Math.max(n, 0),
  );

  test('the diff and the trail tell of the same one', () => {
    const message = messageOf(() =>
      expect(delays).toHaveRows([
        ['LAS', 0],
        ['LAS', 0],
        ['LAS', -5],
        ['SFO', 3],
      ]),
    );
    expect(message).toMatch(
      /- LAS {2}-5\n\+ LAS {2}0.*came from\n {2}parallelize {2}\['LAS', -5\]$/s,
    );
  });

  test('where position cannot tell, all are followed', () => {
    expect(
      storyOf(delays, [
        ['SFO', 3],
        ['LAS', -5],
        ['LAS', 1],
        ['LAS', 0],
      ]),
    ).toMatchInlineSnapshot(`
      "3 rows are ['LAS', 0]. They came from
        parallelize  ['LAS', -6]
                     ['LAS', 0]
                     ['LAS', -5]"
    `);
  });
});

describe('a wide row', () => {
  const order = { id: 'A3', note: 'n'.repeat(500), placedAt: new Date(0), amount: 4321, tax: 7 };
  const amountOf = (row) => row.amount;

  test('is shown by the fields that its stages read', () => {
    const tenths = of(order).map((row) => amountOf(row) / 10);
    expect(storyOf(tenths, [1])).toMatchInlineSnapshot(`
      "432.1 came from
        parallelize  { id: 'A3', amount: 4321, … }"
    `);
  });

  test('and by those that are wrong', () => {
    expect(storyOf(of(order).filter(Boolean), [{ ...order, tax: 8 }])).toContain(
      "{ id: 'A3', tax: 7, … }",
    );
  });

  test('is whole in the report', () => {
    const page = of(order).map(amountOf).trace({ format: 'html' });
    expect(page.match(/n{500}/g)).toHaveLength(2);
  });
});

describe('a missing row', () => {
  const paid = ([, amount]) => amount > 0;
  const isPaid = (order) => order.amount > 0;
  const orders = [
    { id: 1, customer: 'ada', amount: 5 },
    { id: 2, customer: 'bo', amount: 0 },
  ];

  test.each(['join', 'leftOuterJoin'])('%s is not blamed for what a filter dropped', (join) => {
    const joined = of(['bo', 0])
      .filter(paid)
      [join](of(['bo', 'Bo']));
    expect(storyOf(joined, [['bo', [0, 'Bo']]])).toMatch(
      /^[^\n]*\nIt is gone after filter\(paid\) {2}here$/,
    );
  });

  test('nor where the row had no key yet', () => {
    const keyed = of(...orders)
      .filter(isPaid)
      .map((order) => [order.customer, order.amount]);
    const joined = keyed.leftOuterJoin(of(['bo', 'Bo']));
    expect(
      storyOf(joined, [
        ['ada', [5, null]],
        ['bo', [0, 'Bo']],
      ]),
    ).toMatchInlineSnapshot(`
      "The key 'bo' may have been in { id: 2, customer: 'bo', amount: 0 }.
      That was dropped by filter(isPaid)  here"
    `);
  });

  test('each branch of a diamond tells its part', () => {
    const source = of(['bo', 0]);
    const both = source.filter(paid).union(source.flatMap(([key, n]) => [[key.toUpperCase(), n]]));
    expect(
      storyOf(both, [
        ['bo', 0],
        ['BO', 0],
      ]),
    ).toMatchInlineSnapshot(`
      "The key 'bo' was last seen in parallelize, as ['bo', 0].
      It is gone after filter(paid)  here
      On another branch, it is gone after flatMap  here"
    `);
  });

  test('a map is not blamed for a key that another row had before it', () => {
    const swapped = of([1, 2], [2, 3])
      .filter(([a]) => a !== 1)
      .map(([a, b]) => [b, a]);
    expect(
      storyOf(swapped, [
        [2, 1],
        [3, 2],
      ]),
    ).toBe('The key 2 may have been in [1, 2].\nThat was dropped by filter  here');
  });

  test('a row that never was is not traced through another', () => {
    const rows = [orders[0], { id: 9, customer: 'bo', amount: 0 }];
    expect(storyOf(of(...orders).filter(isPaid), rows)).toBe(
      'A row with id: 9 is in no stage up to this one.',
    );
  });

  test('a pair whose key has other rows', () => {
    expect(
      storyOf(of(['bo', 0], ['bo', 1]).filter(paid), [
        ['bo', 0],
        ['bo', 1],
      ]),
    ).toMatchInlineSnapshot(`
      "The row ['bo', 0] was last seen in parallelize.
      It is gone after filter(paid)  here"
    `);
  });

  test('an object is followed whole, or by a field', () => {
    const kept = of(...orders).filter(isPaid);
    expect(storyOf(kept, orders)).toMatchInlineSnapshot(`
      "The row { id: 2, customer: 'bo', amount: 0 } was last seen in parallelize.
      It is gone after filter(isPaid)  here"
    `);
    const totals = kept.map(({ id, amount }) => ({ id, total: amount }));
    expect(
      storyOf(totals, [
        { id: 1, total: 5 },
        { id: 2, total: 0 },
      ]),
    ).toMatchInlineSnapshot(`
      "A row with id: 2 was last seen in parallelize, as { id: 2, customer: 'bo', amount: 0 }.
      It is gone after filter(isPaid)  here"
    `);
    expect(
      storyOf(totals, [
        { id: 1, total: 5 },
        { id: 9, total: 5 },
      ]),
    ).toMatchInlineSnapshot(`"A row with id: 9 is in no stage up to this one."`);
  });
});
