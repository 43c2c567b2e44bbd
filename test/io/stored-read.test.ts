import 'rddkit/vitest';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { scratchFile, scratchFolder } from '../support/scratch.ts';
import { AWKWARD } from './awkward-table.ts';
import { FORMATS, fileOf } from './stored-files.ts';

const sc = new SparkContext();
const [PYSPARK, PYARROW] = ['fixtures/data/pyspark', 'fixtures/data/pyarrow'];
const withFiles = (files) => new SparkContext({ files });

describe('files that other programs wrote', () => {
  // test/spark/stored.py wrote these.
  const tables = readdirSync(PYSPARK).filter((name) => !/^(julian|variant)/.test(name));

  test.each(tables)("PySpark's %s", (name) => {
    const read = name.endsWith('.avro') ? 'avroFile' : 'parquetFile';
    expect(sc[read](`${PYSPARK}/${name}`).collect()).toStrictEqual(AWKWARD);
  });

  test("pyarrow's encodings and types", () => {
    const exact = (n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n);
    const two = (n) => String(n).padStart(2, '0');
    expect(sc.parquetFile(`${PYARROW}/encodings.parquet`).collect()).toStrictEqual(
      Array.from({ length: 300 }, (_, n) => ({
        step: exact((-BigInt(n)) ** 7n * (n % 2 ? 1n : -1n)),
        unsigned: 2n ** 64n - 1n - BigInt(n),
        word: n % 7 === 0 ? null : `prefix ${n}`,
        letters: 'x'.repeat(n % 5),
        half: n / 4,
        real: n / 3,
        nanos: new Date(n === 0 ? 0 : -1),
        time: `00:${two(Math.floor(n / 60))}:${two(n % 60)}.${String(n).padStart(6, '0')}`,
        pairs: new Map([[n, null]]),
        nothing: null,
      })),
    );
  });

  test('a value that cannot be given exactly makes a bad row', () => {
    const path = `${PYARROW}/unreadable.parquet`;
    const bad = [];
    const onBadRow = ({ line, column, reason }) => bad.push([line, column, reason]);
    const rows = sc.parquetFile(path, { onBadRow }).map(({ id }) => id);
    expect(rows.collect()).toEqual([1, 5]);
    expect(bad).toEqual([
      [2, 'text', 'the text is not valid UTF-8.'],
      [3, 'at[1]', 'the time is beyond the range of a Date.'],
      [4, 'tags', 'the map holds a key twice.'],
    ]);
    expect(() => expect(rows).toHaveRows([1])).toThrow('unreadable.parquet:5');
    expect(() => sc.parquetFile(path).count()).toThrow('unreadable.parquet:2, column text: ');
    expect(sc.parquetFile(path).first().id).toBe(1);
  });

  test("days in Spark's legacy calendar are refused where it differs", () => {
    const bad = [];
    const onBadRow = ({ line, column }) => bad.push([line, column]);
    const path = `${PYSPARK}/julian.parquet`;
    expect(sc.parquetFile(path, { onBadRow }).collect()).toEqual([1, 3, 4].map((n) => AWKWARD[n]));
    expect(bad).toEqual([
      [1, 'day'],
      [3, 'at'],
    ]);
    expect(() => sc.parquetFile(path).count()).toThrow('legacy calendar');
  });

  test.each([
    [`${PYSPARK}/variant.parquet`, "'v' has the type variant, which cannot be read"],
    [`${PYARROW}/encrypted-column.parquet`, "the column 'pin' is encrypted"],
  ])('%s is read only without one column', (path, message) => {
    expect(() => sc.parquetFile(path).count()).toThrow(message);
    expect(sc.parquetFile(path, { columns: ['id'] }).collect()).toEqual([{ id: 1 }]);
  });

  test('an encrypted file says so', () => {
    expect(() => sc.parquetFile(`${PYARROW}/encrypted.parquet`).count()).toThrow('is encrypted');
  });

  test("Avro's unions, enums and names", () => {
    const kind = { type: 'enum', name: 'Kind', symbols: ['A', 'B'] };
    const fields = [
      { name: 'kind', type: kind },
      { name: 'either', type: ['int', 'string', { type: 'array', items: 'a.Kind' }] },
      { name: 'next', type: ['null', 'Node'] },
    ];
    const schema = JSON.stringify({ type: 'record', name: 'Node', namespace: 'a', fields });
    const header = fileOf('avro', [], { schema, packing: 'none' });
    const row = [2, 4, 1, 2, 2, 0, 2, 0, 2, 2, 0x78, 0];
    const file = Buffer.concat([
      header,
      Buffer.of(2, 2 * row.length, ...row),
      header.subarray(-16),
    ]);
    expect(withFiles({ file }).avroFile('file').collect()).toEqual([
      { kind: 'B', either: ['B'], next: { kind: 'A', either: 'x', next: null } },
    ]);
  });
});

