import 'rddkit/vitest';
import Decimal from 'decimal.js';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { messageOf } from '../support/messages.ts';

const sc = new SparkContext();
const rows = (...all) => sc.parallelize(all);

class Account {
  #id;
  constructor(id, note) {
    this.#id = id;
    this.note = note;
  }
  get id() {
    return this.#id;
  }
}

describe('onlyFields', () => {
  const order = { id: 1, total: 5, note: 'x', customer: { id: 7, name: 'Ada' } };

  test.each([
    [order, ['id', 'total'], { id: 1, total: 5 }, { id: 1, total: 6 }],
    [order, ['id', 'total'], { id: 1, total: 5, note: 'other' }, { id: 1 }],
    [order, ['id'], { id: 1, customer: { id: 7 } }, { id: 1, customer: { id: 8 } }],
    [order, ['name'], { customer: { name: 'Ada' } }, {}],
    [order, ['customer'], { customer: order.customer }, { customer: { id: 7 } }],
    [order, ['customer.id'], { id: 9, customer: { id: 7 } }, { customer: null }],
    [
      order,
      ['id'],
      expect.objectContaining({ id: 1, total: 0 }),
      expect.objectContaining({ id: 2 }),
    ],
    [{ lines: [order] }, ['lines.total'], { lines: [{ total: 5 }] }, { lines: [] }],
    [{ lines: [order, 2] }, ['lines.0.id'], { lines: [{ id: 1 }, 3] }, { lines: [{ id: 2 }, 2] }],
    [[{ k: 1 }, order], ['total'], [{ k: 1 }, { total: 5 }], [{ k: 2 }, { total: 5 }]],
    [['a', order], ['value.id'], { key: 'a', value: { id: 1 } }, ['b', { id: 1 }]],
    [['a', 1], ['key'], ['a', 2], ['b', 1]],
    [{ 'a.b': 1, c: 2 }, ['a.b'], { 'a.b': 1 }, { 'a.b': 2 }],
    [
      new Map([['a', order]]),
      ['total'],
      new Map([['a', { total: 5 }]]),
      new Map([['b', { total: 5 }]]),
    ],
    [new Account(1, 'x'), ['id'], new Account(1, 'y'), new Account(2, 'x')],
  ])('%j with %j', (row, onlyFields, right, wrong) => {
    expect(rows(row)).toHaveRows([right], { onlyFields });
    expect(rows(row)).not.toHaveRows([wrong], { onlyFields });
  });

  test('what one expected row gives deeper down is not asked of the others', () => {
    const all = Array.from({ length: 20 }, (_, id) => ({ id, customer: { id: -id } }));
    const listed = (last) => [
      ...all.slice(1).map(({ id }) => ({ id })),
      { id: 0, customer: { id: last } },
    ];
    expect(sc.parallelize(all)).toHaveRows(listed(0), { onlyFields: ['id'] });
    expect(sc.parallelize(all)).not.toHaveRows(listed(1), { onlyFields: ['id'] });
  });

  test('a stage whose rows have none of the fields is compared whole', () => {
    const rdd = rows({ a: 1 }).map(({ a }) => ({ b: a }));
    const options = { onlyFields: ['b'] };
    expect(rdd).toHaveStageOutput({ parallelize: [{ a: 1 }], map: [{ b: 1 }] }, options);
    expect(rdd).not.toHaveStageOutput({ parallelize: [{ a: 2 }], map: [{ b: 1 }] }, options);
  });
});

describe('a tolerance for each field', () => {
  const at = (ms) => new Date(1e12 + ms);
  const row = { id: 1, total: 5, at: at(0), stats: { mean: 1, n: 2 } };

  test.each([
    [{ tolerance: { total: 0.01 } }, { total: 5.005 }, { total: 5.02 }],
    [{ tolerance: { total: 2 } }, { total: 6 }, { id: 2 }],
    [{ tolerance: { at: 5 } }, { at: at(-5) }, { at: at(6) }],
    [{ tolerance: { total: 5 } }, {}, { at: at(1) }],
    [{ tolerance: 5 }, { id: 2 }, { at: at(1) }],
    [{ relativeTolerance: { total: 0.1, at: 0.1 } }, { total: 5.5 }, { at: at(1) }],
    [
      { tolerance: { stats: 1, 'stats.n': 0 } },
      { stats: { mean: 2, n: 2 } },
      { stats: { mean: 1, n: 3 } },
    ],
    [{ tolerance: 0.1, relativeTolerance: { total: 0.5 } }, { id: 1.05, total: 9 }, { id: 1.4 }],
  ])('%j', (options, right, wrong) => {
    expect(rows(row)).toHaveRows([{ ...row, ...right }], options);
    expect(rows(row)).not.toHaveRows([{ ...row, ...wrong }], options);
  });

  test("a pair's value can be named, and a decimal stays exact", () => {
    expect(rows([1, 2])).toHaveRows([[1, 2.5]], { tolerance: { value: 1 } });
    expect(rows([1, 2])).not.toHaveRows([[1.5, 2]], { tolerance: { value: 1 } });
    const price = (text) => ({ price: new Decimal(text) });
    expect(rows(price('1.5'))).not.toHaveRows([price('1.6')], { tolerance: { price: 1e7 } });
  });

  test('many shuffled rows are paired', () => {
    const many = (off) =>
      Array.from({ length: 2000 }, (_, n) => ({ id: n % 3, total: n + off, at: at(n + 10 * off) }));
    const options = { tolerance: { total: 0.4, at: 5 } };
    expect(sc.parallelize(many(0))).toHaveRows(many(0.3).reverse(), options);
    const loosely = many(0.3).map(({ id, total }) => expect.objectContaining({ id, total }));
    expect(sc.parallelize(many(0).slice(0, 30))).toHaveRows(
      loosely.slice(0, 30).reverse(),
      options,
    );
    expect(sc.parallelize(many(0))).not.toHaveRows(many(0.5).reverse(), options);
  });

  test('the failure shows only what is wrong', () => {
    const wanted = { id: 2, total: 5.001 };
    const options = { tolerance: { total: 0.01 } };
    expect(
      messageOf(() => expect(rows({ id: 1, total: 5 })).toHaveRows([wanted], options)),
    ).toContain('  id  total\n- 2   5\n+ 1   5');
  });
});

