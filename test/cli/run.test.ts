import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { cli, scratchProject, startCli } from '../support/cli.ts';

const WORD_COUNT = 'fixtures/jobs/word-count.ts';
const job = (body, args = 'undefined') =>
  `import { defineJob } from 'rddkit';\nimport { z } from 'zod';\nexport default defineJob({ args: ${args}, run(sc, args: unknown) {\n${body}\n} });`;

test.each([
  ['marks.ts', undefined, '["math",55.5]'],
  ['word-count.ts', 'words.txt', '[["foo",2],["bar",1]]'],
  ['cookie-sales.ts', 'cookie-sales.jsonl', '70'],
  ['airport-delays.ts', 'on-time.csv', '"most":[["10397",155]'],
  ['people.ts', 'people.csv', '"city":"London"'],
])('runs %s', async (file, input, part) => {
  const { code, stdout } = await cli([
    'run',
    `fixtures/jobs/${file}`,
    ...(input ? [`input=fixtures/data/${input}`] : []),
    '--json',
  ]);
  expect([code, JSON.stringify(JSON.parse(stdout))]).toEqual([0, expect.stringContaining(part)]);
});

test('the demo checks real flights, and shows a planted bug', async () => {
  const { code, stdout } = await cli(['run', 'fixtures/demo.ts']);
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/BMI +125.8 +Central Illinois[\s\S]*First wrong stage: .*map\(toDelay\)/),
  ]);
});

test('prints the result and the counters, and with --help the arguments', async () => {
  expect((await cli(['run', WORD_COUNT, 'input=fixtures/data/words.txt', 'top=1'])).stdout).toBe(
    'key  value\nfoo  2\n\ncounter  value\nwords    3\n',
  );
  expect((await cli(['run', WORD_COUNT, '--help'])).stdout).toMatch(
    /input=<text> +required +text files to count\n +top=<number> +optional/,
  );
});

test('converts arguments, and keeps logs and traces off the JSON', async () => {
  const schema =
    'z.object({ zip: z.string(), n: z.number().default(3), on: z.boolean(), ids: z.array(z.int()) })';
  const cwd = scratchProject({
    'job.ts': job("console.log('hello'); sc.range(2).count(); return args;", schema),
  });
  const { stdout, stderr } = await cli(
    [
      'run',
      'job.ts',
      'zip=007',
      'on=false',
      'ids=1',
      'ids=2',
      '--json',
      '--trace',
      '--report',
      'r/run.html',
    ],
    { cwd },
  );
  expect(JSON.parse(stdout)).toEqual({ zip: '007', n: 3, on: false, ids: [1, 2] });
  expect(stderr).toMatch(/^hello\nAction: count {2}job.ts:4[\s\S]*Report: /);
  expect(readFileSync(`${cwd}/r/run.html`, 'utf8')).toContain('2 rows out');
});

test('runs analyze() in a CommonJS project', async () => {
  const source =
    "import { StorageLevel } from 'rddkit';\nexport const analyze = (sc, { n }) => sc.range(Number(n)).persist(StorageLevel.DISK_ONLY);";
  const cwd = scratchProject({ 'package.json': '{}', 'job.ts': source });
  expect((await cli(['run', 'job.ts', 'n=2', '--json'], { cwd })).stdout).toBe('[0,1]\n');
});

