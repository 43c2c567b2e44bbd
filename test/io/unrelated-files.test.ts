import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { fileInMemory } from '../../src/io/files/input-file.ts';
import { partitionFiles } from '../../src/io/partitions.ts';
import { fileOf } from './stored-files.ts';

const lines = (rows) => rows.map((row) => JSON.stringify(row)).join('\n');
const table = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');
const x = z.number().optional();
const schema = z.object({ x });
const old = [{ a: 1, b: 2 }];

describe.each([
  ['csvFile', table],
  ['parquetFile', (rows) => fileOf('parquet', rows)],
  ['avroFile', (rows) => fileOf('avro', rows)],
])('%s', (reader, bytes) => {
  describe.each([
    ['a file', bytes],
    ['a stand-in', (rows) => rows],
  ])('%s', (_, write) => {
    const read = (contents, options) => {
      const files = Object.fromEntries(
        Object.entries(contents).map(([name, rows]) => [`in/${name}`, write(rows)]),
      );
      return new SparkContext({ files })[reader]('in', options).collect();
    };

    test.each([
      schema,
      z.object({ x: z.number().nullish() }),
      z.union([z.object({ x: z.string() }), schema]),
      z3.object({ x: z3.number().optional() }),
    ])("with none of the schema's fields is refused: %#", (schema) => {
      const message =
        "has none of the schema's fields, ['x'], so every row would be empty. It has ['a', 'b'].";
      expect(() => read({ one: old }, { schema })).toThrow(`one ${message}`);
      expect(() => read({ 'k=1/one': old }, { schema, onBadRow() {} })).toThrow(message);
      expect(() => read({ one: old, two: old }, { schema })).toThrow('The files at in have none');
    });

    test('may be older than the column', () => {
      const newer = [{ a: 1, x: 3 }];
      expect(read({ 1: old, 2: newer, 3: old }, { schema })).toEqual([{}, { x: 3 }, {}]);
    });

    test('may get the field from its folder or from a default', () => {
      expect(read({ 'x=3/one': old }, { schema })).toEqual([{ x: 3 }]);
      for (const filled of [x.default(3), z.number().catch(3)])
        expect(read({ one: old }, { schema: z.object({ x: filled }) })).toEqual([{ x: 3 }]);
    });

    test('is kept by a loose schema, and emptied by one without fields', () => {
      for (const loose of [schema.loose(), z3.object({ x: z3.number().optional() }).passthrough()])
        expect(read({ one: old }, { schema: loose }).map(Object.keys)).toEqual([['a', 'b']]);
      expect(read({ one: old }, { schema: z.object({}) })).toEqual([{}]);
    });
  });
});

const open = (reader, content, options = {}, name = 'one') =>
  new SparkContext({ files: { [name]: content } })[reader](name, { schema, ...options }).collect();

test('JSON may be sparse, even to having none of the fields', () => {
  const rows = open('jsonFile', lines([...Array(3000).fill({ a: 1 }), { x: 3 }]));
  expect(rows).toEqual([...Array(3000).fill({}), { x: 3 }]);
  expect(open('jsonFile', '{}\n{}')).toEqual([{}, {}]);
  expect(open('jsonFile', lines(old))).toEqual([{}]);
  expect(open('jsonFile', '')).toEqual([]);
});

test('a CSV column counts if it is empty, spelled otherwise or named by an option', () => {
  expect(open('csvFile', 'a,X\n1,')).toEqual([{}]);
  expect(open('csvFile', '1,2', { header: ['a', 'x'] })).toEqual([{ x: 2 }]);
  expect(open('csvFile', old, { header: ['y', 'x'] })).toEqual([{ x: 2 }]);
  expect(open('csvFile', '1\n2', { header: false })).toEqual([{ x: 1 }, { x: 2 }]);
  expect(() => open('csvFile', '1,2\n3,4')).toThrow('pass { header: false }');
});

test('a damaged file gives its own error', () => {
  expect(() => open('parquetFile', 'a,b\n1,2')).toThrow('is not a Parquet file');
});

test('a file in several splits is judged as a whole', () => {
  const rows = [...Array(200).fill({ a: 1 }), { a: 1, x: 3 }];
  const splitsOf = (rows) =>
    partitionFiles(
      { format: 'parquet', path: 'one', options: { schema } },
      [fileInMemory('one', fileOf('parquet', rows, { step: 20 }))],
      100,
    );
  expect(splitsOf(rows).length).toBeGreaterThan(1);
  expect(() => splitsOf(rows.slice(0, -1))).toThrow("has none of the schema's fields");
});
