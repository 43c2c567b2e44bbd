import { SparkContext, StorageLevel } from 'rddkit';
import { expect, test } from 'vitest';

const sc = new SparkContext();
const bump = (row) => {
  row.inner.n++;
  return row.inner.n;
};
const data = () => [{ inner: { n: 1 } }];

test("changes never reach the caller's data or a later action, nor the other way round", () => {
  const rows = data();
  const rdd = sc.parallelize(rows);
  expect([rdd.map(bump).collect(), rdd.map(bump).collect(), rows]).toEqual([[2], [2], data()]);
  rows[0].inner.n = 50;
  rdd.collect()[0].inner.n = 60;
  expect(rdd.collect()).toEqual(data());
});

test.each(['MEMORY_ONLY', 'DISK_ONLY', 'MEMORY_AND_DISK'])(
  'changes never reach rows persisted as %s',
  (level) => {
    const kept = sc
      .parallelize(data())
      .map((row) => row)
      .persist(StorageLevel[level]);
    expect([kept.map(bump).collect(), kept.map(bump).collect()]).toEqual([[2], [2]]);
  },
);

test.each([
  ['source', (rdd) => rdd],
  ['sort', (rdd) => rdd.sortBy(() => 0)],
  [
    'reduceByKey',
    (rdd) =>
      rdd
        .keyBy(() => 0)
        .reduceByKey((a) => a)
        .values(),
  ],
  [
    'join',
    (rdd) =>
      rdd
        .keyBy(() => 0)
        .join(sc.parallelize([[0, 0]]))
        .map(([, [row]]) => row),
  ],
])('changes never reach another branch of a %s', (_, make) => {
  const shared = make(sc.parallelize(data()));
  expect(shared.map(bump).union(shared.map(bump)).collect()).toEqual([2, 2]);
  expect(shared.zipWithIndex().keys().map(bump).collect()).toEqual([2]);
  expect(shared.cartesian(sc.range(2)).keys().map(bump).collect()).toEqual([2, 2]);
});

test('zero values and broadcasts are copied', () => {
  const zero = [];
  const push = (list, item) => {
    list.push(item);
    return list;
  };
  const concat = (a, b) => b.reduce(push, a);
  expect(sc.range(3).aggregate(zero, push, concat)).toEqual([0, 1, 2]);
  expect(
    sc
      .parallelize(
        [
          [1, 1],
          [2, 2],
        ],
        1,
      )
      .aggregateByKey(zero, push, concat)
      .values()
      .collect(),
  ).toEqual([[1], [2]]);
  expect(zero).toEqual([]);
  const shared = sc.broadcast(data()[0]);
  const bumped = sc.range(1).map(() => bump(shared.value));
  expect([bumped.collect(), bumped.collect(), shared.value]).toEqual([[2], [2], data()[0]]);
});

test('instances keep working methods, private fields and bound functions', () => {
  class Open {
    n = 1;
    twice() {
      return this.n * 2;
    }
  }
  class Closed {
    #n = 2;
    twice() {
      return this.#n * 2;
    }
  }
  class Bound {
    n = 3;
    twice = () => this.n * 2;
  }
  const rdd = sc
    .parallelize([new Open(), new Closed(), new Bound()])
    .repartition(1)
    .persist(StorageLevel.DISK_ONLY);
  expect(rdd.map((row) => row.twice()).collect()).toEqual([2, 4, 6]);
});

test.each(['MEMORY_ONLY', 'DISK_ONLY'])('every kind of value comes back whole from %s', (level) => {
  const rows = [
    undefined,
    -0,
    Number.NaN,
    5n,
    '\ud800',
    new Date(7),
    /a/gi,
    { $: ['date', 1] },
    Object.create(null),
  ];
  rows.push(
    new Map([[[1], new Set([undefined])]]),
    Buffer.from('ab'),
    Float64Array.of(0.5),
    new URL('http://example.com'),
  );
  expect(sc.parallelize(rows).persist(StorageLevel[level]).collect()).toStrictEqual(rows);
});

test('cyclic and very deep rows are copied, and refused where they must be encoded', () => {
  const cyclic = { n: 1 };
  cyclic.self = cyclic;
  const [copy] = sc.parallelize([cyclic]).collect();
  expect([copy === cyclic, copy.self === copy]).toEqual([false, true]);
  expect(() => sc.parallelize([cyclic]).persist(StorageLevel.DISK_ONLY).count()).toThrow(
    'it is cyclic',
  );
  let deep = null;
  for (let depth = 0; depth < 50_000; depth++) deep = { deep };
  expect(sc.parallelize([deep]).count()).toBe(1);
});
