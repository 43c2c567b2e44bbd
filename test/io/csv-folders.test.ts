import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { scratchFolder } from '../support/scratch.ts';

const sc = new SparkContext();
const SPARK_PART = 'part-00000-0a1b2c3d-1111-4222-8333-444455556666-c000';
const text = z.string().nullable();
const partsIn = (out) =>
  readdirSync(out).flatMap((name) =>
    name.startsWith('part-') ? readFileSync(`${out}/${name}`, 'utf8') : [],
  );

function saved(rows, options, out = `${scratchFolder()}/out`) {
  sc.parallelize(rows, Math.max(1, rows.length)).saveAsCsvFile(out, options);
  return out;
}
const append = (out, rows, options) => saved(rows, { mode: 'append', ...options }, out);

test("any table comes back, with '' and null apart, whatever the order of its fields", () => {
  const out = `${scratchFolder()}/out`;
  const cell = fc.option(
    fc.string({ unit: fc.constantFrom(...'a\\",;#\n\t =\x1a'), maxLength: 3 }),
    { freq: 3 },
  );
  const saves = fc.constantFrom(['a'], ['a', 'b'], ['a', 'b', 'c']).chain((names) => {
    const row = fc
      .tuple(fc.shuffledSubarray(names, { minLength: names.length }), cell, cell, cell)
      .map(([keys, ...cells]) => Object.fromEntries(keys.map((key, at) => [key, cells[at]])));
    return fc.tuple(fc.array(row, { minLength: 1, maxLength: 4 }), fc.array(row, { maxLength: 3 }));
  });
  const options = fc.record({
    header: fc.boolean(),
    delimiter: fc.constantFrom(',', ';', '\t'),
    escape: fc.constantFrom(undefined, '\\'),
    gzip: fc.boolean(),
  });
  const property = fc.property(
    saves,
    options,
    fc.boolean(),
    ([rows, more], given, listsColumns) => {
      const names = Object.keys(rows[0]);
      sc.parallelize(rows, 2).saveAsCsvFile(out, { ...given, mode: 'overwrite' });
      const columns = listsColumns ? names.toReversed() : undefined;
      sc.parallelize(more, 2).saveAsCsvFile(out, { ...given, columns, mode: 'append' });
      const schema = z.object(Object.fromEntries(names.map((name) => [name, text])));
      expect(sc.csvFile(out, { schema }).collect()).toEqual([...rows, ...more]);
      expect(sc.csvFile(out, { schema, header: given.header }).collect()).toEqual([
        ...rows,
        ...more,
      ]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('all parts get the columns that any of them has', () => {
  expect(partsIn(saved([{ a: 1 }, { b: 2, a: 3 }, { b: -Infinity }]))).toEqual([
    'a,b\n1,\n',
    'a,b\n3,2\n',
    'a,b\n,-Infinity\n',
  ]);
  expect(
    partsIn(
      saved(
        [
          [1, 2],
          [3, 4, 5],
        ],
        { header: false },
      ),
    ),
  ).toEqual(['1,2,\n', '3,4,5\n']);
});

test("an append takes the folder's columns, also from Spark's parts", () => {
  const out = scratchFolder({ [`${SPARK_PART}.csv`]: 'a,b\n1,2\n' });
  expect(partsIn(append(out, [{ b: 3 }]))).toEqual(['a,b\n1,2\n', 'a,b\n,3\n']);
});

test.each([
  [{}, [{ a: 1, c: 2 }], {}, "its columns are ['a', 'b'], and 'c' is not one of them"],
  [{}, [[1, 2]], {}, "'key' is not one of them"],
  [{}, [{ a: 1, b: 2 }], { header: false }, 'starts with a header'],
  [{ header: false }, [{ a: 1, b: 2 }], {}, 'have no header'],
  [{ header: false }, [[1, 2, 3]], { header: false }, 'its rows have 2 cells, and these have 3'],
  [{ delimiter: ';' }, [{ a: 1, b: 2 }], {}, "Pass { delimiter: ';' }"],
  [{}, [{ a: 1, b: 2 }], { escape: '\\' }, 'escape quotes in another way'],
])('an append that would not fit is refused: %#', (first, rows, options, message) => {
  const out = saved([{ a: 5, b: 6 }], first);
  const before = partsIn(out);
  expect(() => append(out, rows, options)).toThrow(message);
  expect([partsIn(out), readdirSync(`${out}/..`)]).toEqual([before, ['out']]);
});

test('processes that append to a new folder agree on its columns', async () => {
  const out = `${scratchFolder()}/out`;
  const script = (row) => `const sc = new (require('./dist/index.cjs').SparkContext)();
    // Both have looked at the folder before either has saved.
    const wait = (row) => { const fs = require('fs'); fs.writeFileSync(process.argv[1] + Object.keys(row)[0], '');
      while (!['a', 'b'].every((name) => fs.existsSync(process.argv[1] + name))); return row; };
    sc.parallelize([${row}], 1).map(wait).saveAsCsvFile(process.argv[1], { mode: 'append' });`;
  const run = (row) =>
    promisify(execFile)(process.execPath, ['-e', script(row), out], { timeout: 60_000 });
  await Promise.all([run('{ a: 1, b: 2 }'), run('{ b: 2, a: 1 }')]);
  const [first, second] = partsIn(out);
  expect(second).toBe(first);
});

test('a result without rows keeps its header', () => {
  const out = `${scratchFolder()}/out`;
  for (const rdd of [sc.parallelize([], 3), sc.emptyRDD()]) {
    rdd.saveAsCsvFile(out, { columns: ['a', 'b'], mode: 'overwrite' });
    expect(partsIn(out).join('')).toBe('a,b\n');
  }
  expect(partsIn(append(out, [{ b: 1, a: 2 }]))).toEqual(['a,b\n', 'a,b\n2,1\n']);
});

test('backslash escapes are written as Spark writes them', () => {
  expect(partsIn(saved([{ a: 'C:\\x', b: '\\"' }], { escape: '\\' }))).toEqual([
    'a,b\nC:\\x,"\\\\\\""\n',
  ]);
});

test('parts that version 0.1.0 wrote keep their backslashes and their rows of nothing', () => {
  const out = scratchFolder({
    'part-00000': 'a,b\n"",\n"\\\\,","x\\"\n',
    'part-00001': 'b,a\n"\\"",",\n',
  });
  expect(sc.csvFile(out, { schema: z.object({ a: text, b: text }) }).collect()).toEqual([
    { a: null, b: null },
    { a: '\\\\,', b: 'x\\' },
    { a: null, b: '\\",' },
  ]);
});

test("overwrite takes Spark's folders, and nothing that only resembles them", () => {
  const names = [
    `${SPARK_PART}.csv.gz`,
    `.${SPARK_PART}.csv.gz.crc`,
    'part-r-00001.bz2',
    '_SUCCESS',
    '._SUCCESS.crc',
  ];
  const files = Object.fromEntries(
    [...names, `day=1/${SPARK_PART}.snappy.parquet`].map((name) => [`out/${name}`, '']),
  );
  const overwrite = (more) =>
    saved([1], { mode: 'overwrite' }, `${scratchFolder({ ...files, ...more })}/out`);
  expect(readdirSync(overwrite())).toEqual(['_SUCCESS', 'part-00000']);
  for (const name of ['part-00000.bak', 'part-00000-notes.csv', 'day=1/mine.csv'])
    expect(() => overwrite({ [`out/${name}`]: '' })).toThrow(
      `['${name}'], which is not job output`,
    );
});
