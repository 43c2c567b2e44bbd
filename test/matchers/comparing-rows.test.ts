import 'rddkit/vitest';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';

const sc = new SparkContext();

class Point {
  constructor(x) {
    this.x = x;
  }
}
class Money {
  #cents;
  constructor(cents) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}

// Padding takes each case past the size at which rows are hashed before they are compared.
const padding = Array.from({ length: 40 }, (_, n) => `padding ${n}`);

function verdicts(received, expected, options) {
  const passes = (rows, wanted) => {
    const outcome = (assertion) => {
      try {
        assertion.toHaveRows(wanted, options);
        return true;
      } catch (error) {
        if (!error.message.includes('toHaveRows(expected)')) throw error;
        return false;
      }
    };
    const rdd = sc.parallelize(rows);
    expect(outcome(expect(rdd).not)).toBe(!outcome(expect(rdd)));
    return outcome(expect(rdd));
  };
  return [passes(received, expected), passes([...padding, ...received], [...expected, ...padding])];
}

const ANY_NUMBER = expect.any(Number);

test.each([
  ['any order', [1, 2, 2], [2, 1, 2]],
  ['NaN and signed zeros', [Number.NaN, 0, [-0]], [[0], -0, Number.NaN]],
  ['field order', [{ a: 1, b: 2 }], [{ b: 2, a: 1 }]],
  [
    'Maps and Sets',
    [
      new Map([
        ['a', new Set([1, 2])],
        ['b', 1],
      ]),
    ],
    [
      new Map([
        ['b', 1],
        ['a', new Set([2, 1])],
      ]),
    ],
  ],
  ['a plain object for an instance', [new Point(1)], [{ x: 1 }]],
  ['private fields', [new Money(1), new Money(2)], [new Money(2), { cents: 1 }]],
  ['bytes', [Buffer.from([1])], [Uint8Array.of(1)]],
  [
    'tolerance across rows',
    [
      [1.001, 'a'],
      [1.002, 'b'],
    ],
    [
      [1.002, 'a'],
      [1.001, 'b'],
    ],
    { tolerance: 0.01 },
  ],
  ['a first choice that must be given up', [1, 1.1], [1.05, 0.95], { tolerance: 0.06 }],
  [
    'NaN, tolerance and order at depth',
    [{ a: [Number.NaN, new Map([['k', 1]])] }, 7],
    [7.01, { a: [Number.NaN, new Map([['k', 1.01]])] }],
    { tolerance: 0.02 },
  ],
  ['relative tolerance', [1000, Infinity], [Infinity, 1009], { relativeTolerance: 0.01 }],
  ['a matcher that must leave a row to another', [1, 2], [ANY_NUMBER, 1]],
  ['matchers at depth', [{ a: [1, new Set([2])] }], [{ a: [ANY_NUMBER, new Set([ANY_NUMBER])] }]],
  [
    'objectContaining',
    [{ id: 1, x: 2 }, { id: 2 }],
    [expect.objectContaining({ id: 2 }), expect.objectContaining({ id: 1 })],
  ],
  [
    'an ignored name',
    [{ id: 1, in: [{ id: 2, x: 3 }] }],
    [{ in: [{ id: 9, x: 3 }] }],
    { ignoreFields: ['id'] },
  ],
  [
    'an ignored path',
    [['k', { a: { t: 1 }, t: 2 }]],
    [['k', { a: {}, t: 2 }]],
    { ignoreFields: ['value.a.t'] },
  ],
])('equal: %s', (_, received, expected, options) => {
  expect(verdicts(received, expected, options)).toEqual([true, true]);
});

test.each([
  ['duplicates', [1, 1, 2], [1, 2, 2]],
  ['an extra row', [1, 2], [1]],
  ['a missing row', [1], [1, 2]],
  ['nothing expected', [1], []],
  ['nothing received', [], [undefined]],
  ['an extra field', [{ a: 1, b: 2 }], [{ a: 1 }]],
  ['a missing field', [{ a: 1 }], [{ a: 1, b: undefined }]],
  ['types', [1, null], ['1', undefined]],
  ['order inside a row', [[1, 2]], [[2, 1]]],
  ['an array for an object', [[]], [{}]],
  ['Maps', [new Map([['a', 1]])], [new Map([['a', 2]])]],
  ['an object for a Map or Date', [new Map([[1, 1]]), new Date(1)], [{}, {}]],
  [
    'Maps inside a matcher',
    [{ m: new Map([['a', 1]]) }],
    [expect.objectContaining({ m: new Map([['a', 2]]) })],
  ],
  ['Dates', [new Date(1)], [new Date(2)], { tolerance: 5 }],
  ['an instance for a plain object', [{ x: 1 }], [new Point(1)]],
  ['private fields', [new Money(1)], [new Money(2)]],
  ['an empty object for private fields', [new Money(1)], [{}]],
  ['errors', [new Error('a')], [new Error('b')]],
  ['URLs', [new URL('http://example.com/a')], [new URL('http://example.com/b')]],
  ['beyond the tolerance', [1], [1.02], { tolerance: 0.01 }],
  ['infinity within no tolerance', [Infinity], [1e308], { relativeTolerance: 0.9 }],
  ['NaN within no tolerance', [Number.NaN], [1], { tolerance: 1e9 }],
  ['one matcher for two rows', [1, 'a'], [ANY_NUMBER, ANY_NUMBER]],
  [
    'a path that is not from the top',
    [{ x: { a: { t: 1 } } }],
    [{ x: { a: { t: 2 } } }],
    { ignoreFields: ['a.t'] },
  ],
])('unequal: %s', (_, received, expected, options) => {
  expect(verdicts(received, expected, options)).toEqual([false, false]);
});

