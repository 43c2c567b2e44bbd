import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { SparkContext, TaskError } from 'rddkit';
import { startSpark } from 'rddkit/spark';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { generatePipeline } from '../conformance/generate.ts';
import { comparable } from '../conformance/interpret.ts';
import { scratchFolder } from '../support/scratch.ts';
import closures, { caseNames } from './jobs/closures.ts';
import files from './jobs/files.ts';
import generated from './jobs/generated.ts';

const conf = {
  'spark.ui.enabled': 'false',
  'spark.executorEnv.NODE_OPTIONS': '--max-old-space-size=96',
};
const spark = await startSpark({ master: 'local[2]', conf });
afterAll(() => spark.stop());

const run = (job, args) => spark.submit(`test/spark/jobs/${job}.ts`, { args });
const failureOf = (name) => run('faults', { name }).catch((error) => error);

test.each(caseNames)('closures and rows: %s', async (name) => {
  const { result } = await run('closures', { name });
  expect(result).toEqual(await closures.run(new SparkContext(), { name }));
});

test("a CommonJS job uses packages and Node's modules", async () => {
  const { result } = await spark.submit('test/spark/jobs/required.cjs');
  expect(result).toEqual(['jobs', 'aBCsv', '.csv', true]);
});

describe('the bridge', () => {
  const resultOf = async (name, path) => (await run('bridge', { name, path })).result;

  test("keeps one submit's state from the next", async () => {
    const path = `${scratchFolder({ rate: '2' })}/rate`;
    expect(await resultOf('memoized', path)).toEqual([2, 2, 2, 2]);
    writeFileSync(path, '3');
    expect(await resultOf('memoized', path)).toEqual([3, 3, 3, 3]);
  });

  test("lets a task's writes finish, or fail the task", async () => {
    const path = `${scratchFolder()}/out`;
    await resultOf('stream', path);
    expect(readFileSync(path, 'utf8')).toBe('ab');
    await expect(resultOf('lateError')).rejects.toThrow('The worker stopped on Error: ENOENT');
  });

  test('shows why a job could not load', async () => {
    const folder = scratchFolder({
      'job.mjs': "throw new Error('no database'); export const run = () => 1;",
    });
    await expect(spark.submit(`${folder}/job.mjs`)).rejects.toThrow(
      'The driver stopped on Error: no database',
    );
  });

  test("prints a line that looks like one of Spark's", async () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    await resultOf('warning');
    await vi.waitFor(() => expect(log).toHaveBeenCalledWith('WARNING: 3 rows skipped'), 10_000);
  });

  test('reads text in order of name and UTF-16, and refuses inner folders', async () => {
    const days = Object.fromEntries([5, 2, 8, 1, 7, 3].map((n) => [`day[${n}],.txt`, `${n}\n`]));
    expect((await resultOf('lines', scratchFolder(days))).join('')).toBe('123578');
    const nested = scratchFolder({ 'a.csv': 'n\n1\n', 'late/b.csv': 'n\n2\n' });
    await expect(resultOf('csv', nested)).rejects.toThrow('late is a folder inside the input');
    const wide = scratchFolder({ 'a.txt': Buffer.from('abc\nbcd\n', 'utf16le') });
    expect(await resultOf('lines', wide)).toEqual(['abc', 'bcd']);
  });
});

test('files are read and saved through Spark', async () => {
  const input = scratchFolder({
    'a.csv': Buffer.from(
      'Name;Amount;Day\nJosé;1.234,5;31.01.2024\nbad;x;y\n=Bo;2;01.02.2024\n',
      'latin1',
    ),
    'note.txt': 'abcd',
  });
  const out = scratchFolder();
  const { result, counters } = await run('files', { input, out });
  expect(result).toEqual(files.run(new SparkContext(), { input, out: scratchFolder() }));
  expect([counters, readdirSync(out)]).toEqual([{ bad: 1 }, ['csv', 'json']]);
});

test("120 generated pipelines give the embedded engine's outcomes", async () => {
  const pipelines = Array.from({ length: 120 }, (_, seed) => generatePipeline(200_000 + seed));
  const { result } = await run('generated', { pipelines, checkpoints: scratchFolder() });
  const expected = generated.run(new SparkContext(), { pipelines, checkpoints: scratchFolder() });
  const compared = (outcomes) =>
    pipelines.map((pipeline, at) => [JSON.stringify(pipeline), comparable(pipeline, outcomes[at])]);
  expect(compared(result)).toEqual(compared(expected));
});

test("a groupByKey and a sort of four times the workers' heap complete", async () => {
  expect((await run('large')).result).toEqual([400_000, 400_000, 0]);
});

test('the job runs once, and logging in a task does no harm', async () => {
  const marker = `${scratchFolder()}/marker`;
  expect((await run('faults', { name: 'logs', marker })).result).toBe(3);
  expect(readFileSync(marker, 'utf8')).toBe('ran\n');
});

describe('errors', () => {
  test('a TaskError reads as it does locally', async () => {
    const error = await failureOf('throws');
    expect(error).toBeInstanceOf(TaskError);
    expect(error).toMatchObject({
      stage: 'map(check)',
      partition: 2,
      row: 2,
      cause: { name: 'RangeError' },
    });
    expect(error.message).toMatch(
      /^map\(check\) failed: too big\n.*\n.*\n {2}defined at: test\/spark\/jobs\/faults.ts:\d+\n {2}thrown at: .*faults.ts:6$/,
    );
  });

  test.each([
    [
      'socket',
      /cannot be sent to Spark: lookUp .*faults.ts:\d+\nThe variable `database.connection` is an open Socket/,
    ],
    ['functionRow', /groupByKey failed: a row cannot be sent .* is a function/],
    ['missingFile', /^Spark failed: Input path does not exist: .*no-such-file/],
  ])('%s', async (name, message) => {
    expect((await failureOf(name)).message).toMatch(message);
  });
});
