import { relative } from 'node:path';
import { SparkContext } from 'rddkit';
import { startSpark } from 'rddkit/spark';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import job from './jobs/splits.ts';
import { FAULTY, SPLIT, WHOLE } from './split-files.ts';

let spark: Awaited<ReturnType<typeof startSpark>>;
beforeAll(async () => {
  const conf = {
    'spark.ui.enabled': 'false',
    'spark.rddkit.splitBytes': '100001',
    // A view of this disk stands for a file system that is reached only through Hadoop.
    'spark.hadoop.fs.viewfs.mounttable.far.link./disk': 'file:///',
  };
  spark = await startSpark({ master: 'local[2]', conf });
});
afterAll(() => spark.stop());

const onSpark = async (args) => (await spark.submit('test/spark/jobs/splits.ts', { args })).result;

/** pieces.test.ts reads all the CSV and JSON cases without Spark. */
const some = (cases, names) =>
  Object.fromEntries(Object.entries(cases).filter(([name]) => names.test(name)));

function folderOf(cases) {
  const files = Object.values(cases).flatMap(([, contents], at) =>
    Object.entries(contents).map(([name, content]) => [`${at}/${name}`, content]),
  );
  return scratchFolder(Object.fromEntries(files));
}

/** Gives what Spark read, having compared it with the local engine. */
async function compared(cases, prefix) {
  const names = Object.keys(cases);
  const folder = folderOf(cases);
  const root = prefix ? folder : relative('.', folder);
  const results = await onSpark({ names, root: (prefix ?? '') + root });
  for (const [at, local] of job.run(new SparkContext(), { names, root }).entries()) {
    const { partitions } = results[at];
    expect.soft(results[at], names[at]).toEqual({ ...local, partitions });
  }
  return results;
}

test('large files are read in splits, and give the local rows and bad rows', async () => {
  const cases = some(SPLIT, /^quoted|longer|late Windows|bad rows|comma|JSON|^text|records/);
  for (const { partitions } of await compared(cases)) expect(partitions).toBeGreaterThan(1);
});

test('files that cannot be split give the local rows, in the order of their names', async () => {
  for (const { rows } of await compared(some(WHOLE, /UTF-16|gzip|array|whole/)))
    expect(rows.length).toBeGreaterThan(100);
});

test('a fault gives the local message, with its file and line', async () => {
  const cases = some(FAULTY, /6003, column|a\.txt/);
  expect(await compared(cases)).toEqual(
    Object.keys(cases).map((message) => ({ error: expect.stringContaining(message) })),
  );
});

test('files that only Hadoop reaches are read in the same way', async () => {
  const results = await compared(some(SPLIT, /folder|U\+FFFD/), 'viewfs://far/disk');
  expect(results.map(({ partitions }) => partitions > 1)).toEqual([true, true]);
});

test('a file that changes after it was cut is refused', async () => {
  const root = folderOf([SPLIT['no header']]);
  const [{ error }] = await onSpark({ names: ['no header'], root, grows: `${root}/0/a.csv` });
  expect(error).toContain('a.csv has changed since this RDD cut it into partitions');
});
