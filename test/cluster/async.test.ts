import 'rddkit/vitest';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { SparkContext } from 'rddkit';
import { toBeClusterSafe } from 'rddkit/matchers';
import { expect, test } from 'vitest';
import { z } from 'zod';

const numbers = (sc) => sc.parallelize([3, 1, 3, 2]);
const double = (n) => nextTurn(n * 2);

function dedupe(rows) {
  const seen = new Set();
  return rows.mapAsync(async (n) => !seen.has(await nextTurn(n)) && !!seen.add(n));
}

const safe = {
  'an async stage': (sc) => numbers(sc).mapAsync(double, { concurrency: 2 }),
  'a sum of fractions': async (sc) =>
    (await sc.parallelize([0.1, 0.2, 0.3, 1e6, -1e6]).mapAsync(double).ready()).sum(),
  'two actions at once': (sc) =>
    Promise.all([numbers(sc).mapAsync(double).collectAsync(), numbers(sc).collectAsync()]),
  'an async driver': async (sc) => {
    const factor = await double(Math.random());
    return numbers(sc).map((n) => n * factor);
  },
  'counting in an async action': async (sc) => {
    const count = sc.accumulator(0);
    await numbers(sc).foreachPartitionAsync(async (rows) =>
      count.add(await nextTurn([...rows].length)),
    );
    return count.value;
  },
};

test.each(Object.entries(safe))('%s is safe', async (_, job) => {
  await expect(job).toBeClusterSafe();
  await expect(expect(job).not.toBeClusterSafe()).rejects.toThrow('Expected a cluster bug');
});

const buggy = {
  'mapAsync.*\nBug: state is carried': (sc) => dedupe(numbers(sc)),
  'mapAsync.*\nBug: it is not deterministic': (sc) =>
    numbers(sc).mapAsync(() => nextTurn().then(Math.random)),
  'mapAsync.*\nBug: it depends on the machine': (sc) =>
    numbers(sc).mapAsync(async (n) => new Date(await nextTurn(n)).getDate()),
  'mapAsync.*\nBug: it depends on when': (sc) =>
    numbers(sc).mapAsync(() => nextTurn().then(() => new Date().getUTCFullYear())),
  'mapPartitionsAsync.*\nBug: a partition is taken': (sc) =>
    numbers(sc).mapPartitionsAsync(async (rows) => [...rows].slice(1)),
  'mapPartitionsAsync.*\nBug: it fails on an empty': (sc) =>
    numbers(sc).mapPartitionsAsync(async (rows) => {
      const all = [...rows];
      all[0].toFixed();
      return all;
    }),
  'foreachPartitionAsync.*\nBug: a task writes': async (sc) => {
    const sent = [];
    await numbers(sc).foreachPartitionAsync(async (rows) => {
      sent.push(...(await nextTurn([...rows])));
    });
  },
  'mapAsync.*\nBug: an accumulator counts twice': async (sc) => {
    const calls = sc.accumulator(0);
    const rows = numbers(sc).mapAsync(async (n) => calls.add(1) ?? n);
    return [await rows.collectAsync(), await rows.collectAsync()];
  },
  'reduce.*\nBug: the reducer is not associative': async (sc) =>
    (await numbers(sc).mapAsync(double).ready()).reduce((a, b) => a - b),
};

test.each(Object.entries(buggy))('finds %j', async (message, job) => {
  await expect(expect(job).toBeClusterSafe()).rejects.toThrow(new RegExp(message));
  await expect(job).not.toBeClusterSafe();
});

test('an RDD with an async stage is checked, ready or not', async () => {
  const rows = dedupe(numbers(new SparkContext()));
  await expect(expect(rows).toBeClusterSafe()).rejects.toThrow('state is carried');
  const ready = await numbers(new SparkContext())
    .mapAsync(async () => Math.random())
    .ready();
  await expect(expect(ready).toBeClusterSafe()).rejects.toThrow('not deterministic');
  const averaged = ready.keyBy(() => 0).reduceByKey((a, b) => (a + b) / 2);
  expect(() => expect(averaged).toBeClusterSafe()).toThrow('not associative');
});

test('generated inputs reach async pipelines, and a failure replays', async () => {
  const Small = z.int().min(0).max(3);
  await expect((rows) => rows.mapAsync(double)).toBeClusterSafeFor([Small]);
  const failure = (options) =>
    expect(dedupe)
      .toBeClusterSafeFor([Small], options)
      .catch(({ message }) => message);
  const [, seed, path] = /state is carried.*seed: (\d+), path: '(.+)'/s.exec(await failure());
  expect(await failure({ seed: Number(seed), path })).toContain('state is carried');
});

test('an action that the job does not await is refused, also under not', async () => {
  const job = async (sc) => {
    numbers(sc).foreachPartitionAsync(nextTurn);
  };
  await expect(expect(job).not.toBeClusterSafe()).rejects.toThrow(
    /still running: foreachPartitionAsync.*\nPut `await`/,
  );
});

test('a task that does not wait for its work is refused', () => {
  const send = (rows) => {
    [...rows].forEach(async (n) => {
      await double(n);
    });
  };
  expect(() => expect((sc) => numbers(sc).foreachPartition(send)).toBeClusterSafe()).toThrow(
    'in a loop that does not wait',
  );
});

test("a check that waits leaves other code's time zone alone", async () => {
  const offsets = new Set();
  const check = expect(safe['an async stage'])
    .toBeClusterSafe()
    .then(() => true);
  while (!(await Promise.race([check, nextTurn(false)])))
    offsets.add(new Date(0).getTimezoneOffset());
  expect(offsets.size).toBe(1);
});

test('checks that overlap leave the globals as they were', async () => {
  const sc = new SparkContext();
  const before = [Math.random, Date, process.env.TZ, true];
  await Promise.all(Object.values(safe).map((job) => expect(job).toBeClusterSafe()));
  expect([Math.random, Date, process.env.TZ, SparkContext.getOrCreate() === sc]).toEqual(before);
});

test.each([
  [false, safe['an async stage'], undefined],
  [false, (sc) => dedupe(numbers(sc)), /state is carried.*Put `await` before expect/s],
  [true, safe['an async stage'], /Expected a cluster bug/],
])('a check that is not awaited still decides its test (not: %s)', async (isNot, job, message) => {
  let atEnd = null;
  const task = { context: { onTestFinished: (wait) => (atEnd = wait) } };
  const result = toBeClusterSafe.call({ isNot, task }, job);
  await (message ? expect(atEnd()).rejects.toThrow(message) : atEnd());
  expect((await result).pass).toBe(!isNot);
});
