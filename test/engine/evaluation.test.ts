import { existsSync, readdirSync } from 'node:fs';
import { SparkContext, StorageLevel } from 'rddkit';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

function counted(sc = new SparkContext()) {
  const calls = sc.accumulator(0);
  const rdd = sc.range(8).map((n) => {
    calls.add(1);
    return [n % 2, n];
  });
  return { sc, calls, rdd };
}

test('each action computes from the sources, and a shuffle once', () => {
  const { calls, rdd } = counted();
  const grouped = rdd.groupByKey();
  expect(calls.value).toBe(0);
  grouped.join(grouped).union(grouped).take(99);
  expect(calls.value).toBe(8);
  grouped.sortByKey().zipWithIndex().takeSample(false, 1);
  expect(calls.value).toBe(16);
});

test('persist keeps partitions until unpersist', () => {
  const { calls, rdd } = counted();
  rdd.cache().first();
  expect(calls.value).toBe(2);
  rdd.count();
  rdd.count();
  expect(calls.value).toBe(8);
  rdd.unpersist().count();
  expect(calls.value).toBe(16);
  expect(() => rdd.cache().persist(StorageLevel.DISK_ONLY)).toThrow('another level');
});

test.each(['unpersist', 'stop'])('disk levels use disk, and %s cleans up', (end) => {
  const folder = scratchFolder();
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => vi.unstubAllEnvs());
  const { sc, calls, rdd } = counted();
  expect(rdd.persist(StorageLevel.DISK_ONLY).collect()).toEqual(rdd.collect());
  expect([calls.value, readdirSync(folder, { recursive: true }).length]).toEqual([8, 5]);
  (end === 'stop' ? sc : rdd)[end]();
  expect(readdirSync(folder)).toEqual([]);
});

test('a checkpoint is completed by the first action, and outlives unpersist', () => {
  const { sc, calls, rdd } = counted();
  expect(() => rdd.checkpoint()).toThrow('setCheckpointDir');
  sc.setCheckpointDir(scratchFolder());
  rdd.checkpoint();
  rdd.keys().first();
  expect([rdd.isCheckpointed(), existsSync(rdd.getCheckpointFile())]).toEqual([true, true]);
  expect([rdd.unpersist().count(), calls.value]).toEqual([8, 8]);
});

test('a stopped context refuses work', () => {
  const { sc, rdd } = counted();
  sc.stop();
  expect(() => rdd.count()).toThrow('was stopped');
});

test('take closes the generators that it leaves unfinished', () => {
  const closed = [];
  const endless = (name) =>
    function* (rows) {
      try {
        for (const row of rows) for (;;) yield row;
      } finally {
        closed.push(name);
      }
    };
  const rdd = new SparkContext()
    .range(9)
    .mapPartitions(endless('inner'))
    .map(String)
    .mapPartitions(endless('outer'));
  expect([rdd.take(2), closed]).toEqual([
    ['0', '0'],
    ['inner', 'outer'],
  ]);
});

test('accumulators count their initial value once, and nothing from a failed task', () => {
  const sc = new SparkContext();
  const seen = sc.accumulator([9], { zero: [], addInPlace: (a, b) => a.concat(b) });
  const failing = (n) => {
    seen.add([n]);
    if (n === 3) throw new Error('no');
  };
  expect(() => sc.range(0, 4, 1, 2).foreach(failing)).toThrow('no');
  expect(seen.value).toEqual([9, 0, 1]);
});

test('counters print as a table', () => {
  const counters = new SparkContext().counters('words', 'blank lines');
  counters.add('words', 3);
  expect(String(counters)).toBe('counter      value\nwords        3\nblank lines  0');
});

test('a destroyed broadcast is refused', () => {
  const sc = new SparkContext();
  const shared = sc.broadcast(1);
  shared.unpersist();
  expect(
    sc
      .range(1)
      .map(() => shared.value)
      .collect(),
  ).toEqual([1]);
  shared.destroy();
  expect(() =>
    sc
      .range(1)
      .map(() => shared.value)
      .collect(),
  ).toThrow('after destroy()');
});

test('samples repeat, have about the right size, and splits share out every row', () => {
  const rdd = new SparkContext().range(10_000);
  const unseeded = rdd.sample(false, 0.1);
  expect(unseeded.collect()).toEqual(unseeded.collect());
  expect(rdd.sample(false, 0.1, 1).collect()).not.toEqual(rdd.sample(false, 0.1, 2).collect());
  expect(rdd.sample(false, 0.1, 1).count() / 10_000).toBeCloseTo(0.1, 1.7);
  expect(rdd.sample(true, 2.5, 1).count() / 10_000).toBeCloseTo(2.5, 1);
  const [most, rest] = rdd.randomSplit([3, 1], 5);
  expect(most.count() / 10_000).toBeCloseTo(0.75, 1.5);
  expect(most.union(rest).sortBy(Number).collect()).toEqual(rdd.collect());
  expect(new Set(rdd.takeSample(false, 20_000, 1)).size).toBe(10_000);
  expect(rdd.takeSample(true, 20_000, 1)).toHaveLength(20_000);
});
