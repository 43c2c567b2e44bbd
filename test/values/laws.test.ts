import 'rddkit/vitest';
import fc from 'fast-check';
import { SparkContext, StorageLevel } from 'rddkit';
import { describe, expect, onTestFinished, test } from 'vitest';
import { tuning } from '../../src/support/tuning.ts';
import { copy } from '../../src/values/copy.ts';
import { hashPartition } from '../../src/values/hash.ts';
import { snapshotText } from '../../src/views/snapshot-text.ts';
import { KINDS, ORDERED } from './kinds.ts';

const sc = new SparkContext();
const textOf = (row) => snapshotText('stage', { rows: [row] });
const NUMBERS = [3, 0, 11, 7, 1, 10, 2, 9, 4, 8, 5, 6];

function onPath(path) {
  const { fastFromRows } = tuning;
  tuning.fastFromRows = path === 'fast' ? 0 : Infinity;
  onTestFinished(() => Object.assign(tuning, { fastFromRows }));
}

describe.each(Object.entries(KINDS))('%s', (_, make) => {
  const rowsOf = (numbers) => numbers.map((n) => ({ value: make(n) }));

  test('compares by its state', () => {
    const rdd = sc.parallelize(rowsOf(NUMBERS));
    const sorted = NUMBERS.toSorted();
    expect(rdd).toHaveRows(rowsOf(sorted));
    expect(rdd).not.toHaveRows(rowsOf(sorted.with(0, 12)));
    expect(sc.parallelize([make(1)])).not.toHaveRows([make(2)]);
    expect(sc.parallelize([make(1)])).not.toHaveRows([{}]);
    expect(() => expect(rdd).toHaveRows(rowsOf(sorted.with(0, 12)))).toThrow(/^(?!.*print alike)/s);
    const like = (n) => expect.objectContaining({ value: make(n) });
    expect(sc.parallelize(rowsOf([1]))).toHaveRows([like(1)]);
    expect(sc.parallelize(rowsOf([1]))).not.toHaveRows([like(2)]);
    expect(textOf(make(1))).not.toBe(textOf(make(2)));
  });

  test.each(['plain', 'fast'])('survives caches and shuffles, and is a key: %s path', (path) => {
    onPath(path);
    const rdd = () => sc.parallelize([1, 2, 1].map(make)).map((value) => [value, value]);
    const pairs = [1, 2, 1].map((n) => [make(n), make(n)]);
    for (const level of [StorageLevel.MEMORY_ONLY, StorageLevel.DISK_ONLY]) {
      const kept = rdd().persist(level);
      kept.count();
      expect(kept.repartition(2)).toHaveRows(pairs);
      expect(kept.map(([value]) => textOf(value)).first()).toBe(textOf(make(1)));
    }
    expect(rdd().keys().distinct()).toHaveRows([make(2), make(1)]);
    expect(rdd().join(sc.parallelize([[make(2), 0]]))).toHaveRows([[make(2), [make(2), 0]]]);
    const counts = rdd()
      .mapValues(() => 1)
      .reduceByKey((a, b) => a + b, 3);
    expect(counts.lookup(make(1))).toEqual([2]);
  });
});

test.each(Object.entries(ORDERED))('%s sorts', (_, make) => {
  const sorted = NUMBERS.toSorted((a, b) => a - b);
  expect(sc.parallelize(NUMBERS).sortBy(make).collect()).toEqual(sorted);
  expect(sc.parallelize(NUMBERS).top(1, (n) => ['a', make(n)])).toEqual([11]);
});

/** A recipe builds a value in which the leaf at one place holds `n`. */
const { recipe } = fc.letrec((tie) => ({
  recipe: fc.oneof(
    { depthSize: 'small', maxDepth: 3 },
    fc.constantFrom(...Object.values(KINDS)),
    fc.tuple(tie('recipe'), tie('recipe'), fc.nat(5)).map(
      ([varied, fixed, holder]) =>
        (n) =>
          HOLDERS[holder](varied(n), fixed(0)),
    ),
  ),
}));
class Box {
  constructor(a, b) {
    Object.assign(this, { a, b });
  }
}
const HOLDERS = [
  (a, b) => [a, b],
  (a, b) => ({ b, a }),
  (a, b) => new Map([[a, b]]),
  (a, b) => new Set([[b], [a, 0]]),
  (a, b) => new Box(a, b),
  (a, b) => new Error('bad', { cause: [b, a] }),
];

test('the laws hold for every kind, nested in any other', () => {
  const property = fc.property(
    recipe,
    fc.nat(9),
    fc.integer({ min: 1, max: 9 }),
    (make, n, gap) => {
      const rdd = sc.parallelize([make(n)]);
      expect(sc.parallelize([copy(make(n))])).toHaveRows([make(n)]);
      expect(textOf(copy(make(n)))).toBe(textOf(make(n)));
      expect(
        sc
          .parallelize([n, n, n + gap].map(make))
          .distinct()
          .count(),
      ).toBe(2);
      expect(hashPartition(make(n), 1009)).toBe(hashPartition(copy(make(n)), 1009));
      expect(rdd).not.toHaveRows([make(n + gap)]);
      expect(textOf(make(n))).not.toBe(textOf(make(n + gap)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 600 });
});
