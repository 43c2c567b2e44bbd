import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deletions, filters, project } from './project.ts';

// Suites with habits that would fool a simpler tool into a wrong kill or a wrong survivor.

test("a mutant's saves never reach real output, and tests still read them", async () => {
  const names = ['read', 'unread', 'cleared', 'moved', 'appended', 'spawned', 'temporary', 'swept'];
  const job = names.map(
    (name) =>
      `export const ${name} = (rdd, to, mode = 'overwrite') => rdd.filter((n) => n > 0).saveAsTextFile(to, { mode });`,
  );
  const { mutate, read, folder } = project({
    'vitest.config.js': "export default { test: { pool: 'vmForks' } };",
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

test('a listing from above a save shows what the mutant saved, or decides nothing', async () => {
  const names = ['listed', 'opened', 'copied', 'fromTop'];
  const job = names.map(
    (name) =>
      `export const ${name} = (rdd) => rdd.filter(({ n }) => n > 0).saveAsJsonFile('${name}/out', { mode: 'overwrite', partitionBy: ['n'] });`,
  );
  const { mutate, folder } = project({
    'job.ts': job.join('\n'),
    'a.test.ts': `const data = () => rows([{ n: 1, v: 1 }, { n: -1, v: 1 }]);
      const check = (paths) => expect(paths.filter((path) => path.endsWith('n=-1'))).toEqual([]);
      test('listed', () => { job.listed(data()); check(fs.readdirSync('listed', { recursive: true })); });
      test('opened', async () => {
        job.opened(data());
        const names = [];
        for await (const { name } of await fs.promises.opendir('opened', { recursive: true })) names.push(name);
        check(names);
      });
      test('copied', () => {
        job.copied(data());
        const made = fs.mkdtempSync('made-');
        fs.cpSync('copied', made, { recursive: true });
        const names = fs.readdirSync(made + '/out');
        fs.rmSync(made, { recursive: true });
        check(names);
      });
      test('fromTop', () => {
        job.fromTop(data());
        fs.opendirSync('.', { recursive: true }).closeSync();
      });`,
  });
  const { statuses, stderr } = await mutate();
  expect([deletions(statuses), stderr]).toEqual([
    ['Killed', 'Killed', 'Killed', 'RuntimeError'],
    '',
  ]);
  for (const name of names)
    expect(readdirSync(join(folder, name, 'out'))).toEqual(['_SUCCESS', 'n=1']);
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
