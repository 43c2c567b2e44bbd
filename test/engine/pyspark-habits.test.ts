import 'rddkit/vitest';
import { readFileSync } from 'node:fs';
import { RDD, SparkContext, StatCounter, StorageLevel } from 'rddkit';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';

const sc = new SparkContext();
const of = (rows, slices = 1) => sc.parallelize(rows, slices);
const add = (a, b) => a + b;

describe('next() on a partition', () => {
  const skipFirst = (rows) => {
    rows.next();
    return rows;
  };

  test('takes a row, and leaves the rest to a loop', async () => {
    const lines = of(['head', 'a', 'head', 'b'], 2);
    expect(lines.mapPartitions(skipFirst).collect()).toEqual(['a', 'b']);
    expect(lines.mapPartitionsWithIndex((_, rows) => skipFirst(rows)).count()).toBe(2);
    expect(sc.runJob(lines, skipFirst)).toEqual(['a', 'b']);
    const later = lines.mapPartitionsAsync(async (rows) => [...skipFirst(rows)]);
    expect(await later.collectAsync()).toEqual(['a', 'b']);
  });

  test('is done at once on an empty partition', () => {
    const firsts = of([], 2).mapPartitions((rows) => [rows.next().done]);
    expect(firsts.collect()).toEqual([true, true]);
  });

  test('as a way to drop a header is not cluster safe', () => {
    expect(of(['head', 'a', 'b']).mapPartitions(skipFirst)).not.toBeClusterSafe();
  });
});

test.each([[0], [-1.5], [2n ** 64n], [true], [null], ['01']])(
  'sampleByKey finds the key %s among the fields of an object',
  (key) => {
    const rows = of([
      [key, 'in'],
      ['other', 'out'],
    ]);
    expect(rows.sampleByKey(false, { [key]: 1, other: 0 }).collect()).toEqual([[key, 'in']]);
  },
);

test("sampleByKey does not take '01' for 1, nor a Map's '1'", () => {
  for (const fractions of [{ '01': 1 }, new Map([['1', 1]])])
    expect(() =>
      of([[1, 'a']])
        .sampleByKey(false, fractions)
        .count(),
    ).toThrow('has no fraction');
});

test('a union keeps what the JVM knows of partitions, with the counts that PySpark 4.3.0 gives', () => {
  const side = of(
    [
      [1, 1],
      [2, 2],
    ],
    3,
  ).partitionBy(2);
  const empty = sc.emptyRDD();
  const counts = [
    side.union(empty).join(side),
    empty.union(side).mapValues(String).union(side),
    sc.union([side, side]).cogroup(side),
    side.groupWith(empty, side),
    side
      .union(empty)
      .map((pair) => pair)
      .join(side),
  ].map((rdd) => rdd.getNumPartitions());
  expect(counts).toEqual([2, 2, 2, 2, 4]);
  expect(side.union(empty).reduceByKey(add)).toHaveShuffleCount(2);
  expect(side.union(side).reduceByKey(add)).toHaveShuffleCount(1);
});

test('storage levels read as in PySpark', () => {
  const { NONE, DISK_ONLY_3, MEMORY_AND_DISK_DESER, OFF_HEAP } = StorageLevel;
  expect([NONE, DISK_ONLY_3, MEMORY_AND_DISK_DESER, OFF_HEAP].map(String)).toEqual([
    'Serialized 1x Replicated',
    'Disk Serialized 3x Replicated',
    'Disk Memory Deserialized 1x Replicated',
    'Disk Memory OffHeap Serialized 1x Replicated',
  ]);
  expect([MEMORY_AND_DISK_DESER.deserialized, OFF_HEAP.deserialized]).toEqual([true, false]);
  const rdd = of([1]);
  expect([rdd.is_cached, rdd.cache().is_cached, rdd.unpersist(true).is_cached]).toEqual([
    false,
    true,
    false,
  ]);
  rdd.localCheckpoint();
  expect([rdd.getStorageLevel(), rdd.is_cached, rdd.is_checkpointed]).toEqual([
    MEMORY_AND_DISK_DESER,
    false,
    false,
  ]);
});

