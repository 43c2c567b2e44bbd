import { startSpark } from 'rddkit/spark';
import { afterAll, describe, expect, test } from 'vitest';

const spark = await startSpark({ master: 'local[1]', conf: { 'spark.ui.enabled': 'false' } });
afterAll(() => spark.stop());

const run = async (name) =>
  (await spark.submit('test/spark/jobs/configured.ts', { args: { name } })).result;

describe('a call that configures a package', () => {
  test("installs the job's own plugins once, though the package has marked them as installed", async () => {
    expect(await run('ownPlugins')).toEqual(['hello!', 'hello!']);
  });

  test('fails every task, if a worker cannot repeat it', async () => {
    const failure = expect.stringContaining(
      "the job's call of `dayjs.extend` could not be repeated on a worker: no licence file",
    );
    expect(await run('failsOnWorkers')).toEqual([failure, failure]);
  });

  test('fails the task, if it threw only on the driver', async () => {
    expect(await run('failsOnTheDriver')).toContain('`dayjs.extend` threw on the driver, but not');
  });

  test('may throw everywhere, stay on the driver, or make another', async () => {
    expect(await run('harmless')).toBe('hello');
  });
});
