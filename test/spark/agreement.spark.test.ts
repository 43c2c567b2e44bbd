import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { startSpark, submit } from 'rddkit/spark';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import delays from '../../fixtures/jobs/airport-delays.ts';
import { Judge } from '../../src/cluster/outcomes.ts';
import { programsOf } from '../../src/cluster/programs.ts';
import { Trial } from '../../src/cluster/trial.ts';
import { decodePlain, encodePlain } from '../../src/spark/plain-values.ts';
import { oldSpark } from '../support/python.mjs';
import { scratchFolder } from '../support/scratch.ts';
import corpus, { pipelines } from './jobs/corpus.ts';
import { refusals } from './jobs/refused.ts';
import { accepted, refused } from './jobs/row-classes.ts';
import state, { cases } from './jobs/state.ts';

// What passes the cluster check gives the same answer on Spark, and what Spark refuses fails the check.

const options = { master: 'local[2]', conf: { 'spark.ui.enabled': 'false' } };
const spark = await startSpark(options);
afterAll(() => spark.stop());

const onSpark = async (job, args) =>
  (await spark.submit(`test/spark/jobs/${job}.ts`, { args })).result;
const checked = async (job) => {
  try {
    await expect(job).toBeClusterSafe();
    return 'safe';
  } catch (error) {
    return error.message;
  }
};

test("every correct pipeline of the check's corpus gives the local answer", async () => {
  const remote = await onSpark('corpus', { folder: `${scratchFolder()}/out` });
  const local = decodePlain(
    encodePlain(corpus.run(new SparkContext(), { folder: `${scratchFolder()}/out` })),
  );
  // Order counts where the check says that it does.
  const judge = new Judge({ tolerance: 1e-9 });
  const agrees = (name) => {
    const [program] = programsOf('test', pipelines[name]);
    const trial = new Trial({ program, schedule: {}, kept: [], luck: 0, isAllowed: () => true });
    return (
      !local[name]?.thrown && judge.same(remote[name], local[name], judge.positions.inResult(trial))
    );
  };
  const names = Object.keys(pipelines);
  expect(names.length).toBeGreaterThan(70);
  expect(
    names.filter((name) => !agrees(name)).map((name) => [name, remote[name], local[name]]),
  ).toEqual([]);
});

describe("the driver's state", () => {
  const got = { verdicts: {} };
  beforeAll(async () => {
    for (const [name, job] of Object.entries(cases))
      got.verdicts[name] = await checked(async (sc) => [await job(sc), sc.range(1)]);
    [got.remote, got.local] = [await onSpark('state'), await state.run(new SparkContext())];
  });

  test.each(Object.keys(cases))('%s gives the local answer, unless the check flags it', (name) => {
    const isFlagged = name === 'privateCounter';
    expect(got.local[name]).not.toHaveProperty('thrown');
    expect(got.verdicts[name]).toMatch(isFlagged ? 'state is carried' : /^safe$/);
    expect(got.remote[name]).toEqual(isFlagged ? [0, 0, 0, 0, 0] : got.local[name]);
  });
});

describe('a refusal', () => {
  let messages = [];
  beforeAll(async () => {
    messages = await onSpark('refused');
  });

  test.each(Object.keys(refusals).map((words, at) => [words, at]))('%s', async (words, at) => {
    const [verdict, detail, fix] = String(messages[at]).split('\n');
    expect([verdict, detail]).toEqual([
      expect.stringMatching('cannot be sent to Spark: map'),
      expect.stringContaining(words),
    ]);
    const message = await checked(refusals[words]);
    expect(message).toContain(`cannot be shipped.\n${detail}`);
    expect(message).toContain(`Fix: ${fix}`);
  });
});

test("Spark refuses a row's class where the check does", async () => {
  const all = (jobs, outcome) => Object.keys(jobs).map((name) => [name, outcome]);
  expect(await onSpark('row-classes', { folder: `${scratchFolder()}/out` })).toEqual(
    Object.fromEntries([
      ...all(refused, expect.stringContaining('Box, is defined inside a task')),
      ...all(accepted, 'ran'),
    ]),
  );
});

test('a job runs on Spark 3.5', async ({ onTestFinished }) => {
  vi.stubEnv('SPARK_HOME', oldSpark());
  onTestFinished(vi.unstubAllEnvs);
  const args = { input: 'fixtures/data/on-time.csv' };
  const { result } = await submit('fixtures/jobs/airport-delays.ts', { ...options, args });
  expect(result).toEqual(delays.run(new SparkContext(), args));
});
