// Runs once in each runner, under fake timers, and in Jest in jsdom. The imports of the runner come first.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { SparkConf, SparkContext, StorageLevel, TaskContext } from 'rddkit';
import { z } from 'zod';

runner.useFakeTimers({ now: 0 });

// zod 3 in the older projects.
const Sale = z.object({
  item: z.string(),
  price: z
    .number()
    .int()
    .refine((price) => price > 0),
  at: z.date(),
  paid: z.boolean().nullable(),
});
const TEA = { item: 'thé', price: 2, at: new Date('2024-01-02'), paid: null };
const CSV = 'item,price,at,paid\nthé,2,2024-01-02,\n';

test('reads and saves files', () => {
  const folder = mkdtempSync('files-');
  writeFileSync(join(folder, 'a.csv'), CSV, 'latin1');
  writeFileSync(join(folder, 'b.csv.gz'), gzipSync(CSV));
  writeFileSync(join(folder, 'c.csv'), `\ufeff${CSV}`, 'utf16le');
  const sc = new SparkContext();
  const sales = sc.csvFile(join(folder, '*.csv*'), { schema: Sale });
  expect(sales.persist(StorageLevel.DISK_ONLY)).toHaveRows([TEA, TEA, TEA]);
  sales.saveAsJsonFile(join(folder, 'out'), { gzip: true });
  expect(sc.jsonFile(join(folder, 'out'), { schema: Sale })).toHaveRows([TEA, TEA, TEA]);
  expect(sales).toMatchRowSchema(Sale);
  expect(
    sales
      .map(({ item }) => item)
      .pipe('cat')
      .first(),
  ).toBe('thé');
  expect(
    sc.textFile(new URL(`file://${process.cwd()}/${folder}/a.csv`), { encoding: 'latin1' }).count(),
  ).toBe(2);
  sc.stop();
});

test('takes stand-ins of each kind, and saves in memory', () => {
  const files = {
    text: CSV,
    buffer: Buffer.from(CSV),
    bytes: Uint8Array.from(Buffer.from(CSV)),
    rows: [TEA],
  };
  const sc = new SparkContext({ files, saves: 'memory' });
  for (const path of Object.keys(files))
    expect(sc.csvFile(path, { schema: Sale })).toHaveRows([TEA]);
  expect(sc.binaryFiles('bytes').values()).toHaveRows([files.bytes]);
  sc.parallelize([TEA]).saveAsCsvFile('s3://shop/out');
  expect(sc.saved('s3://shop/out')).toHaveRows([TEA]);
});

test('writes a report of a failure', () => {
  const dates = new SparkContext()
    .range(1)
    .map(() => ({ at: new Date() }))
    .distinct();
  let message = '';
  try {
    expect(dates).toHaveRows([]);
  } catch (error) {
    message = (error as Error).message;
  }
  expect(message).toContain("new Date('1970-01-01T00:00:00.000Z')");
  expect(readFileSync(/Report: (\S+\.html)/.exec(message)?.[1] ?? message, 'utf8')).toContain(
    '<svg',
  );
});

test('generates values, or names the zod that this needs', () => {
  const twice = (n: number) => n * 2;
  expect(twice).toTransform({ from: fc.double({ noNaN: true }), numRuns: 20 });
  const fromSchema = () => expect(twice).toTransform({ from: z.number(), numRuns: 20 });
  if ('_zod' in Sale) fromSchema();
  else expect(fromSchema).toThrow("import { z } from 'zod/v4'");
});

test('checks for cluster bugs, and waits for no timer', async () => {
  const conf = new SparkConf().set('rate', 2);
  const job = (sc: SparkContext) =>
    sc
      .range(3)
      .mapAsync(
        async (n) => n * Number(conf.get('rate')) + (TaskContext.get()?.attemptNumber() ?? 0),
      );
  await expect(job).toBeClusterSafe();
  const firsts = new SparkContext().range(5).map((n) => conf.setIfMissing('first', n).get('first'));
  expect(() => expect(firsts).toBeClusterSafe()).toThrow('`conf');
  const means = new SparkContext()
    .range(9)
    .keyBy(() => new Date())
    .reduceByKey((a, b) => (a + b) / 2);
  expect(means).not.toBeClusterSafe();
});

test('stops a context at the end of its block', () => {
  const made = () => {
    using sc = new SparkContext();
    return sc.range(1);
  };
  expect(() => made().count()).toThrow('was stopped');
});
