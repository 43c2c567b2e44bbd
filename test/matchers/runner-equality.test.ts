import 'rddkit/vitest';
import assert from 'node:assert';
import { inspect } from 'node:util';
import { SparkContext } from 'rddkit';
import { describe, expect, test, vi } from 'vitest';

const sc = new SparkContext();
const of = (...rows) => sc.parallelize(rows);

describe("the runner's own matchers", () => {
  test.each(['toEqual', 'toStrictEqual', 'toMatchObject'])(
    '%s compares the rows of RDDs',
    (name) => {
      expect(of(1, 2))[name](of(2, 1));
      expect({ rdd: of({ a: 1 }) }).not[name]({ rdd: of({ a: 1, b: 2 }) });
      expect(() => expect(of(1))[name](of(2, 3))).toThrow();
      expect(() => expect(of(1)).not[name](of(1))).toThrow();
    },
  );

  test('by the rules for rows, also against an array', () => {
    expect(of(['a', 1], ['a', 2]).groupByKey()).toEqual([['a', [2, 1]]]);
    expect(of(2, 1).sortBy(Number)).not.toEqual([2, 1]);
    const spy = vi.fn();
    spy(of(1));
    expect(spy).not.toHaveBeenCalledWith(of(2));
  });

  test('only toMatchObject lets a row leave fields out', () => {
    expect(of({ a: 1, b: 2 })).toMatchObject([{ a: 1 }]);
    expect(of({ a: 1, b: 2 })).not.toEqual([{ a: 1 }]);
  });

  test('arrayContaining looks at the rows', () => {
    expect(of(1, 2)).toEqual(expect.arrayContaining([1]));
    expect(of(1, 2)).not.toEqual(expect.arrayContaining([3]));
    expect(of(1, 2)).not.toEqual(expect.not.arrayContaining([1]));
  });

  test('an RDD is no list', () => {
    for (const name of ['toContain', 'toContainEqual', 'toHaveLength'])
      expect(() => expect(of(1)).not[name](1)).toThrow('An RDD is not a list');
  });

  test('without the plugin, two RDDs or broadcasts are not blindly equal', () => {
    expect(() => assert.deepStrictEqual(of(1), of(2))).toThrow();
    expect(sc.broadcast(1)).not.toEqual(sc.broadcast(2));
    expect(sc.broadcast([1])).toEqual(sc.broadcast([1]));
  });

  test('stats() shows and compares its figures', () => {
    expect(of(1, 3).stats()).toEqual(of(3, 1).stats());
    expect(of(1, 3).stats()).not.toEqual(of(0, 4).stats());
    expect(of(1, 3).stats()).not.toMatchObject(of(0, 4).stats());
    expect(inspect(of(70, 80).stats())).toContain('count: 2, mean: 75, sum: 150');
  });
});

describe('inside objectContaining and its kin', () => {
  const many = (make) => Array.from({ length: 30 }, (_, id) => make(id));

  test('a tolerance and ignoreFields hold, among many rows', () => {
    const rdd = of(...many((id) => ({ id, total: id + 0.001, at: Math.random() })));
    const expected = many((id) => expect.objectContaining({ total: id, at: 0 })).toReversed();
    expect(rdd).toHaveRows(expected, { tolerance: 0.01, ignoreFields: ['at'] });
    expect(rdd).not.toHaveRows(expected, { ignoreFields: ['at'] });
    expect(rdd).not.toHaveRows(expected, { tolerance: 0.01 });
  });

  test('a missing field, an undefined one and -0 follow our rules', () => {
    const like = (inner) => [expect.objectContaining({ inner })];
    expect(of({ inner: { a: undefined } })).not.toHaveRows(like({}));
    expect(of({ inner: -0 })).toHaveRows(like(0));
  });

  test('arrayContaining and the negated forms', () => {
    const rdd = of({ all: [0.1 + 0.2, new URL('https://a.test/')] });
    const options = { tolerance: 1e-9 };
    expect(rdd).toHaveRows([{ all: expect.arrayContaining([0.3]) }], options);
    expect(rdd).not.toHaveRows([{ all: expect.not.arrayContaining([0.3]) }], options);
    expect(rdd).not.toHaveRows([{ all: expect.arrayContaining([new URL('https://b.test/')]) }]);
    expect(rdd).toHaveRows([expect.not.objectContaining({ all: [] })]);
  });

  test('key and value name the parts of a pair', () => {
    expect(of(['a', 1])).toHaveRows([expect.objectContaining({ key: 'a' })]);
    expect(of(['a', 1])).not.toHaveRows([expect.not.objectContaining({ key: 'a' })]);
  });

  test('a date given as the sample is not contained in every other', () => {
    expect(of(new Date(0))).not.toHaveRows([expect.objectContaining(new Date(1))]);
  });
});
