import 'rddkit/vitest';
import fc from 'fast-check';
import { SparkContext, StorageLevel } from 'rddkit';
import { describe, expect, test } from 'vitest';

const sc = new SparkContext();
const list = (length, make) => Array.from({ length }, (_, at) => make(at));

const throughShuffle = (rdd) =>
  rdd
    .map((row) => [0, row])
    .groupByKey()
    .flatMap(([, rows]) => rows);
const kept = (level) => (rdd) => rdd.map((row) => row).persist(level);

class Readings extends Array {
  unit = 'm';
  last() {
    return this.at(-1);
  }
}
class Tally extends Map {
  #limit = 3;
  get limit() {
    return this.#limit;
  }
}

describe.each([3, 5000])('%i rows', (count) => {
  describe.each([
    ['parallelize', (rdd) => rdd],
    ['a cache', kept(StorageLevel.MEMORY_ONLY)],
    ['the disk', kept(StorageLevel.DISK_ONLY)],
    ['a shuffle', throughShuffle],
  ])('through %s', (way, pass) => {
    /** What `read` finds in rows of which only the last is unusual. */
    const seen = (usual, unusual, read) =>
      [() => unusual(), (at) => (at === count - 1 ? unusual() : usual)].map(
        (make) =>
          pass(sc.parallelize(list(count, make), 1))
            .map(read)
            .collect()[count - 1],
      );
    const expectSeen = (usual, unusual, read, expected) =>
      expect(seen(usual, unusual, read)).toEqual([expected, expected]);

    test('a regex match keeps its groups', () => {
      const match = () => ' id=7'.match(/id=(?<id>\d)/);
      expectSeen(['a', 'b'], match, (row) => [row.groups?.id, row.index], ['7', 1]);
    });

    test('subclasses keep their fields and methods', () => {
      expectSeen(
        [1, 2],
        () => Readings.of(1, 2),
        (row) => [row.unit, row.last?.()],
        ['m', 2],
      );
      expectSeen(
        new Map(),
        () => new Tally(),
        (row) => row.limit,
        3,
      );
    });

    test('named fields, unlisted fields and holes stay', () => {
      expectSeen(
        [1, 2],
        () => Object.assign([1, 2], { n: 3 }),
        (row) => row.n,
        3,
      );
      expectSeen([0, 0], () => Object.assign([], { 1: 0, n: 3 }), Object.keys, ['1', 'n']);
      const unlisted = () => Object.defineProperty({ a: 1 }, 'b', { value: 2 });
      expectSeen({ a: 1 }, unlisted, (row) => row.b, 2);
    });

    test.each([() => ({ city: 'Oslo' }), () => [1, 2], () => new Date(0), () => new Set()])(
      'an object held twice is one object: %s',
      (make) => {
        const twice = (part = make()) => ({ a: part, b: [part, 1] });
        expectSeen({ a: make(), b: [make(), 1] }, twice, (row) => row.a === row.b[0], true);
      },
    );

    test('a cycle stays closed, or is refused', () => {
      const family = () => {
        const parent = { kids: [] };
        parent.kids.push({ parent });
        return parent;
      };
      const check = () =>
        expectSeen({ kids: [{ parent: {} }] }, family, (row) => row.kids[0].parent === row, true);
      if (way === 'the disk') expect(check).toThrow('it is cyclic');
      else check();
    });
  });

  test('two rows that hold one object get one each', () => {
    const shared = { n: 0 };
    const counts = sc.parallelize(list(count, () => ({ shared }))).map((row) => ++row.shared.n);
    expect([counts.max(), shared.n]).toEqual([1, 0]);
  });

  test('a zero that cannot be copied is not shared between totals', () => {
    class Sum {
      #total = 0;
      add(n) {
        this.#total += n;
        return this;
      }
    }
    const add = (sum, n) => sum.add(n);
    const rows = sc.parallelize(list(count, (at) => [at % 2, 1]));
    expect(() => rows.aggregateByKey(new Sum(), add, add).collect()).toThrow('holds a Sum');
    expect(() => rows.values().aggregate(new Sum(), add, add)).toThrow('holds a Sum');
  });
});

test('a property sees a function change what cannot be copied', () => {
  class Mean {
    #value;
    constructor(value) {
      this.#value = value;
    }
    merge(other) {
      this.#value = (this.#value + other.#value) / 2 + 1;
      return this;
    }
  }
  const means = fc.nat(9).map((n) => new Mean(n));
  const merge = (a, b) => a.merge(b);
  expect(() => expect(merge).toBeAssociative(means, { seed: 1 })).toThrow('merge changes a Mean');
  expect(() => expect((mean) => !merge(mean, mean)).toTransform({ from: means, seed: 1 })).toThrow(
    'changed its input',
  );
});
