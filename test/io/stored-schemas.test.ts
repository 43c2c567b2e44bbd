import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { agrees } from '../../src/io/folders/agreement.ts';
import { FORMATS, fileOf } from './stored-files.ts';

const withFiles = (files) => new SparkContext({ files });

describe.each(FORMATS)('$format', ({ format, read, save }) => {
  const readAs = (rows, schema, path = 'in/file') =>
    withFiles({ [path]: fileOf(format, rows) })
      [read]('in', { schema })
      .collect();

  test.each([z.int().default(0), z.int().optional(), z.int().nullish(), z.int().catch(0), z.int()])(
    'a column in another spelling is named, and not taken for missing: %#',
    (unitPrice) => {
      const rows = [{ t: 'a', unit_price: 3 }];
      const own = z.object({ t: z.literal('a'), unitPrice });
      const message = "column unitPrice: the file spells it 'unit_price'";
      expect(() => readAs(rows, own)).toThrow(message);
      const union = z.union([own, z.object({ t: z.literal('b') })]);
      for (const path of ['in/file', 'in/k=1/file'])
        expect(() => readAs(rows, union, path)).toThrow(
          own.safeParse(rows[0]).success ? message : 'file:1',
        );
    },
  );

  test('a schema may list both spellings, in one object or in two', () => {
    const [now, old] = [{ unitPrice: z.int().optional() }, { unit_price: z.int() }];
    const rows = [{ unit_price: 3 }];
    expect(readAs(rows, z.object({ ...now, ...old }))).toEqual(rows);
    expect(readAs(rows, z.union([z.object(old), z.object(now)]))).toEqual(rows);
    expect(() => readAs(rows, z.union([z.object(now), z.object(old)]))).toThrow('spells it');
  });

  test('a file that has no field of the schema is not read as nulls', () => {
    const schema = z.object({ b: z.string().nullable() });
    expect(() => readAs([{ a: 1 }], schema)).toThrow('column b');
  });

  test.each([
    z.map(z.number(), z.int()),
    z.map(z.string().transform(Number), z.int()),
    z.record(
      z.string().overwrite((key) => key[0]),
      z.int(),
    ),
  ])('keys that a schema makes alike are a bad row: %#', (map) => {
    const rows = [{ map: new Map([['1', 1]]).set('1.0', 2) }];
    expect(() => readAs(rows, z.object({ map }))).toThrow('an entry would be lost');
  });

  test.each(['0.999999999999999999', '5.000000000000000001', '4503599627370497.1', '1e-400'])(
    '%s is the nearest number, but no integer',
    (v) => {
      expect(readAs([{ v }], z.object({ v: z.number() }))).toEqual([{ v: Number(v) }]);
      const schema = z.object({ v: z.int() });
      expect(() => readAs([{ v }], schema)).toThrow('is not a whole number');
      expect(() =>
        withFiles({ csv: `v\n${v}\n` })
          .csvFile('csv', { schema })
          .first(),
      ).toThrow('is not a whole number');
      expect(readAs([{ v: '5.000000000000000000' }], schema)).toEqual([{ v: 5 }]);
    },
  );

  const choice = (t, name) =>
    z.strictObject({ t: z.literal(t), [name]: z.int(), in: z.strictObject({ [name]: z.int() }) });

  test.each([
    [z.tuple([z.string(), z.bigint()]), [['a', 1n]]],
    [z.tuple([z.string(), z.int(), z.date()]), [['a', 1, new Date(0)]]],
    [z.number(), [1.5]],
    [z.map(z.string(), z.int()), [new Map([['a', 1]])]],
    [
      z.discriminatedUnion('t', [choice('a', 'x'), choice('b', 'y')]),
      [
        { t: 'a', x: 1, in: { x: 1 } },
        { t: 'b', y: 2, in: { y: 2 } },
      ],
    ],
  ])('a schema reads what it saved, and the same rows as a stand-in: %#', (schema, rows) => {
    const memory = new SparkContext({ saves: 'memory', files: { rows } });
    memory.parallelize(rows)[save]('out', { schema });
    for (const path of ['out', 'rows'])
      expect(memory[read](path, { schema }).collect()).toStrictEqual(rows);
  });

  test.each([
    z.looseObject({ id: z.int() }),
    z.object({ set: z.unknown(), list: z.array(z.looseObject({})) }),
    z.object({ list: z.array(z.any()) }),
    z.any(),
    { '~standard': { validate: (value) => ({ value }) } },
  ])('a stand-in gives what a schema leaves untyped as a file does: %#', (schema) => {
    const rows = [
      { id: 1, set: new Set(['a']), list: [{ n: 5n }] },
      { id: 2, list: [{ m: 1 }] },
    ];
    expect(withFiles({ rows })[read]('rows', { schema }).collect()).toStrictEqual(
      readAs(rows, schema),
    );
  });
});

test('columns does not hide a column in another spelling', () => {
  const rows = [{ unit_price: 3 }];
  const options = { columns: ['unitPrice'], schema: z.object({ unitPrice: z.int().default(0) }) };
  for (const file of [rows, fileOf('parquet', rows)])
    expect(() => withFiles({ file }).parquetFile('file', options).first()).toThrow(
      "has no column 'unitPrice'. Its columns are ['unit_price']",
    );
});

test.each([
  ['', '', true],
  [null, '', false],
  [Math.fround(0.1), '0.1', true],
  [0.5, '0.50000001', false],
  [2 ** 24, '16777217', false],
  [Number.NaN, 'nan', true],
  [Number.NaN, 'x', false],
  [-Infinity, '-inf', true],
  [2n ** 60n, `${2n ** 60n + 1n}`, false],
  ['01:02:03.500000', '01:02:03.5', true],
  ['01:02:03.000', '01:02:03', true],
  ['01:02:03.001', '01:02:03', false],
  [new Date('2024-01-31T09:00Z'), '2024-01-31 10:00:00+01', true],
  [new Date('2024-01-31T09:00Z'), '2024-01-31 09:00:00+01', false],
])('%o in a file and %o in its folder agree: %o', (stored, text, expected) => {
  expect(agrees(stored, text)).toBe(expected);
});

// fixtures/data/pyarrow/write.py wrote these.
describe('files of pandas and pyarrow', () => {
  const sc = new SparkContext();
  const [indexed, odd] = ['range-index', 'bad-values'].map(
    (name) => `fixtures/data/pyarrow/${name}.parquet`,
  );

  test('a named range index is a column, in every row group', () => {
    const rows = [10, 8, 6].map((id, a) => ({ a, id }));
    expect(sc.parquetFile(indexed).collect()).toEqual(rows);
    expect(sc.parquetFile(indexed, { columns: ['id'] }).collect()).toEqual(
      rows.map(({ id }) => ({ id })),
    );
    expect(sc.parquetFile(indexed, { columns: ['a'] }).first()).toEqual({ a: 0 });
  });

  test.each([
    ['bytes', 'the map holds a key twice.'],
    ['times', 'the map holds a key twice, to the millisecond.'],
    ['far', 'the time is beyond the range of a Date.'],
  ])('the column %s makes a bad row, which shows a question mark', (column, reason) => {
    const bad = [];
    sc.parquetFile(odd, { columns: [column], onBadRow: (row) => bad.push(row) }).count();
    expect(bad).toMatchObject([{ column, reason, text: `{ ${column}: '?' }` }]);
  });
});
