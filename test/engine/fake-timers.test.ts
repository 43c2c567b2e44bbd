import 'rddkit/vitest';
import { SparkContext, StorageLevel } from 'rddkit';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { scratchFolder } from '../support/scratch.ts';

const before = new Date(0);
const sc = new SparkContext();
afterEach(() => vi.useRealTimers());

// Each puts a subclass in the place of Date.
describe.each([
  ['fake timers', () => vi.useFakeTimers({ now: 0 })],
  ['a mocked date', () => vi.setSystemTime(0)],
])('under %s', (_, install) => {
  test('a Date is a Date, whenever it was made', () => {
    install();
    const during = new Date();
    const both = sc.parallelize([before, during]);
    expect(sc.parallelize([during])).toHaveRows([before]);
    expect(sc.parallelize([before])).toHaveRows([during]);
    expect(both.distinct().count()).toBe(1);
    expect(both.sortBy((at) => at).persist(StorageLevel.DISK_ONLY)).toHaveRows([before, before]);
    expect(
      sc
        .range(5000)
        .map((n) => [n % 2 ? before : new Date(), 1])
        .reduceByKey((a, b) => a + b),
    ).toHaveRows([[before, 5000]]);
    expect(both.map((at) => [at, 1]).groupByKey()).toBeClusterSafe();
    expect(() => expect(both).toHaveRows([])).toThrow(/new Date\(.*new Date\(/s);
    vi.useRealTimers();
    expect(both).toHaveRows([before, during]);
  });

  test('snapshot text is as without', () => {
    install();
    expect(sc.parallelize([new Date()])).toMatchInlineSnapshot(`
      parallelize [
        Date(1970-01-01T00:00:00.000Z)
      ]
    `);
  });

  test('files, generators and async stages wait for no timer', async () => {
    install();
    const folder = `${scratchFolder()}/out`;
    sc.parallelize([{ at: new Date() }]).saveAsCsvFile(folder);
    expect(sc.csvFile(folder, { schema: z.object({ at: z.date() }) })).toHaveRows([{ at: before }]);
    expect((rdd) => rdd.distinct()).toHoldFor([z.date()], (out, all) => out.length <= all.length, {
      numRuns: 10,
      seed: 1,
    });
    await expect((own) =>
      own.range(3).mapAsync(async (n) => n, { concurrency: 2 }),
    ).toBeClusterSafe();
  });
});
