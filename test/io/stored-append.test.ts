import { readdirSync, readFileSync, renameSync } from 'node:fs';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { fileInMemory } from '../../src/io/files/input-file.ts';
import { PARQUET } from '../../src/io/parquet/format.ts';
import { scratchFolder } from '../support/scratch.ts';
import { FORMATS, fileOf } from './stored-files.ts';

const sc = new SparkContext();
const byKey = { mode: 'append', partitionBy: ['k'] };
const decimal = (name) => ({
  name,
  repetition: 'required',
  physical: 'int32',
  meaning: { kind: 'decimal', precision: 4, scale: 2 },
});

describe.each(FORMATS)('$format', ({ format, read, save }) => {
  const withKeyInFile = () => scratchFolder({ 'k=1/0.data': fileOf(format, [{ id: 1, k: 1 }]) });

  test('files that hold the key of their folder go on doing so', () => {
    const folder = withKeyInFile();
    const rows = [1, 2, null].map((k) => ({ id: 2, k }));
    sc.parallelize(rows, 1)[save](folder, byKey);
    expect(sc[read](folder).collect()).toEqual([{ id: 1, k: 1 }, ...rows]);
    expect(sc[read](`${folder}/k=2`).collect()).toEqual([{ id: 2, k: 2 }]);
    expect(() => sc.parallelize([{ id: 3, k: 'x' }])[save](folder, byKey)).toThrow(
      /Will not append.*the column k holds/,
    );
  });

  test('parts without the key are refused if such files have come first', () => {
    const [folder, other] = [`${scratchFolder()}/out`, withKeyInFile()];
    const rows = sc.parallelize([{ id: 2, k: 2 }], 1).map((row) => {
      renameSync(other, folder);
      return row;
    });
    expect(() => rows[save](folder, byKey)).toThrow('another schema');
    expect(readdirSync(folder)).toEqual(['k=1']);
  });

  test('an append must fit the rows that stand in, or else the first that were appended', () => {
    const memory = new SparkContext({ files: { rows: [{ a: 1 }], none: [] } });
    const append = (row, path) => memory.parallelize([row])[save](path, { mode: 'append' });
    append({ a: 1 }, 'none');
    for (const path of ['rows', 'none']) {
      expect(() => append({ a: 'x' }, path)).toThrow(/Will not append.*cannot take 'x'/);
      expect(() => append({ a: 1, z: 1 }, path)).toThrow('the column z does not exist');
    }
  });

  test.each([
    [1, 1n],
    [new Date(0), new Date(0)],
    [Uint8Array.of(1), Uint8Array.of(1)],
    [{ a: 1 }, { a: 1, b: null }],
  ])('a Map with the keys %o and %o is refused', (a, b) => {
    const rows = sc.parallelize([{ map: new Map([[a, 1]]).set(b, 2) }]);
    expect(() => rows[save](`${scratchFolder()}/out`)).toThrow(
      format === 'parquet' ? 'keys that are stored alike' : 'the column map',
    );
  });
});

test('a folder is named for a decimal key as the file holds it', () => {
  const schema = { columns: [decimal('k')] };
  const folder = scratchFolder({ 'k=1.00/0.data': fileOf('parquet', [{ k: 1 }], { schema }) });
  sc.parallelize([{ k: 2.5 }]).saveAsParquetFile(folder, byKey);
  expect(sc.parquetFile(folder).collect()).toEqual([{ k: '1.00' }, { k: '2.50' }]);
});

test('two spellings of one decimal are one key of a map', () => {
  const entry = { name: 'entry', repetition: 'repeated', children: ['key', 'value'].map(decimal) };
  const map = { name: 'map', repetition: 'required', meaning: { kind: 'map' }, children: [entry] };
  const rows = [{ map: new Map([['1', 1]]).set('1.0', 2) }];
  expect(() => fileOf('parquet', rows, { schema: { columns: [map] } })).toThrow('stored alike');
});

test("an append copies Arrow's schema", () => {
  const schema = { columns: [decimal('n')], arrow: 'QVJST1c=' };
  const folder = scratchFolder({ '0.parquet': fileOf('parquet', [{ n: 1 }], { schema }) });
  sc.parallelize([{ n: 2 }], 1).saveAsParquetFile(folder, { mode: 'append' });
  const part = fileInMemory('part', readFileSync(`${folder}/part-00000.parquet`));
  expect(PARQUET.schemaOf(part).arrow).toBe(schema.arrow);
});

test("overwrite says what to do about another program's files", () => {
  const folder = scratchFolder({ 'data_0.parquet': fileOf('parquet', [{ n: 1 }]) });
  expect(() => sc.parallelize([{ n: 2 }]).saveAsParquetFile(folder, { mode: 'overwrite' })).toThrow(
    'Delete the folder yourself',
  );
});
