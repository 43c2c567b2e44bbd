import { expect, test } from 'vitest';
import { project } from './project.ts';

/** A pipeline, its inputs, and the mutants that it must get: no more and no fewer. */
const CASES = [
  ['a.filter((n) => n > 1)', '[1, 2, 2]', 'delete negate distinct'],
  ['a.map((n) => n * 2)', '[1, 2, 2]', 'distinct result=zero result=one result=negate'],
  ['a.map((s) => [s, 1])', "['x', 'x']", 'distinct key=empty value=zero value=negate'],
  ['a.map((n) => ({ n, big: n > 1 }))', '[1, 2, 2]', 'distinct n=zero big=negate'],
  [
    "a.map((s) => s.split(''))",
    "['abc', 'd', 'd']",
    'distinct result=empty result=head result=tail',
  ],
  ['a.flatMap((n) => [n, n])', '[1]', 'distinct rows=empty rows=head rows=tail'],
  ['a.mapPartitions((all) => [...all])', '[1, 2]', 'rows=empty rows=head rows=tail'],
  ['a.mapAsync(async (n) => n > 1)', '[1, 2]', 'result=negate'],
  ['a.mapPartitionsAsync(async (all) => [...all])', '[1, 2]', 'rows=empty rows=head rows=tail'],
  ['a.groupBy((n) => n > 1)', '[1, 2]', 'key=negate'],
  ['a.reduceByKey((x, y) => x + y)', '[[0, 1], [0, 3]]', 'first second first-twice second-twice'],
  ['a.reduceByKey((x) => x)', '[[0, 1], [0, 3]]', 'second second-twice swapped'],
  ['a.reduce((x, y) => x + y)', "['p', 'q']", 'first second first-twice second-twice swapped'],
  ['a.fold(0, (x, y) => x + y)', '[1, 5]', 'first second first-twice second-twice'],
  [
    'a.reduceByKeyLocally(Math.max)',
    '[[0, 1], [0, 3], [0, 2]]',
    'first second first-twice second-twice',
  ],
  [
    'a.aggregateByKey(0, (n, s) => n + s.length, (x, y) => x + y)',
    "[[0, 'a'], [0, 'bcd']], 2",
    'values.first totals.first totals.second totals.first-twice totals.second-twice',
  ],
  ['a.takeOrdered(1)', '[1, 2]', 'invert'],
  ['a.sortBy((n) => n)', '[2, 1, 3]', 'delete invert'],
  ['a.distinct()', '[1, 1]', 'delete'],
  ['a.groupByKey().distinct()', '[[1, 1]]', ''],
  [
    'a.join(b)',
    '[[1, 1], [2, 1]]',
    'leftOuterJoin rightOuterJoin fullOuterJoin',
    '[[1, 1], [3, 1]]',
  ],
  ['a.fullOuterJoin(b)', '[[2, 1]]', 'join leftOuterJoin rightOuterJoin', '[[3, 1]]'],
  ['a.join(a.groupByKey())', '[[1, 1]]', ''],
  ['a.union(b)', '[1, 2]', 'intersection subtract left right distinct', '[1, 3]'],
  ['a.intersection(b)', '[1, 2]', 'union subtract left right', '[1, 3]'],
  ['a.subtract(b)', '[1, 2]', 'union intersection left right swapped', '[1, 3]'],
  ['a.subtractByKey(b)', '[[1, 1], [2, 1]]', 'left swapped', '[[1, 1]]'],
  ['a.context.union([a, b, a])', '[1]', 'without-1 without-2 without-3 distinct', '[2]'],
  [
    "a.mapKeys((s) => s + 'a').mapKeys((s) => s + 'b')",
    "[['', 1], ['', 1]]",
    'key=empty distinct swap-stages repeat-stage key=empty',
  ],
];

test('each family is made, is killed by a test of its rows, and survives one that checks nothing', async () => {
  const calls = CASES.map(
    ([, left, , right = '[]'], at) => `const run${at} = async () => {
      const sc = new SparkContext('local');
      const result = job.f${at}(sc.parallelize(${left}), sc.parallelize(${right}));
      return result.collectAsync ? result.collectAsync() : result instanceof Object ? [...result] : result;
    };`,
  );
  const tests = (body) => CASES.map((_, at) => `test('${at}', async () => ${body(at)});`);
  const { mutate } = project({
    'job.ts': CASES.map(([code], at) => `export const f${at} = (a, b) => ${code};`).join('\n'),
    'blind.test.ts': [
      ...calls,
      ...tests(
        (at) => `{ const text = JSON.stringify(await run${at}());
        if (!fs.existsSync('${at}.json')) fs.writeFileSync('${at}.json', text); }`,
      ),
    ].join('\n'),
    'strict.test.ts': [
      ...calls,
      ...tests(
        (at) =>
          `expect(JSON.stringify(await run${at}())).toBe(fs.readFileSync('${at}.json', 'utf8'))`,
      ),
    ].join('\n'),
  });
  const blind = (await mutate('blind')).report.files['job.ts'].mutants;
  const namesAt = (line) =>
    blind.flatMap(({ location, replacement }) => (location.start.line === line ? replacement : []));
  expect(CASES.map(([code], at) => `${code}: ${namesAt(at + 1).join(' ')}`)).toEqual(
    CASES.map(([code, , names]) => `${code}: ${names}`),
  );
  const unexplained = blind.filter(
    ({ status, statusReason }) =>
      status !== 'Survived' || !/no assertion noticed:\n {2}[-+] |it is async/.test(statusReason),
  );
  expect(unexplained).toEqual([]);
  const strict = (await mutate('strict')).report.files['job.ts'].mutants;
  expect(strict.filter(({ status }) => status !== 'Killed')).toEqual([]);
  expect(strict).toHaveLength(blind.length);
});