test.each([
  [2, 'Name a command', []],
  [2, 'no job file at nope.ts', ['run', 'nope.ts']],
  [2, 'no option --input', ['run', WORD_COUNT, '--input', 'x']],
  [2, 'rddkit run has no option --master', ['run', WORD_COUNT, '--master', 'local']],
  [2, 'The argument input is missing', ['run', WORD_COUNT]],
  [2, "top: 'ten' is not a number", ['run', WORD_COUNT, 'input=x', 'top=ten']],
  [2, "no argument 'inptu'", ['submit', WORD_COUNT, 'inptu=x']],
  [2, 'is not a job', ['run', 'test/conformance/vocabulary.ts']],
  [1, 'No such file or folder: nope', ['run', WORD_COUNT, 'input=nope']],
  [
    1,
    'thrown at:  fixtures/jobs/people.ts:',
    ['run', 'fixtures/jobs/people.ts', 'input=fixtures/data/words.txt'],
  ],
  [1, 'Will not build into fixtures', ['build', WORD_COUNT, '--out', 'fixtures']],
])('exits with %i and no stack: %s', async (code, message, args) => {
  const result = await cli(args);
  expect([result.code, result.stdout, result.stderr]).toEqual([
    code,
    '',
    expect.stringContaining(message),
  ]);
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test('submit says what to install', async () => {
  const cwd = scratchProject({ 'job.ts': job(''), 'spark/bin/spark-submit': '' });
  const messageWith = async (env) =>
    (
      await cli(['submit', 'job.ts'], {
        cwd,
        env: { PATH: '', SPARK_HOME: '', JAVA_HOME: '', ...env },
      })
    ).stderr;
  expect(await messageWith({})).toContain('pip install pyspark');
  expect(await messageWith({ SPARK_HOME: `${cwd}/spark` })).toContain('apt-get install openjdk');
});

const OVERWRITING =
  "sc.range(1e12).map((n) => (n === 1e5 && console.log('busy')) ?? n).saveAsTextFile('out', { mode: 'overwrite' });";

test.each([
  ['Ctrl-C', 'SIGINT', 130],
  ['a kill', 'SIGKILL', null],
])('%s leaves the earlier output intact', async (_, signal, code) => {
  const cwd = scratchProject({ 'job.ts': job(OVERWRITING), 'out/part-00000': 'earlier\n' });
  const { child, output, done } = startCli(['run', 'job.ts'], { cwd, detached: true });
  await vi.waitFor(() => expect(output.stdout).toContain('busy'), 60_000);
  process.kill(-child.pid, signal);
  expect([
    (await done).code,
    readdirSync(`${cwd}/out`),
    readFileSync(`${cwd}/out/part-00000`, 'utf8'),
  ]).toEqual([code, ['part-00000'], 'earlier\n']);
  if (signal === 'SIGINT')
    expect(readdirSync(cwd).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('a write that the disk refuses leaves the earlier output intact', () => {
  const cwd = scratchProject({ 'job.ts': job(OVERWRITING), 'out/part-00000': 'earlier\n' });
  const limited = [
    '-c',
    'ulimit -f 2000; exec "$@"',
    'bash',
    process.execPath,
    resolve('dist/cli.mjs'),
    'run',
    'job.ts',
  ];
  const { status, stderr } = spawnSync('bash', limited, { cwd, encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringContaining('saveAsTextFile failed: EFBIG')]);
  expect([
    readFileSync(`${cwd}/out/part-00000`, 'utf8'),
    existsSync(`${cwd}/out/_SUCCESS`),
  ]).toEqual(['earlier\n', false]);
});

const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=64' };

test('a word count streams a file larger than the heap, though it keeps a word from every part', async () => {
  const cwd = scratchProject({});
  const lines = Array.from(
    { length: 2000 },
    (_, n) => `a-rather-long-word-${n} ${'x'.repeat(60_000)}\n`,
  );
  writeFileSync(`${cwd}/big.txt`, lines.join(''));
  const { stdout } = await cli(['run', WORD_COUNT, `input=${cwd}/big.txt`, 'top=1', '--json'], {
    env: SMALL_HEAP,
  });
  expect(JSON.parse(stdout)[0][1]).toBe(2000);
});

test.each([
  ['groupByKey', 'sc.range(1e9).map((n) => [n % 9, { n }]).groupByKey()'],
  ['sortBy(Number)', 'sc.range(1e9).sortBy(Number)'],
  ['distinct', 'sc.range(1e9).map((n) => [n, String(n).repeat(2000)]).distinct()'],
  ['reduceByKey(max)', 'sc.range(1e9).map((n) => [n, n]).reduceByKey(Math.max)'],
])('%s stops before it outgrows the heap', async (stage, pipeline) => {
  const cwd = scratchProject({ 'job.ts': job(`${pipeline}.count();`) });
  const { code, stderr } = await cli(['run', 'job.ts'], {
    cwd,
    env: { NODE_OPTIONS: '--max-old-space-size=128' },
  });
  expect([code, stderr.split('\n')[0]]).toEqual([
    1,
    expect.stringContaining(`${stage} failed: the shuffle is about to outgrow the 128 MB heap`),
  ]);
});

test('collects RDDs wherever they are in a result, and prints the figures of stats()', async () => {
  const cwd = scratchProject({
    'job.ts': job(`class Box { constructor(public rdd: unknown) {} }
      const bits = sc.range(2);
      return { deep: [{ box: new Box(bits) }], map: new Map([['k', bits.mapAsync(async (n) => n)]]), at: new Date(0), stats: bits.stats() };`),
    'context.ts': job('return { sc };'),
  });
  const [json, text, context] = await Promise.all(
    [['job.ts', '--json'], ['job.ts'], ['context.ts']].map((words) =>
      cli(['run', ...words], { cwd }),
    ),
  );
  expect(JSON.parse(json.stdout)).toEqual({
    deep: [{ box: { rdd: [0, 1] } }],
    map: [['k', [0, 1]]],
    at: '1970-01-01T00:00:00.000Z',
    stats: expect.objectContaining({ count: 2, mean: 0.5 }),
  });
  expect(text.stdout).toMatch(/rdd: \[ 0, 1 \].*mean: 0\.5/s);
  expect([context.code, context.stderr]).toEqual([
    1,
    expect.stringContaining('holds a SparkContext'),
  ]);
});

test('names the application after the job, takes --conf, and lets the job use `using`', async () => {
  const cwd = scratchProject({
    'orders.ts': job("using own = sc; return [own.appName, own.getConf().get('a')].join();"),
  });
  expect((await cli(['run', 'orders.ts', '--conf', 'a=b=c'], { cwd })).stdout).toBe('orders,b=c\n');
});