describe('StatCounter', () => {
  test('merges in place, with itself too, as in PySpark', () => {
    const counter = new StatCounter([1, 2]);
    expect(counter.merge(3).mergeStats(counter)).toBe(counter);
    expect(String(counter)).toBe('(count: 6, mean: 2, stdev: 0.816496580927726, max: 3, min: 1)');
  });

  test('shares nothing with a copy, or with what was merged in', () => {
    const original = of([1, 2]).stats();
    original.copy().merge(9);
    new StatCounter().mergeStats(original).merge(9);
    expect(original).toEqual(new StatCounter([1, 2]));
    expect(original).not.toEqual(new StatCounter([1, 3]));
  });

  test('is a zero value and a row', () => {
    const byKey = of(
      [
        ['a', 1],
        ['b', 5],
        ['a', 3],
        ['a', 8],
      ],
      2,
    ).aggregateByKey(
      new StatCounter(),
      (total, n) => total.merge(n),
      (left, right) => left.mergeStats(right),
    );
    expect(byKey.mapValues((stats) => stats.mean())).toHaveRows([
      ['a', 4],
      ['b', 5],
    ]);
    expect(byKey).toBeClusterSafe();
  });

  test('refuses what is no number or counter', () => {
    expect(() => new StatCounter(3)).toThrow('StatCounter needs a list of numbers');
    expect(() => new StatCounter(['1'])).toThrow("merge needs a number, but got '1'");
    expect(() => new StatCounter().mergeStats([1])).toThrow('mergeStats needs a StatCounter');
  });
});

describe('range', () => {
  const limit = Number.MAX_SAFE_INTEGER;

  test.each([
    [-limit, limit, 2 ** 52 + 1],
    [limit, -limit, -(2 ** 52) - 1],
    [-limit, limit, limit],
    [-limit, 4, 2 ** 52 + 1],
    [-limit, limit, 3_000_000_000_001],
  ])('from %d to %d by %d is exact', (start, end, step) => {
    const exact = [];
    for (let n = BigInt(start); step > 0 ? n < end : n > end; n += BigInt(step))
      exact.push(Number(n));
    expect(sc.range(start, end, step, 3).collect()).toEqual(exact);
  });

  test('cuts a long one exactly, and refuses one that cannot be counted', () => {
    const firsts = sc.range(0, limit, 1, 7).mapPartitions((rows) => [rows.next().value]);
    expect(firsts.collect()).toEqual(
      [0n, 1n, 2n, 3n, 4n, 5n, 6n].map((at) => Number((at * BigInt(limit)) / 7n)),
    );
    expect(() => sc.range(-limit, limit)).toThrow('range gives at most');
  });
});

test('pipe changes no row', () => {
  expect(of(['\ufeffa', 'b\r', '😀']).pipe('cat').collect()).toEqual(['\ufeffa', 'b\r', '😀']);
  expect(() => of(['\ud83d']).pipe('cat').collect()).toThrow('half of a character');
  expect(() => of(['a']).pipe('cat', true)).toThrow('an object of variables for env');
});

describe('an argument too many', () => {
  /** The most parameters that each public method of a class declares. */
  function declaredIn(path) {
    const { statements } = ts.createSourceFile(path, readFileSync(path, 'utf8'), 99);
    const methods = statements.find(ts.isClassDeclaration).members.filter(ts.isMethodDeclaration);
    return methods.flatMap(({ name, parameters, body }) =>
      body && ts.isIdentifier(name) && !parameters.some((one) => one.dotDotDotToken)
        ? [[name.text, parameters.filter((one) => one.name.text !== 'this').length]]
        : [],
    );
  }

  test.each([
    ['src/rdd.ts', RDD],
    ['src/context.ts', SparkContext],
  ])('is refused by each method of %s', (path, { prototype }) => {
    const methods = declaredIn(path).filter(
      ([name]) => !/^(toString|stop|getOrCreate)$/.test(name),
    );
    expect(methods.length).toBeGreaterThan(15);
    for (const [name, count] of methods) {
      expect(() => prototype[name](...Array(count).fill(1), 'extra'), name).toThrow(
        count === 0 ? `${name} takes no arguments` : `${name} takes at most ${count} argument`,
      );
    }
  });

  test('is shown in the message', () => {
    expect(() => of([1]).reduce(add, 10)).toThrow(
      'reduce takes at most 1 argument, and would ignore 10.',
    );
  });

  test("may be undefined, or an array method's index and list", () => {
    const rdd = of([1]);
    expect(rdd.count(undefined)).toBe(1);
    expect([of([2])].map(rdd.union, rdd)[0].collect()).toEqual([1, 2]);
  });
});
