import { expect, test } from 'vitest';
import { project } from './project.ts';

test('stages of one call are judged apart, but not the rounds of a loop', async () => {
  const { mutate, run } = project({
    'keep.ts': 'export const keep = (rdd, fn) => rdd.filter(fn);',
    'job.ts': `import { keep } from './keep.ts';
      const over = (rdd, least) => rdd.filter((n) => n > least);
      export const rules = (rdd) => keep(keep(rdd, (n) => n > 0), (n) => n < 9).sum();
      export const limits = (rdd) => over(over(rdd, 0), -5).sum();
      export const looped = (rdd) => { for (let at = 0; at < 20; at++) rdd = rdd.filter((n) => n > -at); return rdd.sum(); };`,
    'a.test.ts': `import { keep } from './keep.ts';
      test('rules', () => expect(job.rules(rows([1, -1]))).toBe([1].filter((n) => n < 9)[0]));
      test('limits', () => expect(job.limits(rows([1, -1]))).toBe(1));
      test('looped', () => expect(job.looped(rows([1, -1]))).toBe(1));
      test('helper', () => expect(keep(rows([1]), (x) => x === 1).count()).toBe(1));`,
  });
  const { report } = await mutate();
  const deleted = Object.values(report.files)
    .flatMap(({ mutants }) => mutants)
    .filter(({ replacement }) => replacement === 'delete')
    .map(({ description, status }) => `${description.split(' could')[0]} ${status}`);
  expect(deleted).toEqual([
    'filter (use 1) Killed',
    'filter (use 2) Survived',
    'filter Killed',
    'filter((n) => n > 0) Killed',
    'filter((n) => n < 9) Survived',
  ]);
  expect((await run('coverage')).stdout).toContain('8 of 10 cases reached, in 5 stages');
});
