import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from './project.ts';

// Suites with habits that would fool a simpler tool into a wrong kill or a wrong survivor.

const filters = (...names) =>
  names.map((name) => `export const ${name} = (rdd) => rdd.filter((n) => n > 0).sum();`).join('\n');

const deletions = (statuses) =>
  Object.entries(statuses).flatMap(([name, status]) => (name.endsWith(' delete') ? status : []));

test('tests that lean on each other, on hooks or on their module are judged together', async () => {
  const { statuses, stderr } = await project({
    'job.ts': filters('handed', 'memoised', 'atTop', 'inHook', 'afterwards', 'atOnce', 'rejected'),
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
    'async.test.ts': `
      test.concurrent('waits', () => new Promise((resolve) => setTimeout(resolve, 20)));
      test.concurrent('runs', async () => { await 0; expect(job.atOnce(rows([1, -1]))).toBe(1); });
      test('forgets', () => { Promise.resolve(job.rejected(rows([1, -1]))).then((n) => expect(n).toBe(1)); });`,
  }).mutate();
  expect([deletions(statuses), stderr]).toEqual([Array(7).fill('Killed'), '']);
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

test("a mutant's saves never reach real output, and tests still read them", async () => {
  const names = ['read', 'unread', 'cleared', 'moved', 'appended', 'spawned', 'temporary', 'swept'];
  const job = names.map(
    (name) =>
      `export const ${name} = (rdd, to, mode = 'overwrite') => rdd.filter((n) => n > 0).saveAsTextFile(to, { mode });`,
  );
  const { mutate, read, folder } = project({
    'job.ts': job.join('\n'),
    'a.test.ts': `import { execFileSync } from 'node:child_process';
      import { readFile } from 'node:fs/promises';
      const data = () => rows([1, -1]);
      const part = (folder) => fs.readFileSync(folder + '/part-00000', 'utf8');
      const cat = (folder) => String(execFileSync('cat', [folder + '/part-00000']));
      test('read', async () => {
        job.read(data(), 'out/read');
        expect(await readFile('out/read/part-00000', 'utf8')).toBe('1\\n');
      });
      test('unread', () => {
        job.unread(data(), 'out/unread');
        expect(fs.readdirSync('out/unread')).toContain('_SUCCESS');
      });
      test('cleared', () => {
        fs.rmSync('out/cleared', { recursive: true, force: true });
        job.cleared(data(), 'out/cleared', 'error');
        expect(new SparkContext().textFile('out/cleared').collect()).toEqual(['1']);
      });
      test('moved', () => {
        job.moved(data(), 'out/next');
        fs.rmSync('out/moved', { recursive: true, force: true });
        fs.renameSync('out/next', 'out/moved');
        expect(part('out/moved')).toBe('1\\n');
      });
      test('appended', () => job.appended(data(), 'out/appended', 'append'));
      test('spawned', () => {
        job.spawned(data(), 'out/spawned');
        expect(cat('out/spawned')).toBe('1\\n');
      });
      test('temporary', () => {
        const made = fs.mkdtempSync('made-');
        job.temporary(data(), made + '/out');
        expect(cat(made + '/out')).toBe('1\\n');
      });`,
    'b.test.ts': `test('swept', () => {
        fs.rmSync('swept', { recursive: true, force: true });
        job.swept(rows([1, -1]), 'swept/out', 'error');
      });`,
  });
  const { statuses, stderr } = await mutate();
  expect(Object.fromEntries(deletions(statuses).map((status, at) => [names[at], status]))).toEqual({
    read: 'Killed',
    unread: 'Survived',
    cleared: 'Killed',
    moved: 'Killed',
    appended: 'Survived',
    spawned: 'RuntimeError',
    temporary: 'Killed',
    swept: 'Survived',
  });
  const outputs = ['read', 'unread', 'cleared', 'moved', 'spawned'].map((name) => `out/${name}`);
  for (const output of [...outputs, 'swept/out']) expect(read(`${output}/part-00000`)).toBe('1\n');
  expect(readdirSync(join(folder, 'out/appended'))).toEqual(['_SUCCESS', 'part-00000']);
  expect(stderr).toBe('');
});

test('the cluster check, a property, a mock and a lineage kill only what changes their rows', async () => {
  const { statuses, stderr } = await project({
    'rate.ts': 'export const rate = () => 100;',
    'job.ts': `import { rate } from './rate.ts';
      export const totals = (rdd) => rdd
        .filter(([, n]) => n > 0)
        .mapValues((n) => n * rate())
        .reduceByKey((a, b) => a + b);
      export const kept = (rdd) => rdd.filter((n) => n % 2 === 0);
      export const paired = (left, right) => left.join(right);`,
    'a.test.ts': `import { z } from 'zod';
      vi.mock('./rate.ts', () => ({ rate: () => 2 }));
      test('cluster', () => {
        const totals = job.totals(rows([['a', 1], ['b', -1]]));
        expect(totals).toBeClusterSafe();
        expect(totals.values().sum()).toBeLessThan(50);
      });
      test('property', () => {
        expect(job.kept).toHoldFor([z.int().min(0).max(9)], (out) => out.every((n) => n % 2 === 0), { seed: 1, numRuns: 20 });
      });
      test('lineage', () => {
        const sc = new SparkContext();
        expect(job.paired(rows([[1, 1]], 1, sc), rows([[2, 2]], 1, sc))).toMatchLineage(['parallelize', 'parallelize', 'join']);
      });`,
  }).mutate();
  const { '6 delete': deleted, '6 negate': negated, '7 leftOuterJoin': unrun, ...rest } = statuses;
  expect([deleted, negated, unrun, stderr]).toEqual(['Killed', 'Killed', 'NoCoverage', '']);
  const ofTotals = Object.entries(rest).filter(([name]) => /^[345] /.test(name));
  expect(ofTotals.length).toBeGreaterThan(8);
  expect(ofTotals.filter(([, status]) => status !== 'Survived')).toEqual([]);
});

test('no snapshot is written, whatever the config says', async () => {
  const { run, folder, read } = project({
    'vitest.config.js': 'export default { test: { update: true } };',
    'job.ts': filters('total'),
    'a.test.ts': "test('new', () => expect(job.total(rows([1]))).toMatchSnapshot());",
    'b.test.ts': "test('old', () => expect(job.total(rows([1, -1]))).toMatchInlineSnapshot('1'));",
  });
  const before = read('b.test.ts');
  const refused = await run('mutate', 'a.test.ts');
  expect([refused.code, refused.stderr]).toEqual([
    2,
    expect.stringContaining('writes no snapshots'),
  ]);
  expect((await run('mutate', 'b.test.ts')).stdout).toContain('2 killed');
  expect([existsSync(join(folder, '__snapshots__')), read('b.test.ts')]).toEqual([false, before]);
});
