import { expect, test } from 'vitest';
import { project } from './project.ts';

test('a survivor is given no untrue reason, and no row that its reader refuses', async () => {
  const { mutants } = await project({
    'job.ts': `import { z } from 'zod';
      export const stamped = (rdd) => rdd.map((n) => [n, crypto.randomUUID()])
        .filter(([n]) => n > 0);
      export const strict = (rdd) => rdd.filter((n) => { if (n < 0) throw new Error('below 0'); return true; });
      const schema = z.object({ kind: z.enum(['sale', 'refund']), total: z.number().positive() });
      export const sales = (sc) => sc.csvFile('in.csv', { schema }).filter((row) => row.kind === 'sale')
        .filter((row) => row.total > 0 && row.total < 100);`,
    'a.test.ts': `test('stamped', () => expect(job.stamped(rows([1])).count()).toBe(1));
      test('strict', () => expect(() => job.strict(rows([-1])).count()).toThrow('below 0'));
      test('sales', () => {
        const sc = new SparkContext({ files: { 'in.csv': 'kind,total\\nsale,5\\n' } });
        expect(job.sales(sc).count()).toBe(1);
      });`,
  }).mutate();
  expect(mutants['3 delete'].statusReason).toContain('differ from run to run with no mutant');
  expect(mutants['3 distinct']).toBeUndefined();
  expect(mutants['4 negate'].statusReason).toMatch(
    /the pipeline throws, with no mutant.\n.*below 0/,
  );
  expect(mutants['6 delete'].statusReason).toContain('nor did the changes to it that were tried');
  expect(mutants['7 delete'].statusReason).toContain('total: 6000');
});
