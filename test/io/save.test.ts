import { mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

const sc = new SparkContext();
const read = (folder) => sc.textFile(folder).collect();

function saved(rows = ['a', 'b']) {
  const root = scratchFolder();
  sc.parallelize(rows, 3).saveAsTextFile(`${root}/out`);
  return { root, out: `${root}/out` };
}

test("writes Spark's layout", () => {
  const { out } = saved(['a', [1, 2n]]);
  expect(readdirSync(out)).toEqual(['_SUCCESS', 'part-00000', 'part-00001', 'part-00002']);
  expect(read(out)).toEqual(['a', '[1,2]']);
});

test('the four modes', () => {
  const { root, out } = saved();
  const save = (rows, mode) =>
    sc.parallelize(rows).saveAsTextFile(out, { mode, gzip: true }) ?? read(out);
  expect(() => save(['x'])).toThrow('already exists');
  expect(save(['x'], 'ignore')).toEqual(['a', 'b']);
  expect(save(['c'], 'append')).toEqual(['a', 'b', 'c']);
  expect(save(['d'], 'append')).toEqual(['a', 'b', 'c', 'd']);
  expect(save(['e'], 'overwrite')).toEqual(['e']);
  expect(readdirSync(root)).toEqual(['out']);
});

test.each(['overwrite', 'append'])(
  'a failed %s leaves the earlier output, and nothing else',
  (mode) => {
    const { root, out } = saved();
    const failing = sc.textFile(out).map((line) => (line === 'b' ? line.no.such : line));
    expect(() => failing.saveAsTextFile(out, { mode })).toThrow('map failed');
    expect([read(out), readdirSync(root)]).toEqual([['a', 'b'], ['out']]);
  },
);

test('a job may overwrite its own input', () => {
  const { out } = saved();
  sc.textFile(out)
    .map((line) => line.toUpperCase())
    .saveAsTextFile(out, { mode: 'overwrite' });
  expect(read(out)).toEqual(['A', 'B']);
});

test('output that a killed process had moved aside is put back', () => {
  const { root, out } = saved();
  const staging = `${root}/.out.rddkit-${2 ** 30}-abcdef`;
  mkdirSync(staging);
  renameSync(out, `${staging}/previous`);
  expect([read(out), readdirSync(root)]).toEqual([['a', 'b'], ['out']]);
});

test('overwrite refuses what is not job output', () => {
  const root = scratchFolder({ 'out/part-list.txt': 'mine', file: 'mine' });
  expect(() => sc.range(1).saveAsTextFile(`${root}/out`, { mode: 'overwrite' })).toThrow(
    "['part-list.txt'], which is not job output",
  );
  expect(() => sc.range(1).saveAsTextFile(`${root}/file`, { mode: 'overwrite' })).toThrow(
    'it is a file',
  );
  expect(() => sc.range(1).saveAsTextFile(root, { mode: 'append' })).toThrow(
    "'out', which is not a file",
  );
  expect(() => sc.range(1).saveAsTextFile('s3://bucket/out')).toThrow('rddkit submit');
});

test('any text comes back from CSV exactly, and no cell is a formula', () => {
  const root = scratchFolder();
  const text = fc.string({ unit: fc.constantFrom(...'a1=+-@\'",;|\t\r\n é'), maxLength: 5 });
  const tables = fc.oneof(
    fc.array(fc.record({ a: text })),
    fc.array(fc.record({ a: text, '=b': text })),
  );
  const property = fc.property(tables, (rows) => {
    sc.parallelize(rows, 1).saveAsCsvFile(`${root}/out`, { mode: 'overwrite' });
    expect(sc.csvFile(`${root}/out`).collect()).toEqual(rows);
    const stored = sc
      .csvFile(`${root}/out`, { escapeFormulas: false })
      .flatMap((row) => Object.entries(row).flat());
    expect(
      stored.filter((cell) => /^[=+\-@\t\r]/.test(cell) && Number.isNaN(Number(cell))).collect(),
    ).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('CSV options, and a field that would be lost', () => {
  const root = scratchFolder();
  sc.parallelize(
    [
      ['=1', new Date(0)],
      [-2, null],
    ],
    1,
  ).saveAsCsvFile(`${root}/a`, { escapeFormulas: false, delimiter: ';' });
  expect(readFileSync(`${root}/a/part-00000`, 'utf8')).toBe(
    'key;value\n=1;1970-01-01T00:00:00.000Z\n-2;\n',
  );
  expect(() => sc.parallelize([{ a: 1 }, { a: 1, b: 2 }], 1).saveAsCsvFile(`${root}/b`)).toThrow(
    "the field 'b' has no column",
  );
});

test('JSON comes back as it was, also one pair in a file', () => {
  const out = `${scratchFolder()}/out`;
  const rows = [
    ['a', 2n ** 64n],
    ['b', 2 ** 64],
  ];
  sc.parallelize(rows).saveAsJsonFile(out, { gzip: true });
  expect(sc.jsonFile(out).collect()).toEqual(rows);
});
