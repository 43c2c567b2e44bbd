// Times `rddkit mutate` against starting the runner once for each mutant. The argument is a folder in
// which rddkit and Vitest or Jest are installed; without one it is Vitest, from this checkout.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { time } from './timing.mjs';

const PIPELINES = 4;

const pipeline = (at) => `
const report${at} = (moves, items) =>
  moves
    .filter(({ count }) => count !== 0)
    .map(({ sku, count }) => [sku, count])
    .reduceByKey((a, b) => a + b)
    .join(items)
    .sortByKey();`;

const testOf = (at) => `
test('report ${at}', () => {
  const sc = new SparkContext();
  const moves = sc.parallelize([['b', 2], ['a', 3], ['a', 5], ['c', 0]].map(([sku, count]) => ({ sku, count })));
  const items = sc.parallelize([['a', 'nut'], ['b', 'bolt']]);
  expect(job.report${at}(moves, items)).toHaveRows([['a', [8, 'nut']], ['b', [2, 'bolt']]]);
});`;

function ownProject() {
  const cwd = resolve('.cache/mutation');
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(join(cwd, 'node_modules'), { recursive: true });
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(cwd, 'vitest.config.js'), 'export default {};');
  symlinkSync(resolve('.'), join(cwd, 'node_modules/rddkit'));
  symlinkSync(resolve('node_modules/vitest'), join(cwd, 'node_modules/vitest'));
  return cwd;
}

export function timeMutation(cwd = ownProject()) {
  const isJest = existsSync(join(cwd, 'node_modules/jest'));
  const each = (write) => Array.from({ length: PIPELINES }, (_, at) => write(at)).join('\n');
  const names = `{ ${each((at) => `report${at},`)} }`;
  const [exports, imports] = isJest
    ? [
        `module.exports = ${names};`,
        "require('rddkit/jest'); const { SparkContext } = require('rddkit'); const job = require('./bench-job.js');",
      ]
    : [
        `export ${names};`,
        "import 'rddkit/vitest'; import { SparkContext } from 'rddkit'; import { expect, test } from 'vitest'; import * as job from './bench-job.js';",
      ];
  writeFileSync(join(cwd, 'bench-job.js'), `${each(pipeline)}\n${exports}`);
  writeFileSync(join(cwd, 'bench.test.js'), imports + each(testOf));
  const node = (...args) => execFileSync('node', args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  const runner = isJest
    ? ['node_modules/jest/bin/jest.js']
    : ['node_modules/vitest/vitest.mjs', 'run'];
  const once = time(() => node(...runner, 'bench.test.js'), 3).ms;
  const { ms, output } = time(
    () => node('node_modules/rddkit/dist/cli.mjs', 'mutate', 'bench.test.js', '--json'),
    3,
  );
  const { length: mutants } = JSON.parse(output).files['bench-job.js'].mutants;
  return { mutants, once, whole: ms, ratio: ms / (mutants * once) };
}

if (process.argv[1].endsWith('mutation.mjs')) console.log(timeMutation(process.argv[2]));
