import 'rddkit/vitest';
import { readFileSync } from 'node:fs';
import { SparkContext } from 'rddkit';
import stringWidth from 'string-width';
import { afterEach, expect, test, vi } from 'vitest';
import { weightedMarks } from '../../fixtures/jobs/marks.ts';
import { toPairs } from '../../fixtures/jobs/word-count.ts';
import { messageOf } from '../support/messages.ts';
import { scratchFolder } from '../support/scratch.ts';

const sc = new SparkContext();
const stagesOf = (rdd, options) => JSON.parse(rdd.trace({ format: 'json', ...options })).stages;

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

test('draws boxes, lanes, rows and doc comments from another file', () => {
  expect(
    `\n${weightedMarks(sc)
      .trace({ rows: 1 })
      .replace(/\.ts:\d+/g, '.ts')}`,
  ).toMatchInlineSnapshot(`
    "
    ┌───────────────┐            3 rows  marks.ts
    │ parallelize#3 │              key   value
    └─┬─────────────┘              math  50
      │                            … 2 more rows
      │
      │ ┌───────────────┐        3 rows  marks.ts
      │ │ parallelize#1 │          key   value
      │ └─┬─────────────┘          math  55
      │   │                        … 2 more rows
      │   │
      │   │ ┌───────────────┐    3 rows  marks.ts
      │   │ │ parallelize#2 │      key      value
      │   │ └─┬─────────────┘      english  58
      │   │   │                    … 2 more rows
      │   │   │
      │   ├───┘
      │ ┌─┴─────┐                6 rows  marks.ts
      │ │ union │                  key   value
      │ └─┬─────┘                  math  55
      │   │                        … 5 more rows
      │   │
      ├───┘
    ┌─┴────┐                     6 rows, shuffle  marks.ts
    │ join │                       key      value
    └─┬────┘                       english  [25, 57]
      │                            … 5 more rows
      │
    ┌─┴────────────────────┐     6 rows  marks.ts
    │ map(applyPercentage) │     Weighs a mark. The weight is a percentage.
    └─┬────────────────────┘       key      value
      │                            english  14.25
      │                            … 5 more rows
      │
    ┌─┴───────────────────────┐  3 rows, shuffle  marks.ts
    │ reduceByKey(sumResults) │  Adds up the weighted marks of one subject.
    └─────────────────────────┘    key      value
                                   english  28.75
                                   … 2 more rows"
  `);
});

test('finds the doc comment of the very function, bound or not', () => {
  const make = () => {
    /**
     * The inner
     * one.
     * @param n ignored
     */
    const step = (n) => n;
    return step;
  };
  /** The outer one. */
  function step(n) {
    return n;
  }
  const undocumented = (n) => n;
  const rdd = sc
    .range(1)
    .map(make())
    .map(step)
    .map(undocumented)
    .map(toPairs.bind(null, { add() {} }));
  expect(stagesOf(rdd).map(({ doc }) => doc)).toEqual([
    undefined,
    'The inner one.',
    'The outer one.',
    undefined,
    'Makes a pair of a word and 1, and counts the word.',
  ]);
});

test('fits 100 columns, aligns wide characters and escapes controls', () => {
  const rows = [
    { name: '日本語', n: 1 },
    { name: '👩‍👩‍👧', n: 2 },
    { name: '\u001b[31m\n', n: 3 },
  ];
  const wide = sc
    .parallelize(rows)
    .map((row) => ({ ...row, long: '長'.repeat(300) }))
    .setName('名'.repeat(80));
  const lines = sc
    .union([wide, ...Array.from({ length: 12 }, () => sc.range(1))])
    .trace()
    .split('\n');
  expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(100);
  expect(lines.join('')).not.toMatch(/\p{Cc}/u);
  expect(new Set(lines.slice(1, 5).map((line) => stringWidth(line))).size).toBe(1);
});

test('keeps a few rows of a million, and says what it left out', () => {
  const text = sc
    .range(1e6)
    .map((n) => ({ n }))
    .trace();
  expect(text).toContain('… 999,990 more rows');
  expect(text.split('\n').length).toBeLessThan(30);
});

test('debug prints at each action, and changes no result, counter or call', () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const debugged = new SparkContext({ debug: true, json: true });
  const counters = debugged.counters('rows');
  let calls = 0;
  const rdd = debugged.range(8).map(() => counters.add('rows') ?? { call: ++calls });
  expect([rdd.first(), rdd.count(), counters.get('rows'), calls]).toEqual([{ call: 1 }, 8, 9, 9]);
  expect(log.mock.calls.map(([text]) => text)).toEqual([
    expect.stringMatching(/^Action: first[\s\S]*1 row read, of more[\s\S]*\{"call":1\}/),
    expect.stringMatching(/^Action: count[\s\S]*8 rows/),
  ]);
});

test('JSON holds what JSON.stringify cannot', () => {
  const [source] = stagesOf(sc.parallelize([1n, new Set([Number.NaN]), 3], 2), { rows: 2 });
  expect(source).toMatchObject({
    rowCount: 3,
    partitionSizes: [1, 2],
    rows: [1, ['NaN']],
    omittedRows: 1,
  });
});

test('row text stays text in Mermaid and HTML', () => {
  const hostile = '"]</script><img src=x>`';
  const rdd = sc.parallelize([hostile]).setName(hostile);
  expect(rdd.trace({ format: 'mermaid' }).replaceAll('<br/>', '')).toMatch(
    /^flowchart TD\n {2}s0\["[^"<>`\]]*"\]$/,
  );
  expect(rdd.trace({ format: 'html' })).not.toContain('<img');
  expect(() => rdd.trace({ format: 'svg' })).toThrow("as its format, but got 'svg'");
});

test.each([
  ['$$x$$', '#36;#8288;#36;x#36;#8288;#36;'],
  ['fa:fa-car', 'fa#58;#8288;fa-car'],
  ['C:\\new', 'C#58;#92;#8288;new'],
  ['direction LR', 'direction#32;LR'],
  ['\ufb02°¶ß', '\ufb02#8288;#176;#182;#8288;ß'],
])('Mermaid is given no syntax of its own in %s', (name, label) => {
  expect(sc.range(1).setName(name).trace({ format: 'mermaid' })).toContain(`s0["${label}<br/>`);
});

test('with RDDKIT_REPORT set, a failing matcher writes a report and says where', () => {
  vi.stubEnv('RDDKIT_REPORT', `${scratchFolder()}/reports`);
  const [, path] = /Report: (.*)$/.exec(
    messageOf(() => expect(weightedMarks(sc)).toHaveStageOutput('join', [])),
  );
  expect(readFileSync(path, 'utf8')).toContain('class="stage wrong" data-stage="4"');
});