test('the pairing of rows agrees with trying every pairing', () => {
  const fits = (row, wanted) =>
    row.every((n, at) => wanted[at] === ANY_NUMBER || Math.abs(n - wanted[at]) <= 1);
  const canPair = (rows, wanted) => {
    const owners = [];
    const place = (row, seen) =>
      wanted.some((one, at) => {
        if (seen.has(at) || !fits(rows[row], one)) return false;
        seen.add(at);
        if (owners[at] !== undefined && !place(owners[at], seen)) return false;
        owners[at] = row;
        return true;
      });
    return rows.every((_, row) => place(row, new Set()));
  };
  const nudge = fc.constantFrom(-1, -1, 0, 1, 1, 1, 2, ANY_NUMBER);
  const cases = fc.array(fc.tuple(fc.nat(5), fc.nat(2), nudge, nudge), {
    minLength: 1,
    maxLength: 40,
    size: 'max',
  });
  const outcomes = fc.sample(cases, { seed: 1, numRuns: 400 }).map((drawn) => {
    const rows = drawn.map(([x, y]) => [x, y]);
    const wanted = drawn
      .map(([x, y, ...by]) => [x, y].map((n, at) => (by[at] === ANY_NUMBER ? by[at] : n + by[at])))
      .reverse();
    const assertion = expect(sc.parallelize(rows));
    (canPair(rows, wanted) ? assertion : assertion.not).toHaveRows(wanted, { tolerance: 1 });
    return canPair(rows, wanted);
  });
  expect(new Set(outcomes).size).toBe(2);
});

describe('groups', () => {
  const pairs = sc.parallelize([
    ['a', 1],
    ['a', 2],
  ]);

  test('are multisets, also further down', () => {
    expect(pairs.groupByKey()).toHaveRows([['a', [2, 1]]]);
    expect(pairs.groupByKey()).not.toHaveRows([['a', [2, 2]]]);
    expect(pairs.cogroup(pairs).filter(Boolean).sortByKey().values()).toHaveRows([
      [
        [2, 1],
        [1, 2],
      ],
    ]);
    expect(pairs.groupBy(() => 0)).toHaveRows([
      [
        0,
        [
          ['a', 2],
          ['a', 1],
        ],
      ],
    ]);
    expect(pairs.groupBy(() => 0)).not.toHaveRows([
      [
        0,
        [
          [2, 'a'],
          [1, 'a'],
        ],
      ],
    ]);
  });

  test('are lists once a function has had the chance to sort them', () => {
    expect(pairs.groupByKey().mapValues((group) => group.sort())).not.toHaveRows([['a', [2, 1]]]);
  });
});

describe('order', () => {
  const sorted = sc.parallelize(['bb', 'a', 'cc', 'ddd']).sortBy((word) => word.length);

  test('counts after a sort, with ties in any order', () => {
    expect(sorted).toHaveRows(['a', 'cc', 'bb', 'ddd']);
    expect(sorted).not.toHaveRows(['bb', 'a', 'cc', 'ddd']);
    const later = sorted
      .filter((word) => word !== 'a')
      .flatMap((word) => [word[0]])
      .cache();
    later.count();
    expect(later).toHaveRows(['c', 'b', 'd']);
    expect(later).not.toHaveRows(['b', 'd', 'c']);
  });

  test('is overridden either way', () => {
    expect(sorted).toHaveRows(['ddd', 'a', 'cc', 'bb'], { ordered: false });
    expect(sorted).not.toHaveRows(['a', 'cc', 'bb', 'ddd'], { ordered: true });
    expect(sc.range(2)).not.toHaveRows([1, 0], { ordered: true });
  });
});

test('{ key, value } stands for a pair, but only among pairs', () => {
  expect(sc.parallelize([['a', 1]])).toHaveRows([{ key: 'a', value: 1 }]);
  expect(sc.parallelize([['a', 1]])).not.toHaveRows([{ key: 'a', value: 1, more: 2 }]);
  expect(sc.parallelize([{ key: 'a', value: 1 }])).toHaveRows([{ key: 'a', value: 1 }]);
  expect(sc.parallelize([{ key: 'a', value: 1 }])).not.toHaveRows([['a', 1]]);
});

test('what cannot be compared is an error, under .not too', () => {
  const cyclic = () => {
    const row = {};
    return Object.assign(row, { row });
  };
  expect(() => expect(sc.parallelize([cyclic()])).not.toHaveRows([cyclic()])).toThrow('cyclic');
  expect(() => expect(sc.parallelize([new WeakMap()])).not.toHaveRows([new WeakMap()])).toThrow(
    'no field or getter',
  );
});

// Last, since a tester cannot be taken away again.
test('custom equality testers are honoured', () => {
  expect.addEqualityTesters([
    (a, b) => (a instanceof Point && b instanceof Point ? a.x === -b.x : undefined),
  ]);
  expect(verdicts([[new Point(1)]], [[new Point(-1)]])).toEqual([true, true]);
  expect(verdicts([new Point(1)], [new Point(1)])).toEqual([false, false]);
});
