import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';

const sc = new SparkContext();
const keyCount = (keys) =>
  sc
    .parallelize(keys)
    .map((key) => [key, 1])
    .groupByKey()
    .count();
const sorted = (keys) =>
  sc
    .parallelize(keys)
    .sortBy((key) => key)
    .collect();

class Point {
  constructor(x) {
    this.x = x;
  }
}
class Account {
  #secret;
  name = 'a';
  constructor(secret) {
    this.#secret = secret;
  }
  reveal() {
    return this.#secret;
  }
}

test.each([
  [
    [1, 'a'],
    [1, 'a'],
  ],
  [
    { a: 1, b: 2 },
    { b: 2, a: 1 },
  ],
  [new Date(5), new Date(5)],
  [2n ** 70n, 2n ** 70n],
  [Buffer.from([1]), Uint8Array.of(1)],
  [Number.NaN, Number.NaN],
  [0, -0],
  [[0], [-0]],
  [new Set([1, 2]), new Set([2, 1])],
  [new Point(1), new Point(1)],
  [new Account(1), new Account(1)],
])('%o and %o are one key', (a, b) => {
  expect(keyCount([a, b])).toBe(1);
});

test.each([
  [1, '1'],
  [1, true],
  [1, 1n],
  [null, undefined],
  [['a,b'], ['a', 'b']],
  [[1], '[1,]'],
  [[[1], 2], [[1, 2]]],
  [new Date(5), 5],
  [new Point(1), { x: 1 }],
  [
    new Point(1),
    new (class Point {
      x = 1;
    })(),
  ],
  [new Account(1), new Account(2)],
  [{ a: undefined }, {}],
])('%o and %o are two keys', (a, b) => {
  expect(keyCount([a, b])).toBe(2);
});

test('names of Object.prototype are ordinary keys and fields', () => {
  const counts = sc.parallelize(['__proto__', 'constructor', '__proto__']).countByValue();
  expect([...counts]).toEqual([
    ['__proto__', 2],
    ['constructor', 1],
  ]);
  const [row] = sc
    .parallelize([JSON.parse('{"__proto__":{"a":1}}')])
    .distinct()
    .collect();
  expect(Object.entries(row)).toEqual([['__proto__', { a: 1 }]]);
});

test('a key that cannot be compared is an error', () => {
  const cyclic = [];
  cyclic.push(cyclic);
  expect(() => keyCount([() => 1])).toThrow('a function has no value to compare');
  expect(() => keyCount([new (class Empty {})()])).toThrow('Empty has no visible field');
  expect(() => keyCount([cyclic])).toThrow(
    '[[Circular]] cannot be compared by value: it is cyclic',
  );
});

test('maps from actions compare keys by value, and equal ordinary Maps', () => {
  const counts = sc.parallelize([[[1, 2], 'a']]).countByKey();
  expect([counts.get([1, 2]), counts.has([1, 2]), counts.has([2, 1])]).toEqual([1, true, false]);
  expect(counts).toEqual(new Map([[[1, 2], 1]]));
});

test('sorts numbers by size, strings by code point, Dates by time, arrays item by item', () => {
  expect(sorted([10, -Infinity, 9, Infinity])).toEqual([-Infinity, 9, 10, Infinity]);
  expect(sorted(['😀', '～', 'a', 'B'])).toEqual(['B', 'a', '～', '😀']);
  expect(sorted([new Date(2), new Date(1)])).toEqual([new Date(1), new Date(2)]);
  expect(sorted([[2], [1, 'b'], [1]])).toEqual([[1], [1, 'b'], [2]]);
});

test.each([
  [[1, 'a'], "'a' and 1"],
  [[1, null], 'null and 1'],
  [[1, Number.NaN], 'NaN and 1'],
  [[{}, {}], '{} and {}'],
])('sorting %o is an error that shows both keys', (keys, shown) => {
  expect(() => sorted(keys)).toThrow(`Cannot order the keys ${shown}`);
});
