// npm run bench [-- section ...]. Prints the tables of docs/performance.md.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import _ from 'lodash';
import installPython, { python, sparkEnvironment } from '../support/python.mjs';
import { reportApi } from './api/report.mjs';
import { writeFlights } from './flights-file.mjs';
import { timeMutation } from './mutation.mjs';
import { geometricMean, printTable, round, target, targets } from './tables.mjs';
import { median, time } from './timing.mjs';
import { inputs } from './workloads.mjs';

const WORKLOADS = Object.keys(inputs);
const LARGE = WORKLOADS.filter((workload) => workload !== 'tiny');
const PEERS = ['arrays', 'lodash', 'arquero'];

const env = { ...process.env, ...sparkEnvironment };
const output = (program, args, options) =>
  execFileSync(program, args, {
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: 2 ** 26,
    ...options,
  });
const results = (text) =>
  text
    .split('\n')
    .filter((line) => /^[[{]/.test(line))
    .map((line) => JSON.parse(line));
const inNode = (script, ...args) =>
  results(
    output(process.execPath, ['--expose-gc', `test/bench/${script}.mjs`, ...args.map(String)]),
  )[0];
const inPython = (...args) =>
  results(output(python, ['test/bench/contestants/python.py', ...args]));

const timed = _.memoize(
  (contestant, workload) => inNode('measure', contestant, workload),
  (...names) => names.join(),
);

function engines(withPython) {
  const table = {};
  for (const contestant of ['rddkit', 'loop', ...PEERS])
    table[contestant] = WORKLOADS.map((workload) => timed(contestant, workload));
  if (withPython) {
    table.pysparkling = WORKLOADS.flatMap((workload) => inPython('pysparkling', workload));
    // Its rows are in other processes, so the memory of this one says nothing.
    table.pyspark = inPython('pyspark', ...WORKLOADS).map(({ ms, digest }) => ({ ms, digest }));
  }
  const rows = WORKLOADS.map((workload, at) => [
    workload,
    ...Object.entries(table).map(([contestant, all]) => {
      const { ms, mb, digest } = all[at];
      strictEqual(
        digest,
        table.rddkit[at].digest,
        `${contestant} gives another output for ${workload}`,
      );
      return mb ? `${round(ms)} (${Math.round(mb)})` : round(ms);
    }),
  ]);
  printTable(['ms (peak MB)', ...Object.keys(table)], rows);

  const ratios = (contestants) =>
    WORKLOADS.map(
      (_, at) => Math.min(...contestants.map((name) => table[name][at].ms)) / table.rddkit[at].ms,
    );
  const large = (contestants) => ratios(contestants).slice(0, LARGE.length);
  target('Fastest peer ÷ rddkit, worst large workload', Math.min(...large(PEERS)), 'at least', 1);
  target(
    'Fastest peer ÷ rddkit, mean of the large workloads',
    geometricMean(large(PEERS)),
    'at least',
    2,
  );
  target(
    'rddkit ÷ loop, mean of the large workloads',
    1 / geometricMean(large(['loop'])),
    'at most',
    1.5,
  );
  for (const [name, mean, tiny] of withPython
    ? [
        ['pysparkling', 5, 1],
        ['pyspark', 10, 1000],
      ]
    : []) {
    target(
      `${name} ÷ rddkit, mean of the large workloads`,
      geometricMean(large([name])),
      'at least',
      mean,
    );
    target(`${name} ÷ rddkit, tiny job`, ratios([name]).at(-1), 'at least', tiny);
  }
}

async function api() {
  const { CASES } = await import('./api/cases.mjs');
  const measured = CASES.map(({ method, rows, variant }) => ({
    ...{ method, rows, variant },
    ...inNode('api/measure', method, rows, variant),
  }));
  const workloads = LARGE.map((workload) => {
    const [rddkit, ...peers] = ['rddkit', 'arrays', 'lodash'].map(
      (name) => timed(name, workload).ms,
    );
    return { rddkit, peer: Math.min(...peers) };
  });
  reportApi(measured, workloads);
}

function matchers() {
  const names = [
    'toEqual',
    'inOrder',
    'passing',
    'failing',
    'tolerance',
    'asymmetric',
    'generating',
    'toHoldFor',
    'plainRun',
    'toBeClusterSafe',
    'nineStagesHold',
    'nineStagesSafe',
    'checkPlain',
    'checkLodash',
    'checkBroadcast',
  ];
  const ms = Object.fromEntries(names.map((name) => [name, inNode('matchers', name).ms]));
  printTable(
    ['Case', 'ms'],
    names.map((name) => [name, round(ms[name])]),
  );
  for (const name of names.slice(1, 6))
    target(
      `toHaveRows, ${name} ÷ toEqual`,
      ms[name] / ms.toEqual,
      'at most',
      { inOrder: 1, passing: 1.5 }[name] ?? 5,
    );
  target(
    '100 runs of toHoldFor ÷ generating the inputs',
    ms.toHoldFor / ms.generating,
    'at most',
    3,
  );
  target('toBeClusterSafe ÷ a plain run', ms.toBeClusterSafe / ms.plainRun, 'at most', 500);
  target('toBeClusterSafeFor ÷ toHoldFor', ms.nineStagesSafe / ms.nineStagesHold, 'at most', 4);
  target('A check with lodash ÷ without', ms.checkLodash / ms.checkPlain, 'at most', 2);
  target('A check with a broadcast ÷ without', ms.checkBroadcast / ms.checkPlain, 'at most', 2);
}

function scaling() {
  const pairs = [
    ...LARGE.filter((workload) => workload !== 'flights').map((workload) => [
      workload,
      [0.2, 2].map((scale) => inNode('measure', 'rddkit', workload, scale)),
    ]),
    ...['passing', 'failing', 'tolerance', 'asymmetric'].map((name) => [
      `toHaveRows, ${name}`,
      [20_000, 200_000].map((rows) => inNode('matchers', name, rows)),
    ]),
  ];
  const growth = (field) => pairs.map(([, [small, large]]) => large[field] / small[field]);
  printTable(
    ['Ten times the rows', 'time', 'peak memory'],
    pairs.map(([name], at) => [
      name,
      `× ${round(growth('ms')[at])}`,
      `× ${round(growth('mb')[at])}`,
    ]),
  );
  target('Time for ten times the rows, worst', Math.max(...growth('ms')), 'at most', 15);
  target('Memory for ten times the rows, worst', Math.max(...growth('mb')), 'at most', 12);
  const [few, many] = [1e7, 1e8].map((rows) => {
    const job = `new (require('rddkit').SparkContext)().range(${rows}).map((n) => [n % 1e4, 1]).reduceByKey((a, b) => a + b).count()`;
    return Number(output(process.execPath, ['-p', `${job}, process.resourceUsage().maxRSS`]));
  });
  target(
    "reduceByKey's memory for ten times the rows on the same keys",
    many / few,
    'at most',
    1.2,
  );
}

function startUp() {
  const cwd = resolve('.cache/start-up');
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(`${cwd}/node_modules`, { recursive: true });
  output('npm', ['pack', '--ignore-scripts', '--pack-destination', cwd]);
  output('bash', ['-c', 'tar xzf rddkit-*.tgz && mv package node_modules/rddkit'], { cwd });
  symlinkSync(resolve('node_modules/vitest'), `${cwd}/node_modules/vitest`);
  const test = "import { expect, test } from 'vitest';\ntest('one', () => expect(1).toBe(1));";
  const files = {
    'package.json': '{}',
    'vitest.config.mjs': 'export default {};',
    'bare.test.mjs': test,
    'with.test.mjs': `import 'rddkit/vitest';\n${test}`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(`${cwd}/${name}`, text);
  const once = (file) =>
    time(
      () => output(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', file], { cwd }),
      1,
    ).ms;
  const ratios = Array.from({ length: 21 }, () => once('with.test') / once('bare.test'));
  target('A one-test Vitest run with the import ÷ without', median(ratios), 'at most', 1.15);
}

function spark() {
  const settings = ['--master', 'local[2]', '--conf', 'spark.ui.enabled=false'];
  const ours = () =>
    results(
      output(process.execPath, [
        'dist/cli.mjs',
        'submit',
        'test/bench/contestants/rddkit.mjs',
        'input=.cache/flights.csv',
        '--json',
        ...settings,
      ]),
    );
  const theirs = () =>
    results(
      output('spark-submit', [
        ...settings,
        'test/bench/contestants/python.py',
        'job',
        '.cache/flights.csv',
      ]),
    );
  const rounds = Array.from({ length: 3 }, () => [time(ours, 1), time(theirs, 1)]);
  for (const [a, b] of rounds) strictEqual(JSON.stringify(a.output), JSON.stringify(b.output));
  const [rddkit, pyspark] = [0, 1].map((side) => median(rounds.map((pair) => pair[side].ms)));
  printTable(
    ['Flights on local[2], with start-up', 'ms'],
    [
      ['rddkit submit', round(rddkit)],
      ['spark-submit, PySpark', round(pyspark)],
    ],
  );
  target('rddkit submit ÷ PySpark', rddkit / pyspark, 'at most', 1);
}

function parquet() {
  const flights = 'node_modules/vega-datasets/data/flights-3m.parquet';
  const measure = (...args) => {
    const rounds = Array.from({ length: 3 }, () => inNode('parquet', ...args));
    const middle = (field) => median(rounds.map((one) => one[field]));
    return { ms: middle('ms'), cpu: middle('cpu'), mb: middle('mb'), digest: rounds[0].digest };
  };
  const [ours, theirs] = ['rddkit', 'hyparquet'].map((name) => measure(name, flights));
  strictEqual(ours.digest, theirs.digest, 'hyparquet reads other flights');
  const [few, many] = [10, 100].map((groups) => {
    const path = `.cache/flights-${groups}-groups.parquet`;
    output(process.execPath, [
      '--import',
      'tsx',
      'test/bench/flight-groups.mjs',
      flights,
      groups,
      path,
    ]);
    return { ...measure('rddkit', path), held: inNode('parquet', 'held', path).digest };
  });
  const cases = {
    rddkit: ours,
    hyparquet: theirs,
    'rddkit, 10 row groups': few,
    'rddkit, 100 row groups': many,
  };
  printTable(
    ['Flights from Parquet', 'ms', 'CPU ms', 'peak MB'],
    Object.entries(cases).map(([name, { ms, cpu, mb }]) => [name, ...[ms, cpu, mb].map(round)]),
  );
  target('hyparquet ÷ rddkit, CPU time', theirs.cpu / ours.cpu, 'at least', 1);
  target('Peak MB of parquetFile on the flights', ours.mb, 'at most', 300);
  target('Its peak memory for ten times the row groups', many.mb / few.mb, 'at most', 1.2);
  target('The memory it holds for ten times the row groups', many.held / few.held, 'at most', 1.2);
}

function mutation() {
  const { mutants, once, whole, ratio } = timeMutation();
  printTable(
    ['Mutation, in Vitest', 'ms'],
    [
      ['one run of the tests', round(once)],
      [`rddkit mutate, ${mutants} mutants`, round(whole)],
    ],
  );
  target('rddkit mutate ÷ a run for each mutant', ratio, 'at most', 0.2);
}

const SECTIONS = {
  api,
  engines: () => engines(true),
  parquet,
  matchers,
  mutation,
  scaling,
  'start-up': startUp,
  spark,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
if (chosen.includes('engines') || chosen.includes('spark')) installPython();
await writeFlights();
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const section of chosen) await { ...SECTIONS, node: () => engines(false) }[section]();
printTable(['Ratio', 'Measured', 'Target', ''], targets);