describe.each([
  [
    { onlyFields: ['id', 'totl'] },
    "'totl' in onlyFields, but no row has such a field. Their fields, nearest spelling first: ['total', 'id']",
  ],
  [{ tolerance: { 'id.total': 1 } }, "'id.total' in tolerance, but no row"],
  [{ relativeTolerance: { sum: 0.1 } }, "'sum' in relativeTolerance, but no row"],
  [{ relativeTolerance: { total: 2 } }, 'below 1'],
  [{ tolerance: { total: '1' } }, 'the tolerance of total'],
  [{ onlyFields: [] }, 'no field in onlyFields'],
  [{ onlyFields: ['id'], ignoreFields: ['id'] }, "'id' in both"],
])('%j is misuse', (options, message) => {
  const row = { id: 1, total: 5 };
  const Row = z.object({ id: z.int(), total: z.int() });

  test('in the row matchers', () => {
    for (const matcher of ['toHaveRows', 'toContainRows']) {
      expect(() => expect(rows(row))[matcher]([row], options)).toThrow(message);
      expect(() => expect(rows(row)).not[matcher]([{ id: 2, total: 5 }], options)).toThrow(message);
    }
  });

  test('in properties and the cluster check', () => {
    const same = (all) => all;
    expect(() =>
      expect(same).toBeEquivalentTo(same, [Row], { ...options, numRuns: 10, seed: 1 }),
    ).toThrow(message);
    expect(() => expect(rows(row)).toBeClusterSafe(options)).toThrow(message);
  });
});

test("ignoreFields names a pair's value, unless a field has that name", () => {
  const options = { ignoreFields: ['value'] };
  expect(rows(['a', 1])).toHaveRows([['a', 2]], options);
  expect(rows(['a', { value: 1, n: 1 }])).not.toHaveRows([['a', { n: 2 }]], options);
});

test('a tolerance of a cent allows a cent', () => {
  expect(rows({ a: 0.3 })).toHaveRows([{ a: 0.31 }], { tolerance: { a: 0.01 } });
  expect(rows({ a: 0.3 })).not.toHaveRows([{ a: 0.31000001 }], { tolerance: 0.01 });
});

test.each([
  [{ id: 'a', net: 1 }, { id: 'a' }, undefined, "lacks 'net'"],
  [{ id: 'a', net: 1 }, { idd: 'a' }, ['id'], "lacks 'id'"],
  [{ id: 'a', net: 1 }, { idd: 'a' }, ['idd'], 'no row has such a field'],
  [{ id: 'a', net: 1 }, 'a', ['id'], 'is no object'],
  [['k', { id: 'a' }], { id: 'a' }, ['id'], 'is no pair'],
  [['k', { id: 'a', net: 1 }], ['k', { id: 'a' }], undefined, "lacks 'net'"],
])('that %j is not %j could never fail', (row, listed, onlyFields, message) => {
  expect(() => expect(rows(row)).not.toContainRows([listed], { onlyFields })).toThrow(message);
  expect(rows({ id: 'a' })).not.toContainRows([{ id: 'a', error: 'x' }, null]);
});

test('without rows, no name is a typo', () => {
  expect(rows()).toHaveRows([], { onlyFields: ['id'], tolerance: { total: 1 } });
});

test('the cluster check heeds onlyFields', () => {
  const stamped = rows(1, 2).map((id) => ({ id, luck: Math.random() }));
  expect(stamped).toBeClusterSafe({ onlyFields: ['id'] });
  expect(stamped).not.toBeClusterSafe({ onlyFields: ['luck'] });
});