describe('columns', () => {
  const path = `${PYSPARK}/snappy.parquet`;

  test('gives those alone, in their order', () => {
    const rows = sc.parquetFile(path, { columns: ['tags', 'id'] }).collect();
    expect(rows).toEqual(AWKWARD.map(({ tags, id }) => ({ tags, id })));
    expect(Object.keys(rows[0])).toEqual(['tags', 'id']);
  });

  test('does not touch the others', () => {
    const file = fileOf('parquet', [{ a: 'spoilt', b: 1 }], { packing: 'none' });
    file.write('x', file.indexOf('spoilt'));
    const read = (options) => withFiles({ file }).parquetFile('file', options).collect();
    expect(read({ columns: ['b'] })).toEqual([{ b: 1 }]);
    expect(read).toThrow("file is not valid Parquet: a page's checksum is wrong.");
  });

  test('refuses a name that the file lacks, and a schema that needs more', () => {
    expect(() => sc.parquetFile(path, { columns: ['ID'] }).count()).toThrow(
      "has no column 'ID'. Its columns are ['id', 'flag',",
    );
    const schema = z.object({ id: z.number(), text: z.string().nullable() });
    expect(() => sc.parquetFile(path, { schema, columns: ['id'] })).toThrow(
      "needs columns that include the schema's 'text'",
    );
    expect(() => sc.parquetFile(path, { columns: [] })).toThrow('a list of different column names');
    expect(() => sc.avroFile(path, { columns: ['id'] })).toThrow("has no option 'columns'");
  });

  test('counts the fields of folders among them', () => {
    const files = withFiles({ 'in/a=1/b=2/x': fileOf('parquet', [{ n: 1 }, { n: 2 }]) });
    expect(files.parquetFile('in', { columns: ['b'] }).collect()).toEqual([{ b: '2' }, { b: '2' }]);
    expect(files.parquetFile('in', { columns: ['n'] }).first()).toEqual({ n: 1 });
  });
});

