import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { cli, scratchProject, startCli } from '../support/cli.ts';
import { project } from './project.ts';

const JOB = `export const report = (moves, items) =>
  moves
    .filter(([, count]) => count !== 0)
    .reduceByKey((a, b) => a + b)
    // rddkit-ignore right-repeated: a sku is listed once
    .join(items)
    .sortByKey();
export const skus = (rdd) => rdd.distinct().reduce((a, b) => a + b);
export const unused = (rdd) => rdd.filter(Boolean); // rddkit-ignore keeps
`;

const report = (moves, slices) => `test('reports', () => {
  const sc = new SparkContext();
  job.report(rows(${moves}, ${slices}, sc), rows([['a', 'nut']], 1, sc)).collect();
});`;

function shownIn(page) {
  const [, indent, text] = /<!-- mutate -->\n( *)```text\n(.*?) *```/s.exec(
    readFileSync(page, 'utf8'),
  );
  return text.replace(new RegExp(`^${indent}`, 'gm'), '');
}

test('coverage lists what no test reached, over all files, after one run', async () => {
  const { run, read } = project({
    'job.ts': JOB,
    'a.test.ts': `${report("[['a', 1], ['a', 2]]", 1)}
      test('skus', () => { job.skus(rows(['a'])); job.unused(rows([])); fs.appendFileSync('log', '.'); });`,
    'b.test.ts': report("[['a', 1], ['a', 2], ['b', 1]]", 3),
  });
  expect(await run('coverage', '--min', '40')).toEqual({
    code: 1,
    stdout: `job.ts:3  filter never dropped a row                       [drops]
job.ts:6  join never met a key on the right only           [right-only]
job.ts:7  sortByKey never got rows that were out of order  [unsorted]
job.ts:8  distinct never removed a duplicate               [duplicate]
job.ts:8  reduce never merged within a partition           [within]
job.ts:8  reduce never merged across partitions            [across]
job.ts:9  filter(Boolean) never kept a row                 [keeps]
job.ts:9  filter(Boolean) never dropped a row              [drops]

5 of 13 cases reached, in 7 stages, and 1 marked as intended. Coverage: 38.4%
`,
    stderr: 'job.ts:9  rddkit-ignore needs a reason, after a colon.\n38.4% is below --min 40.\n',
  });
  expect(read('log')).toBe('.');
});

test('a survivor is explained, can be marked, and counts against --min', async () => {
  const { run, mutate, read } = project({
    'job.ts': `export const named = (moves, items) =>
  moves
    // rddkit-ignore fullOuterJoin, rightOuterJoin: every item has a move
    // rddkit-ignore leftJoin: a slip
    .join(items)
    .sortByKey();`,
    'a.test.ts': `test('names', () => {
      const sc = new SparkContext();
      const named = job.named(rows([['b', 1], ['a', 2]], 1, sc), rows([['a', 'nut'], ['b', 'bolt']], 1, sc));
      expect(named.map(([sku]) => sku)).toHaveRows(['a', 'b']);
    });
    test('other', () => fs.appendFileSync('log', '.'));`,
  });
  const { code, stdout, stderr } = await run('mutate', '--min', '34', '--report', 'pages/out.html');
  expect(stdout).toMatchInlineSnapshot(`
    "job.ts:5  join could be leftOuterJoin and no test would fail.  [leftOuterJoin]
      No test's data tells them apart. Add a row on the left whose key the other side lacks.
      In "names", drop ['a', 'nut'] from parallelize (a.test.ts:6). Its rows then differ:
        + ['a', [2, null]]

    job.ts:6  sortByKey could be deleted and no test would fail.  [delete]
      In "names" its rows came in another order, and no assertion noticed:
        - row 1 is ['a', [2, 'nut']]
        + row 1 is ['b', [1, 'bolt']]
      Row matchers heed order only after a sort. Pass { ordered: true } to insist on it.

    To accept a survivor, write \`// rddkit-ignore <name>: <reason>\` above its stage, with the name in brackets.

    5 mutants: 1 killed, 2 survived, 2 marked as intended. Score: 33.3%
    "
  `);
  expect(stdout).toContain(shownIn('README.md'));
  expect([code, stderr]).toEqual([
    1,
    `job.ts:4  rddkit-ignore names "leftJoin", but the mutants here are: leftOuterJoin, rightOuterJoin, fullOuterJoin.
Report: pages/out.html
33.3% is below --min 34.
`,
  ]);
  expect([read('log'), read('pages/out.html')]).toEqual([
    '..',
    expect.stringContaining('.join(items)'),
  ]);

  const json = await mutate('--min', '33');
  expect([json.code, json.report.files['job.ts'].source]).toEqual([0, read('job.ts')]);
  expect(json.mutants['5 rightOuterJoin']).toMatchObject({
    status: 'Ignored',
    statusReason: 'every item has a move',
    location: { start: { line: 5, column: 6 }, end: { line: 5, column: 10 } },
  });
  expect(json.mutants['6 invert']).toMatchObject({ coveredBy: ['1.1'], killedBy: ['1.1'] });
  expect(json.report.testFiles['a.test.ts'].tests[0]).toEqual({ id: '1.1', name: 'names' });
});

