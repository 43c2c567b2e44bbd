import 'rddkit/vitest';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { scratchFolder } from '../support/scratch.ts';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /part-/.test(name))
    .sort();

const onDisk = (files) => [new SparkContext(), scratchFolder(files)];

function standingIn(files) {
  const entries = Object.entries(files).map(([name, text]) => [`s3://b/t/${name}`, text]);
  return [new SparkContext({ files: Object.fromEntries(entries) }), 's3://b/t'];
}

describe.each([onDisk, standingIn])('reading %o', (place) => {
  test('a folder gives a field with its text, or null', () => {
    const [sc, folder] = place({
      'day=2024-01-31/shop=a%2Fb/x.csv': 'n\n1',
      'day=__HIVE_DEFAULT_PARTITION__/shop=caf%C3%A9 100%/x.csv': 'n\n2',
      'day=1/_temporary/x': '',
    });
    expect(sc.csvFile(folder).collect()).toStrictEqual([
      { n: '1', day: '2024-01-31', shop: 'a/b' },
      { n: '2', day: null, shop: 'café 100%' },
    ]);
    // As in Spark, only the folders below the path count.
    expect(sc.csvFile(`${folder}/day=2*`).first()).toStrictEqual({ n: '1', shop: 'a/b' });
    expect(() => sc.textFile(folder).count()).toThrow('is a folder inside the input');
  });

  test("a schema converts the field, whatever the file's decimal mark", () => {
    const [sc, folder] = place({ 'Unit_Price=1.500/_day=2024-01-31/x.csv': '1,5;a,b' });
    const schema = z.strictObject({
      unitPrice: z.number(),
      n: z.number(),
      day: z.date(),
      s: z.string(),
    });
    expect(
      sc.csvFile(folder, { schema, header: false, delimiter: ';', decimal: ',' }).first(),
    ).toStrictEqual({
      unitPrice: 1.5,
      n: 1.5,
      day: new Date('2024-01-31'),
      s: 'a,b',
    });
  });

  test('a folder may choose among the objects of a union', () => {
    const [sc, folder] = place({ 'kind=a/x.csv': 'n\n1', 'kind=b/x.csv': 'n\n2' });
    const schema = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('a'), n: z.number() }),
      z.object({ kind: z.literal('b'), n: z.string() }),
    ]);
    expect(sc.csvFile(folder, { schema })).toHaveRows([
      { kind: 'a', n: 1 },
      { kind: 'b', n: '2' },
    ]);
  });

  test('a field that the file has too must agree with the folder', () => {
    const [sc, folder] = place({ 'm=01/x.json': '{"m":1}\n{"m":2}\n3' });
    const bad = [];
    const rows = sc.jsonFile(folder, { onBadRow: ({ reason }) => bad.push(reason) });
    expect(rows.collect()).toEqual([{ m: 1 }]);
    expect(bad).toEqual([
      'm is 2 here, but the folder is m=01.',
      'the row is no object, so it cannot get a field from m=01.',
    ]);
  });

  test.each([
    [{ 'a=1/x.csv': 'n\n1', 'x.csv': 'n\n2' }, 'in no key=value folder'],
    [{ 'a=1/x.csv': 'n\n1', 'b=1/x.csv': 'n\n2' }, "in folders for ['b']"],
    [{ 'a=1/a=2/x.csv': 'n\n1' }, 'name a field twice'],
    [{ 'a=1/old/x.csv': 'n\n1' }, 'a=1/old is a folder inside the input'],
    [{ 'a=1/x.csv': 'n\n1', '_delta_log/0.json': '{}' }, 'is a Delta or Hudi table'],
    [{ 'a=x/x.csv': 'n\n1' }, 'x.csv:2, column a'],
  ])('%o is refused', (files, message) => {
    const [sc, folder] = place(files);
    expect(() => sc.csvFile(folder, { schema: z.object({ a: z.number() }) }).count()).toThrow(
      message,
    );
  });
});