describe.each(FORMATS)('$format', ({ format, read, save }) => {
  const readAs = (value, field) =>
    withFiles({ file: fileOf(format, [{ value }]) })
      [read]('file', { schema: z.object({ value: field }) })
      .first().value;
  const day = new Date('2024-01-31');

  test.each([
    [5, z.bigint(), 5n],
    ['1.10', z.number(), 1.1],
    ['2024-01-31', z.date(), day],
    [day, z.iso.date(), '2024-01-31'],
    [day, z.iso.datetime(), '2024-01-31T00:00:00.000Z'],
    [Buffer.from('é'), z.string(), 'é'],
    [Buffer.from('a'), z.instanceof(Buffer), Buffer.from('a')],
    [new Map([['a', 1]]), z.record(z.string(), z.bigint()), { a: 1n }],
    [new Map([['a', 1]]), z.map(z.string(), z.bigint()), new Map([['a', 1n]])],
    [[1, 2], z.set(z.bigint()), new Set([1n, 2n])],
    [5, z.union([z.boolean(), z.bigint()]), 5n],
    [null, z.number().optional(), undefined],
    [null, z.string().default('none'), 'none'],
    [null, z.number().nullable().default(1), null],
    [{ a: 1 }, z.object({ a: z.number(), added: z.string().nullable() }), { a: 1, added: null }],
  ])('a schema converts %o', (value, field, expected) => {
    expect(readAs(value, field)).toStrictEqual(expected);
  });

  test.each([
    [2n ** 60n + 1n, z.number(), 'too large for a number'],
    [2n ** 60n + 1n, z.coerce.number(), 'too large for a number'],
    [null, z.coerce.number(), 'the value is null'],
    [null, z.coerce.string(), 'the value is null'],
    [Number.NaN, z.number().nullable(), 'NaN'],
    ['1,234', z.number(), 'does not plainly spell a number'],
    ['NA', z.number().nullable(), 'does not plainly spell a number'],
    ['03/04/2024', z.date(), 'does not plainly spell a date'],
    [new Date(1), z.iso.date(), 'Invalid ISO date'],
    [Buffer.of(255), z.string(), 'not valid UTF-8'],
    [new Map([['__proto__', 1]]), z.record(z.string(), z.number()), 'Use z.map()'],
    [{ a: 1, unit_price: 1 }, z.object({ a: z.int(), unitPrice: z.int().nullable() }), 'spells it'],
  ])('a schema does not change %o', (value, field, message) => {
    expect(() => readAs(value, field)).toThrow(/file:1, column value/);
    expect(() => readAs(value, field)).toThrow(message);
  });

  test('rows share nothing', () => {
    const rows = withFiles({ file: fileOf(format, Array(3).fill({ day, bytes: Buffer.of(1) })) });
    const [first, second] = rows[read]('file').collect();
    first.day.setTime(0);
    first.bytes[0] = 9;
    expect(second).toStrictEqual({ day, bytes: Uint8Array.of(1) });
    expect(second.bytes.buffer.byteLength).toBe(1);
  });

  test('a large file is split, and rows keep their numbers', () => {
    const filler = Buffer.alloc(2 ** 20);
    const rows = Array.from({ length: 80 }, (_, n) => ({ n, filler }));
    const path = scratchFile(fileOf(format, rows, { step: 4, packing: 'none' }), 'large');
    const bad = [];
    const schema = z.object({ n: z.number().refine((n) => n !== 70) });
    const numbers = sc[read](path, { schema, onBadRow: ({ line }) => bad.push(line) }).map(
      ({ n }) => n,
    );
    const expected = rows.map(({ n }) => n).filter((n) => n !== 70);
    expect(numbers.getNumPartitions()).toBe(3);
    expect(numbers.collect()).toEqual(expected);
    expect(bad).toEqual([71]);
    expect(() => expect(numbers).toHaveRows(expected.filter((n) => n !== 75))).toThrow('large:76');
  });

  test('first() reads no further than it must', () => {
    const file = fileOf(format, [{ s: 'good' }, { s: 'spoilt' }], { step: 1 });
    file.write('x', file.indexOf('spoilt'));
    const rows = withFiles({ file })[read]('file');
    expect(rows.first()).toEqual({ s: 'good' });
    expect(() => rows.count()).toThrow('checksum is wrong');
  });

  test('a file that is cut short says so', () => {
    const whole = readFileSync(`${PYSPARK}/snappy.${format}`);
    for (let length = 1; length < whole.length; length += length < 20 ? 1 : 97) {
      const files = { file: whole.subarray(0, length) };
      expect(() => withFiles(files)[read]('file').count(), `${length}`).toThrow('cut short');
    }
  });

  test('a changed byte gives rows or an error about the file, and never a crash', () => {
    const whole = fileOf(format, AWKWARD, { packing: 'none' });
    for (let at = 0; at < whole.length; at++) {
      const file = Buffer.from(whole);
      file[at] ^= [1, 16, 128, 255][at % 4];
      try {
        withFiles({ 'the.file': file })[read]('the.file').count();
      } catch (error) {
        expect(error.cause.message, `byte ${at}`).toMatch(/^the\.file/);
      }
    }
  });

  test.each([
    ['a,b\n1,2\n', 'it looks like text'],
    ['', 'it is empty'],
    [gzipSync('PAR1'), 'it is compressed with gzip. Unpack it.'],
    [Buffer.from('ORC\n\x03\0\0'), 'it is an ORC file.'],
    [
      fileOf(format === 'avro' ? 'parquet' : 'avro', [{ a: 1 }]),
      /it is \w+\. Read it with \w+File/,
    ],
  ])('a mislabelled file says what it is: %#', (content, message) => {
    const rows = sc[read](scratchFile(content, `data.${format}`));
    expect(() => rows.count()).toThrow(new RegExp(`data.${format} is not an? ${format} file`, 'i'));
    expect(() => rows.count()).toThrow(message);
  });

  test('the ending of a name does not count', () => {
    const path = scratchFile(fileOf(format, [{ a: 1 }]), `data.${format}.gz`);
    expect(sc[read](path).collect()).toEqual([{ a: 1 }]);
  });

  test('rows that stand in come as from a file, and a schema checks them', () => {
    const rows = [{ n: 1n, set: new Set([1]) }, { n: 2 }];
    expect(withFiles({ rows })[read]('rows').collect()).toStrictEqual([
      { n: 1, set: [1] },
      { n: 2, set: null },
    ]);
    const mixed = withFiles({ 'in/day=1/rows': [{ n: 1 }, { n: true }], none: [] });
    const schema = z.object({ n: z.number(), day: z.number() });
    expect(mixed[read]('in', { schema }).first()).toEqual({ n: 1, day: 1 });
    expect(() => mixed[read]('in', { schema }).count()).toThrow('rows:2, column n');
    expect(() => mixed[read]('in').count()).toThrow('the column n holds both numbers and booleans');
    expect(mixed[read]('none').count()).toBe(0);
  });

  test('needs no code generation, and loads its codec on first use', () => {
    const script = `const sc = new (require('./dist/index.cjs').SparkContext)();
      const isLoaded = () => Object.keys(require.cache).some((name) => /snappyjs|fzstd/.test(name));
      const before = isLoaded();
      sc.${read}('${PYSPARK}/snappy.${format}').${save}(process.argv[1]);
      console.log(before, sc.${read}(process.argv[1]).count(), isLoaded());`;
    const args = [
      '--disallow-code-generation-from-strings',
      '-e',
      script,
      `${scratchFolder()}/out`,
    ];
    expect(execFileSync(process.execPath, args, { encoding: 'utf8', env: {} })).toBe(
      'false 5 true\n',
    );
  });
});
