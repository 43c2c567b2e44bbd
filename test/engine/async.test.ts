import { setTimeout as sleep } from 'node:timers/promises';
import { SparkContext } from 'rddkit';
import { expect, test, vi } from 'vitest';

const sc = new SparkContext();

test('mapAsync keeps order, and runs as many calls at once as asked', async () => {
  let [running, most] = [0, 0];
  const slow = async (n) => {
    most = Math.max(most, ++running);
    await sleep(8 - n);
    running--;
    return n;
  };
  expect(await sc.range(0, 8, 1, 1).mapAsync(slow, { concurrency: 3 }).collectAsync()).toEqual(
    sc.range(8).collect(),
  );
  expect(most).toBe(3);
});

test('an RDD that is not ready refuses actions, and ready() runs each async stage once', async () => {
  const double = vi.fn(async (n) => n * 2);
  const first = sc.range(3).mapAsync(double);
  const second = first.sortBy((n) => -n).mapPartitionsAsync(async (rows) => [...rows]);
  expect(() => second.count()).toThrow('await rdd.ready()');
  await Promise.all([second.ready(), first.ready()]);
  expect([second.collect(), first.sum(), await second.collectAsync()]).toEqual([
    [4, 2, 0],
    6,
    [4, 2, 0],
  ]);
  expect(double).toHaveBeenCalledTimes(3);
});

test('a rejection is a TaskError for the earliest row, and ready() may be tried again', async () => {
  let broken = true;
  const flaky = async (n) => {
    await sleep(5 - n);
    if (broken && n > 0) throw new Error('down');
    return n;
  };
  const rdd = sc.range(0, 4, 1, 1).mapAsync(flaky, { concurrency: 4 });
  await expect(rdd.ready()).rejects.toMatchObject({
    name: 'TaskError',
    stage: 'mapAsync(flaky)',
    row: 1,
  });
  broken = false;
  expect((await rdd.ready()).count()).toBe(4);
});

test('generators clean up when a stage upstream fails, and when an action stops early', async () => {
  const closed = vi.fn();
  async function* connected(rows) {
    try {
      yield* rows;
    } finally {
      closed();
    }
  }
  const failing = sc
    .range(0, 2, 1, 1)
    .map((n) => n.missing.field)
    .mapPartitionsAsync(connected);
  await expect(failing.collectAsync()).rejects.toMatchObject({ stage: 'map', row: 0 });
  await sc
    .range(0, 5, 1, 1)
    .mapPartitionsAsync(connected)
    .foreachPartitionAsync(async ([first]) => first);
  expect(closed).toHaveBeenCalledTimes(2);
});

test('task rules hold across an await, and leave the driver free meanwhile', async () => {
  const total = sc.accumulator(0);
  const adding = sc.range(4).foreachPartitionAsync(async (rows) => {
    await sleep(2);
    for (const n of rows) total.add(n);
  });
  await sleep(1);
  expect(sc.range(2).count()).toBe(2);
  await adding;
  expect(total.value).toBe(6);
  const reading = sc.range(1).mapAsync(async () => sleep(1).then(() => total.value));
  await expect(reading.collectAsync()).rejects.toThrow('read inside a task');
});