describe.each([
  ['saveAsCsvFile', 'csvFile', 'disk'],
  ['saveAsJsonFile', 'jsonFile', 'disk'],
  ['saveAsCsvFile', 'csvFile', 'memory'],
])('%s with partitionBy, read by %s from %s', (saver, reader, saves) => {
  const start = () => {
    const [sc, out] = [new SparkContext({ saves }), join(scratchFolder(), 'out')];
    const save = (rows, options) =>
      sc.parallelize(rows, 2)[saver](out, { partitionBy: ['k'], ...options });
    return { sc, out, save };
  };

  test('awkward values come back', () => {
    const { sc, out, save } = start();
    const keys = [
      '../x',
      '..',
      'a=b',
      '100%41',
      ' é😀 ',
      'a\nb\0',
      '*{,}',
      '__HIVE_DEFAULT_PARTITION__',
      null,
    ];
    const rows = keys.map((k, n) => ({ k, n, at: new Date(n * 43_200_001), is: n > 3 }));
    save(rows, { partitionBy: ['k', 'at', 'is'], gzip: true });
    const schema = z.object({
      k: z.string().nullable(),
      n: z.number(),
      at: z.date(),
      is: z.boolean(),
    });
    expect(sc[reader](out, { schema })).toHaveRows(rows);
    expect(readdirSync(dirname(out))).toEqual(saves === 'disk' ? ['out'] : []);
  });

  test('an append joins the folders, and an overwrite replaces all', () => {
    const { sc, out, save } = start();
    const rows = (...keys) => keys.map((k) => ({ n: k + k, k }));
    save(rows('a', 'b', 'a'));
    save(rows('a', 'c', 'a'), { mode: 'append' });
    expect(sc[reader](out)).toHaveRows(rows(...'aaaabc'));
    expect(() => save(rows('a'), { mode: 'append', partitionBy: [] })).toThrow(
      "Pass { partitionBy: ['k'] }",
    );
    expect(() => save(rows('a'), { mode: 'append', partitionBy: ['n'] })).toThrow(
      "in folders for ['k']",
    );
    save(rows('d'), { mode: 'overwrite' });
    expect(sc[reader](out)).toHaveRows(rows('d'));
    save([], { mode: 'overwrite' });
    expect(sc[reader](out).count()).toBe(0);
  });

  test.each([
    [{ key: 1 }, "partitionBy names 'k', but the row's fields are ['key']"],
    [['k', 1], 'needs rows that are objects'],
    [{ k: [1], n: 1 }, "a Date or null in 'k', not [1]"],
    [{ k: new Date(Number.NaN), n: 1 }, "a Date or null in 'k'"],
    [{ k: 'é'.repeat(200), n: 1 }, 'too long for the name of a folder'],
  ])('%o is refused', (row, message) => {
    const { out, save } = start();
    expect(() => save([{ k: 1, n: 1 }, row])).toThrow(message);
    expect(readdirSync(dirname(out))).toEqual([]);
  });
});

test("the folders have Spark's names, and the files lack their fields", () => {
  const out = join(scratchFolder(), 'out');
  const days = [new Date('2024-01-31'), new Date('2024-01-31T10:00:00Z'), '', '../x', '../x'];
  const rows = new SparkContext().parallelize(
    days.map((day) => ({ day, n: 1 })),
    5,
  );
  rows.saveAsCsvFile(out, { partitionBy: ['day'], columns: ['day', 'n'] });
  expect(filesIn(out)).toEqual([
    'day=..%2Fx/part-00000',
    'day=..%2Fx/part-00001',
    'day=2024-01-31 10%3A00%3A00/part-00000',
    'day=2024-01-31/part-00000',
    'day=__HIVE_DEFAULT_PARTITION__/part-00000',
  ]);
  expect(readFileSync(join(out, 'day=2024-01-31/part-00000'), 'utf8')).toBe('n\n1\n');
});

test("all parts share their columns, and the save's note holds in one folder alone", () => {
  const [sc, out] = [new SparkContext(), join(scratchFolder(), 'out')];
  const rows = [
    { k: 'a', x: 'p' },
    { k: 'b', y: 'q' },
  ];
  sc.parallelize(rows, 2).saveAsCsvFile(out, { partitionBy: ['k'], header: false });
  expect(sc.csvFile(join(out, 'k=a')).collect()).toEqual([{ x: 'p', y: '' }]);
});

test('a folder that a save makes is not taken for its missing input', () => {
  const input = join(scratchFolder(), 'missing');
  expect(() => new SparkContext().jsonFile(input).saveAsJsonFile(`${input}/out`)).toThrow(
    'No such file',
  );
});
