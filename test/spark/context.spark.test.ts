import { SparkContext } from 'rddkit';
import { startSpark } from 'rddkit/spark';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { resultOf } from '../../src/cli/job-module.ts';
import job from './jobs/context.ts';

// The second number lets a task be tried twice.
const master = 'local[2,2]';
const spark = await startSpark({
  master,
  conf: { 'spark.ui.enabled': 'false', 'spark.app.name': 'orders' },
});
afterAll(() => spark.stop());

const run = async (name) =>
  (await spark.submit('test/spark/jobs/context.ts', { args: { name } })).result;

test("a context tells of Spark's application", async () => {
  expect(await run('application')).toEqual([
    master,
    'orders',
    expect.stringMatching(/^4\.\d+\.\d+$/),
    'false',
  ]);
});

test('a task knows that it is a retry', async () => {
  expect(await run('retry')).toEqual([1]);
});

test('partitions, settings, counters and nested RDDs are as in one process', async () => {
  expect(await run('alike')).toEqual(await resultOf(job, new SparkContext(), { name: 'alike' }));
});

test('a job that makes its own context is told that nothing ran on Spark', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  expect(await run('ownContext')).toEqual([0, 1]);
  await vi.waitFor(() =>
    expect(log).toHaveBeenCalledWith(expect.stringContaining('Nothing ran on Spark')),
  );
});
