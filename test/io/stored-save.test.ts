import 'rddkit/vitest';
import { existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import Decimal from 'decimal.js';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { scratchFolder } from '../support/scratch.ts';
import { AWKWARD, byId } from './awkward-table.ts';
import { contentsOf, FORMATS, fileOf } from './stored-files.ts';

const sc = new SparkContext();
const newFolder = () => `${scratchFolder()}/out`;

describe.each(FORMATS)('$format', ({ format, read, save, zlib }) => {
  function roundTrip(rows, options, readOptions) {
    const memory = new SparkContext({ saves: 'memory' });
    memory.parallelize(rows, 2)[save]('out', options);
    return memory[read]('out', readOptions).collect();
  }

  test.each([undefined, zlib, 'none', 'uncompressed'])(
    'keeps awkward values, with %s',
    (compression) => {
      const folder = newFolder();
      sc.parallelize(AWKWARD, 7)[save](folder, { compression });
      expect(sc[read](folder).collect()).toStrictEqual(AWKWARD);
      expect(readdirSync(folder)).toEqual([
        '_SUCCESS',
        ...[0, 1, 2, 3, 4, 5, 6].map((n) => `part-0000${n}.${format}`),
      ]);
    },
  );

  test('keeps any rows of one type', () => {
    const wide = fc.bigInt({ min: 2n ** 53n, max: 2n ** 63n - 1n });
    const scalars = [
      fc.boolean(),
      fc.double(),
      fc.oneof(
        fc.maxSafeInteger(),
        wide,
        wide.map((n) => -n),
      ),
      fc.string({ unit: 'binary' }),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array(),
    ];
    const columnOf = (depth) =>
      fc
        .oneof(
          fc.constantFrom(...scalars),
          ...(depth === 0
            ? []
            : [
                columnOf(depth - 1).map((item) => fc.array(item, { maxLength: 3 })),
                columnOf(depth - 1).map((item) =>
                  fc
                    .array(fc.tuple(fc.string(), item), { maxLength: 3 })
                    .map((all) => new Map(all)),
                ),
                structOf(depth - 1),
              ]),
        )
        .map((values) => fc.option(values));
    const structOf = (depth) =>
      fc
        .tuple(columnOf(depth), columnOf(depth))
        .map(([a, b]) => fc.record({ a, b }, { noNullPrototype: true }));
    const tables = structOf(3).chain((row) => fc.array(row, { maxLength: 40, size: 'max' }));
    fc.assert(
      fc.property(tables, (rows) => void expect(roundTrip(rows)).toStrictEqual(rows)),
      { seed: 16, numRuns: 150 },
    );
  });

  test('takes its types from all rows, and computes them once', () => {
    const folder = newFolder();
    const seen = sc.accumulator(0);
    const rows = sc.range(50_000).map((n) => {
      seen.add(1);
      return n < 49_999
        ? { n, s: null, few: `${n % 3}`, all: `${n}`.padEnd(99) }
        : { n: 0.5, s: 'x', late: [] };
    });
    rows[save](folder);
    expect(seen.value).toBe(50_000);
    const blank = { s: null, few: null, all: null, late: null };
    expect(sc[read](folder).collect()).toEqual(rows.collect().map((row) => ({ ...blank, ...row })));
  });

  test('stores what a row held when it came', () => {
    const reused = sc.range(3).mapPartitions(function* (numbers) {
      const row = { list: [0], bytes: new Uint8Array(1), key: 'k' };
      for (const n of numbers) {
        row.list[0] = row.bytes[0] = n;
        yield row;
      }
    });
    const schema = z.object({
      list: z.array(z.int()),
      bytes: z.instanceof(Uint8Array),
      key: z.string(),
    });
    for (const options of [{}, { schema, partitionBy: ['key'] }]) {
      const folder = newFolder();
      reused[save](folder, options);
      expect(sc[read](folder).collect()).toEqual(
        [0, 1, 2].map((n) => ({ list: [n], bytes: Uint8Array.of(n), key: 'k' })),
      );
    }
  });

  class Point {
    x = 1;
  }

  test.each([
    [['a', 1], { key: 'a', value: 1 }],
    [7, { value: 7 }],
    [new Point(), { x: 1 }],
    [
      { a: new Set([1]), b: new Decimal('0.1'), c: Float64Array.of(0.5), d: undefined },
      { a: [1], b: '0.1', c: [0.5], d: null },
    ],
  ])('stores %o as columns', (row, expected) => {
    expect(roundTrip([row])).toStrictEqual([expected]);
  });

  const cyclic = {};
  cyclic.self = cyclic;

  test.each([
    [[{ a: { b: [1] } }, { a: { b: ['1'] } }], 'the column a.b[0] holds both numbers and text'],
    [[{ a: 2n ** 60n + 1n }, { a: 0.5 }], 'holds both integers past 2 ** 53 and floating-point'],
    [
      [{ a: 2n ** 63n }],
      'the column a holds 64-bit whole numbers, so it cannot take 9223372036854775808n',
    ],
    [[{ a: '\ud800' }], 'half of a surrogate pair'],
    [[{ a: new Date(Number.NaN) }], 'an invalid Date'],
    [[{ a: () => 1 }], 'the column a holds a function'],
    [[{ a: new Map([[null, 1]]) }], 'null as a key'],
    [[{ a: new Blob([]) }], 'holds a Blob'],
    [[cyclic], 'is cyclic'],
    ...(format === 'avro'
      ? [
          [[{ 'unit price': 1 }], "the column 'unit price' needs another name"],
          [[{ a: new Map([[1, 1]]) }], 'keys are not text'],
        ]
      : [[[{ a: {} }], 'the column a is always an object without fields']]),
  ])('refuses what it cannot store: %#', (rows, message) => {
    const root = scratchFolder();
    expect(() => sc.parallelize(rows, 2)[save](`${root}/out`)).toThrow(message);
    expect(readdirSync(root)).toEqual([]);
  });

  test('refuses options that it does not have', () => {
    expect(() => roundTrip([], { gzip: true })).toThrow("has no option 'gzip'");
    expect(() => roundTrip([], { compression: 'zstd' })).toThrow(
      `one of 'snappy', '${zlib}', 'none'`,
    );
    expect(() => roundTrip([], { schema: {} })).toThrow('a zod schema');
  });

  describe('with a schema', () => {
    const Tree = z.object({
      n: z.int(),
      get children() {
        return z.array(Tree);
      },
    });

    test.each([
      [z.int32(), -5],
      [z.bigint(), 5n],
      [z.iso.date(), '2024-01-31'],
      [z.enum(['a', 'b']), 'b'],
      [z.string().optional(), undefined],
      [z.record(z.string(), z.date()), { 'a b': new Date(5) }],
      [z.set(z.string()), new Set(['a'])],
      [z.unknown(), { any: [1.5] }],
      [z.looseObject({ a: z.number() }), { a: 1, more: true }],
      [
        z.union([z.object({ is: z.literal(1), a: z.string() }), z.object({ is: z.literal(2) })]),
        { is: 2 },
      ],
      [Tree, { n: 1, children: [{ n: 2, children: [{ n: 3, children: [] }] }] }],
    ])('the same schema reads a value back: %#', (field, value) => {
      const schema = z.object({ value: field });
      expect(roundTrip([{ value }], { schema }, { schema })).toEqual([{ value }]);
    });

    test('a row that does not fit, or would lose a field, is refused', () => {
      const schema = z.object({ lines: z.array(z.object({ n: z.int() })) });
      expect(() => roundTrip([{ lines: [{ n: 0.5 }] }], { schema })).toThrow(
        /does not fit the schema\. lines\[0\]\.n: .*row: +\{ lines/s,
      );
      expect(() => roundTrip([{ lines: [{ n: 1, note: 'x' }] }], { schema })).toThrow(
        'leaves out the field lines[0].note',
      );
    });

    test('its types hold for later appends, even after a save without rows', () => {
      const folder = newFolder();
      const schema = z.object({ price: z.number(), at: z.date().nullable() });
      sc.emptyRDD()[save](folder, { schema });
      sc.parallelize([{ price: 1 }])[save](folder, { mode: 'append' });
      sc.parallelize([{ at: new Date(0), price: 0.5 }])[save](folder, { mode: 'append' });
      expect(sc[read](folder).collect()).toEqual([
        { price: 1, at: null },
        { price: 0.5, at: new Date(0) },
      ]);
    });
  });

  test('a save without rows or schema leaves the types open', () => {
    const folder = newFolder();
    sc.parallelize([])[save](folder);
    expect(sc[read](folder).count()).toBe(0);
    sc.parallelize([{ a: 1 }])[save](folder, { mode: 'append' });
    expect(sc[read](folder).collect()).toEqual([{ a: 1 }]);
  });

  describe("an append to Spark's output", () => {
    const sparksFolder = (name = 'snappy') =>
      scratchFolder({
        [`part-00000.${format}`]: readFileSync(`fixtures/data/pyspark/${name}.${format}`),
      });

    test.each(format === 'avro' ? ['snappy'] : ['snappy', 'legacy', 'v2'])(
      'keeps the types of %s',
      (name) => {
        const folder = sparksFolder(name);
        sc.parallelize([...AWKWARD, { id: 5, price: 2.5 }], 1)[save](folder, { mode: 'append' });
        expect(sc[read](`${folder}/part-00001.${format}`).collect()).toStrictEqual([
          ...AWKWARD,
          { ...AWKWARD[4], id: 5, price: '2.50' },
        ]);
      },
    );

    test.each([
      [{ id: 0.5 }, 'the column id holds 32-bit whole numbers, so it cannot take 0.5'],
      [{ id: 2 ** 31 }, 'cannot take 2147483648'],
      [{ id: 1, single: 0.1 }, '32-bit floating-point numbers'],
      [{ id: 1, real: 2n ** 60n + 1n }, 'the column real holds floating-point numbers'],
      [{ id: 1, price: '1.005' }, 'decimals of 9 digits, 2 of them after the point'],
      [{ id: 1, price: '10000000' }, 'decimals of 9 digits'],
      [{ id: 1, day: new Date(1) }, 'days, without a time'],
      [{ id: 1, day: '2024-02-30' }, 'days, without a time'],
      [{ id: 1, text: 1 }, 'the column text holds text'],
      [
        { id: 1, nested: { costs: [{ gross: 1 }] } },
        "nested.costs[0].gross does not exist. Those that do are ['net']",
      ],
      [{ id: 1, added: null }, 'the column added does not exist'],
      [{ text: 'x' }, 'the column id must have a value'],
    ])('refuses %o', (row, message) => {
      const folder = sparksFolder();
      const before = contentsOf(folder);
      const append = () => sc.parallelize([{ id: 1 }, row], 2)[save](folder, { mode: 'append' });
      expect(append).toThrow(`Will not append to ${folder}`);
      expect(append).toThrow(message);
      expect(contentsOf(folder)).toEqual(before);
    });
  });

  test('formats are not mixed in a folder', () => {
    const [ours, json] = [newFolder(), newFolder()];
    const rows = sc.parallelize([{ a: 1 }]);
    rows[save](ours);
    rows.saveAsJsonFile(json);
    expect(() => rows.saveAsJsonFile(ours, { mode: 'append' })).toThrow('is of another format');
    expect(() => rows[save](json, { mode: 'append' })).toThrow(
      /Will not append.*is not an? \w+ file/,
    );
  });

  test('an append fits itself to a save that came first, or is refused', () => {
    const race = (ours, theirs) => {
      const [folder, other] = [newFolder(), newFolder()];
      sc.parallelize([theirs], 1)[save](other);
      const rows = sc.parallelize([ours], 1).map((row) => {
        renameSync(other, folder);
        return row;
      });
      rows[save](folder, { mode: 'append' });
      return sc[read](folder).collect();
    };
    expect(race({ a: 1 }, { b: 'x', a: 0.5 })).toStrictEqual([
      { b: 'x', a: 0.5 },
      { b: null, a: 1 },
    ]);
    expect(() => race({ a: 0.5 }, { a: 1 })).toThrow('Will not append');
  });

  test('partitionBy puts fields into folders, and a job may overwrite its input', () => {
    const folder = newFolder();
    const options = { partitionBy: ['folder'], mode: 'append' };
    sc.parallelize(AWKWARD.slice(0, 4), 2)[save](folder, options);
    sc.parallelize(AWKWARD.slice(4))[save](folder, options);
    expect(existsSync(`${folder}/folder=..%2Fx/part-00000.${format}`)).toBe(true);
    expect(sc[read](`${folder}/folder=007`).first()).not.toHaveProperty('folder');
    sc[read](folder)[save](folder, { partitionBy: ['flag', 'id'], mode: 'overwrite' });
    const schema = z.looseObject({ id: z.number(), flag: z.boolean().nullable() });
    expect(byId(sc[read](folder, { schema }).collect())).toEqual(AWKWARD);
  });

  test('a save in memory is known to saved(), and can replace or extend a stand-in', () => {
    const memory = new SparkContext({
      files: { 's3://b/bytes': fileOf(format, [{ n: 1 }]), 's3://b/rows': [{ n: 1 }] },
    });
    for (const path of ['s3://b/bytes', 's3://b/rows']) {
      memory.parallelize([{ n: 2 }])[save](path, { mode: 'append' });
      expect(memory.saved(path)).toHaveRows([{ n: 2 }]);
      expect(memory[read](path)).toHaveRows([{ n: 1 }, { n: 2 }]);
    }
    expect(() =>
      memory.parallelize([{ n: 'x' }])[save]('s3://b/bytes', { mode: 'append' }),
    ).toThrow('Will not append');
  });
});

test('another reader agrees on Parquet of many pages and row groups', async () => {
  const rows = Array.from({ length: 70_000 }, (_, n) => ({
    flag: n % 3 === 0 ? null : n % 5 === 0,
    few: n % 1000 < 500 ? 'run' : `word ${n % 300}`,
    growing: n < 30_000 ? 'same' : `${n}`.padEnd(80),
    list: [n + 0.5, null].slice(0, n % 3),
  }));
  const bytes = fileOf('parquet', rows, { step: 65_000 });
  expect(await parquetReadObjects({ file: new Uint8Array(bytes).buffer })).toEqual(rows);
  expect(new SparkContext({ files: { bytes } }).parquetFile('bytes').collect()).toEqual(rows);
});
