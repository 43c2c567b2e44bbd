import 'rddkit/vitest';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { SparkContext } from 'rddkit';
import { expect, onTestFinished, test, vi } from 'vitest';

test('the check ends under fake timers', () => {
  vi.useFakeTimers({ toFake: ['Date', 'performance', 'hrtime', 'setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const numbers = new SparkContext().parallelize([1, 2, 3]);
  expect(numbers.map((n) => n * 2)).toBeClusterSafe();
  expect(numbers.map(() => Math.random())).not.toBeClusterSafe();
});

const days = new SparkContext().parallelize(['2024-03-01T23:30:00Z']);

test("today's date is a bug, unless the test has pinned the clock", () => {
  const stamped = days.map(() => new Date().toISOString().slice(0, 10));
  expect(() => expect(stamped).toBeClusterSafe()).toThrow('With tasks run 1 day later:');
  vi.setSystemTime(0);
  onTestFinished(() => vi.useRealTimers());
  expect(stamped).toBeClusterSafe();
});

test.each([undefined, 'Asia/Tokyo'])('the zone %s and the clock are put back', (zone) => {
  vi.stubEnv('TZ', zone);
  onTestFinished(() => vi.unstubAllEnvs());
  const now = () => [process.env.TZ, new Date(0).getTimezoneOffset(), Date];
  const before = now();
  expect(() => expect(days.map((at) => new Date(at).getDate())).toBeClusterSafe()).toThrow(
    'With tasks in the time zone Pacific/',
  );
  expect(days.map((at) => new Date(at).getUTCDate())).toBeClusterSafe();
  expect(now()).toEqual(before);
});

test('a worker thread, whose zone cannot change, refuses local time', async () => {
  const worker = new Worker('./test/cluster/in-thread.mjs');
  const [[utc, ...local]] = await once(worker, 'message');
  expect(utc).toBe(true);
  expect(local.map((message) => /calls ([^(]+)/.exec(message)?.[1])).toEqual([
    'getDate',
    'new Date',
    'Date.parse',
    'new Date',
    'toLocaleDateString',
    'Intl.DateTimeFormat',
  ]);
});

test('a timestamp is allowed as the clock, and hides no other bug', () => {
  const stamp = (row) => [row, Date.now()];
  const firsts = new SparkContext()
    .parallelize([1, 2])
    .groupBy(() => 0)
    .mapValues(([n]) => n);
  expect(days.map(stamp)).toBeClusterSafe({ allow: ['clock'] });
  expect(() => expect(firsts.map(stamp)).toBeClusterSafe({ allow: ['clock'] })).toThrow(
    'order after shuffle',
  );
});

test('a task that waits for the clock ends', () => {
  const waiting = days.map(() => {
    const start = Date.now();
    while (Date.now() === start);
    return start;
  });
  expect(waiting).not.toBeClusterSafe();
});

const LOCAL_DAY = new Intl.DateTimeFormat('en', { dateStyle: 'short' });
const UTC_DAY = new Intl.DateTimeFormat('en', { dateStyle: 'short', timeZone: 'UTC' });

test("a module's formatter needs a time zone", () => {
  const moments = new SparkContext().parallelize([new Date(0)]);
  expect(() => expect(moments.map((at) => LOCAL_DAY.format(at))).toBeClusterSafe()).toThrow(
    "'time zone'",
  );
  expect(moments.map((at) => UTC_DAY.format(at))).toBeClusterSafe();
  expect(Object.hasOwn(LOCAL_DAY, 'format')).toBe(false);
});

test('the hour depends on the clock too', () => {
  expect(() => expect(days.map(() => new Date().getUTCHours())).toBeClusterSafe()).toThrow(
    "'clock'",
  );
});
