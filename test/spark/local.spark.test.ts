import { readdirSync, readFileSync } from 'node:fs';
import { SparkContext, TaskError } from 'rddkit';
import { startSpark } from 'rddkit/spark';
import { afterAll, describe, expect, test } from 'vitest';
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