test("the guide's survivor is real", async () => {
  const guide = readFileSync('docs/guide.md', 'utf8');
  const parts = [/export const toPair.*\n/, /const addUp.*\n/, /const fixed.*?;\n/s];
  const { stdout } = await project({
    'job.ts': `${parts.map((part) => part.exec(guide)[0]).join('')}export { fixed };`,
    'orders.test.ts': `test('gives the mean', () => {
      const orders = rows([{ customer: 'ada', cents: 100 }, { customer: 'ada', cents: 300 }]);
      expect(job.fixed(orders)).toHaveRows([['ada', 200]]);
    });`,
  }).run('mutate');
  expect(stdout).toContain(shownIn('docs/guide.md'));
});

test.each([
  [
    'mutate',
    "test('sums', () => expect(1).toBe(2));",
    /fail as they are.*a\.test\.ts > sums\n {2}expected 1/s,
  ],
  ['coverage', "throw new Error('no database');", /a\.test\.ts\n {2}no database/],
  ['mutate', "test('a', () => process.kill(process.pid, 'SIGKILL'));", /could not run a\.test\.ts/],
  ['coverage', "test('a', () => {});", /define no stage/],
  ['coverage other', "test('a', () => {});", /found no test files/],
])('%s refuses to judge: %s', async (command, code, message) => {
  const ending = await project({ 'job.ts': '', 'a.test.ts': code }).run(...command.split(' '));
  expect(ending).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test.each([
  ['mutate --min high', '--min must be a percentage'],
  ['mutate --runner mocha', '--runner must be vitest or jest'],
  ['mutate --report a.test.ts', '--report needs the name of an HTML file'],
  ['mutate test/typo.test.ts', 'There is no test file at test/typo.test.ts'],
  ['coverage --report a.html', 'rddkit coverage has no option --report'],
  ['coverage', 'Neither Vitest nor Jest is installed'],
])('%s is refused', async (command, message) => {
  const env = { NODE_PATH: '' };
  const { code, stderr } = await cli(command.split(' '), { cwd: scratchProject({}), env });
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('Ctrl-C leaves no worker behind', async () => {
  const { folder } = project({
    'job.ts': '',
    'a.test.ts': "test('a', () => { fs.writeFileSync('pid', String(process.pid)); for (;;); });",
  });
  const { child, done } = startCli(['mutate'], { cwd: folder });
  const file = join(folder, 'pid');
  await vi.waitUntil(() => existsSync(file) && readFileSync(file).length > 0, 60_000);
  child.kill('SIGINT');
  expect(await done).toEqual({ code: 130, stdout: '', stderr: 'Interrupted.\n' });
  const pid = Number(readFileSync(file, 'utf8'));
  await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), 20_000);
});
