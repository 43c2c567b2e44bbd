import { expect, test } from 'vitest';
import { deletions, filters, project } from './project.ts';

// Suites that need many workers to be judged rightly.

test('tests that lean on each other, on hooks or on their module are judged together', async () => {
  const { statuses, stderr } = await project({
    'job.ts': filters(
      'handed',
      'memoised',
      'atTop',
      'inHook',
      'afterwards',
      'atOnce',
      'rejected',
      'saved',
      'written',
      'looped',
    ),
    'handed.test.ts': `let total;
      test('runs', () => { total = job.handed(rows([1, -1])); });
      test('checks', () => expect(total).toBe(1));`,
    'memoised.test.ts': `let total;
      const get = () => (total ??= job.memoised(rows([1, -1])));
      test('is a number', () => expect(get()).toBeTypeOf('number'));
      test('is right', () => expect(get()).toBe(1));`,
    'outside.test.ts': `const top = job.atTop(rows([1, -1]));
      let hooked;
      beforeAll(() => { hooked = job.inHook(rows([1, -1])); });
      test('top', () => expect(top).toBe(1));
      test('hook', () => expect(hooked).toBe(1));`,
    'afterwards.test.ts': `const totals = [];
      afterAll(() => expect(totals).toEqual([1]));
      test('runs', () => { totals.push(job.afterwards(rows([1, -1]))); });`,
    'saved.test.ts': `
      test('saves', () => rows([job.saved(rows([1, -1]))]).saveAsTextFile('out', { mode: 'overwrite' }));
      test('reads', () => expect(new SparkContext().textFile('out')).toHaveRows(['1']));`,
    'written.test.ts': `
      test('writes', () => fs.writeFileSync('total', String(job.written(rows([1, -1])))));
      test('reads that', () => expect(fs.readFileSync('total', 'utf8')).toBe('1'));`,
    'looped.test.ts': `const totals = [];
      test('runs', () => { totals.push(job.looped(rows([1, -1]))); });
      test('checks', () => { for (const total of totals) expect(total).toBe(1); });`,
    'async.test.ts': `
      test.concurrent('waits', () => new Promise((resolve) => setTimeout(resolve, 20)));
      test.concurrent('runs', async () => { await 0; expect(job.atOnce(rows([1, -1]))).toBe(1); });
      test('forgets', () => { Promise.resolve(job.rejected(rows([1, -1]))).then((n) => expect(n).toBe(1)); });`,
  }).mutate();
  expect([deletions(statuses), stderr]).toEqual([Array(10).fill('Killed'), '']);
});

test('a test that fails with no mutant kills nothing, and a skipped one lets nothing survive', async () => {
  const { statuses, mutants, stderr } = await project({
    'job.ts': filters('leaky', 'once', 'skipping', 'slow'),
    'leaky.test.ts': `test('needs a new process', () => {
      globalThis.runs = (globalThis.runs ?? 0) + 1;
      expect([globalThis.runs, job.leaky(rows([1]))]).toEqual([1, 1]);
    });`,
    'once.test.ts': `test('passes once', () => {
      job.once(rows([1, -1]));
      fs.mkdirSync('made');
    });`,
    'skipping.test.ts': `test('gives up', ({ skip }) => {
      if (job.skipping(rows([1, -1])) !== 1) skip();
    });`,
    'slow.test.ts': `test('is slow once', async () => {
      job.slow(rows([1, -1]));
      fs.appendFileSync('slow.log', '.');
      if (fs.statSync('slow.log').size === 2) await new Promise(() => {});
    }, 1500);`,
  }).mutate();
  expect(deletions(statuses)).toEqual(['Survived', 'RuntimeError', 'RuntimeError', 'Survived']);
  expect(statuses['1 negate']).toBe('Killed');
  expect(mutants['2 delete'].statusReason).toMatch(/^"passes once" also fails with no mutant/);
  expect(mutants['3 delete'].statusReason).toBe('"gives up" was skipped.');
  expect(stderr).toContain('leaky.test.ts needed a new worker for each mutant');
});

test('an endless mutant times out, one that ends the process is killed, and the rest go on', async () => {
  const { statuses } = await project({
    'job.ts': `export const most = (rdd) => rdd.max();
      export const least = (rdd) => rdd.min();
      export const top = (rdd) => rdd.top(1);`,
    'a.test.ts': `test('loops', () => { while (job.most(rows([1, 2])) < 2); });
      test('dies', () => { if (job.least(rows([1, 2])) > 1) process.kill(process.pid, 'SIGKILL'); });
      test('looks away', () => { job.top(rows([1, 2])); });`,
  }).mutate();
  expect(statuses).toEqual({ '1 invert': 'Timeout', '2 invert': 'Killed', '3 invert': 'Survived' });
});
