// Has `rddkit coverage` and `rddkit mutate` judge a small suite in a project that check-package.mjs made.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const JOB = `import type { RDD } from 'rddkit';

export const stock = (moves: RDD<[string, number]>, items: RDD<[string, string]>) =>
  moves
    .filter(([, count]) => count !== 0)
    .reduceByKey((a, b) => a + b)
    .join(items);

export const skus = (moves: RDD<string>) => moves.distinct();

export const largest = (counts: RDD<number>) => counts.max();
`;

const SPEC = `import { appendFileSync, readFileSync } from 'node:fs';
import { SparkContext } from 'rddkit';
import { largest, skus, stock } from './stock';

test('totals', () => {
  const sc = new SparkContext();
  const moves = sc.parallelize<[string, number]>([['a', 1], ['a', 2], ['a', 4], ['b', 0]], 1);
  const items = sc.parallelize<[string, string]>([['a', 'nut'], ['b', 'bolt']]);
  expect(stock(moves, items)).toMatchStageSnapshot();
});

test('saves', () => {
  skus(new SparkContext().parallelize(['a', 'a'])).coalesce(1).saveAsTextFile('judged/out', { mode: 'overwrite' });
  expect(readFileSync('judged/out/part-00000', 'utf8')).toBe('a\\n');
});

test('waits for the largest', () => {
  while (largest(new SparkContext().parallelize([1, 2])) < 2 && process.env.ENDLESS);
});

test('reaches nothing', () => appendFileSync('judged/runs.log', '.'));
`;

export function checkJudging({ name, imports, command }, cwd, run) {
  mkdirSync(join(cwd, 'judged'));
  const path = (file) => join(cwd, 'judged', file);
  writeFileSync(path('stock.ts'), JOB);
  writeFileSync(path('stock.spec.ts'), `${imports}\n${SPEC}`);
  run(cwd, `${command} judged/stock.spec.ts -u`);
  const stored = () => readFileSync(path('__snapshots__/stock.spec.ts.snap'), 'utf8');
  const snapshots = stored();

  const coverage = JSON.parse(run(cwd, 'rddkit coverage judged/stock.spec.ts --json'));
  deepStrictEqual(
    coverage.stages.flatMap(({ line, cases }) =>
      cases.filter(({ status }) => status === 'missed').map((one) => `${line} ${one.name}`),
    ),
    ['6 across', '7 left-only', '7 right-repeated'],
  );

  writeFileSync(path('runs.log'), '');
  // A time-out is slow, so one version of each runner shows it.
  const isEndless = name === 'vitest-3' || name === 'jest-30';
  const env = isEndless ? { ENDLESS: '1' } : {};
  const report = JSON.parse(run(cwd, 'rddkit mutate judged/stock.spec.ts --json', env));
  deepStrictEqual(
    report.files['judged/stock.ts'].mutants.map(
      ({ location, replacement, status }) => `${location.start.line} ${replacement} ${status}`,
    ),
    [
      '5 delete Killed',
      '5 negate Killed',
      '5 distinct Survived',
      '6 first Killed',
      '6 second Killed',
      '6 first-twice Killed',
      '6 second-twice Killed',
      '7 leftOuterJoin Survived',
      '7 rightOuterJoin Killed',
      '7 fullOuterJoin Killed',
      '9 delete Killed',
      `11 invert ${isEndless ? 'Timeout' : 'Survived'}`,
    ],
  );
  // Once as it is and once in reverse order: never for a mutant, and no worker had to be given up.
  strictEqual(readFileSync(path('runs.log'), 'utf8'), '..');
  strictEqual(readFileSync(path('out/part-00000'), 'utf8'), 'a\n');
  deepStrictEqual([stored(), readdirSync(path('__snapshots__')).length], [snapshots, 1]);
}
