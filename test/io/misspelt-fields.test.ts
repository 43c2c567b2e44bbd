import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { fileOf } from './stored-files.ts';

const lines = (rows) => rows.map((row) => JSON.stringify(row)).join('\n');
const note = z.string().optional();
const spelled = (column, other) => `column ${column}: the file spells it '${other}'`;

describe.each([
  ['JSON', 'jsonFile', lines],
  ['a stand-in for JSON', 'jsonFile', (rows) => rows],
  ['Parquet', 'parquetFile', (rows) => fileOf('parquet', rows)],
  ['Avro', 'avroFile', (rows) => fileOf('avro', rows)],
])('%s', (_, reader, write) => {
  const read = (rows, schema, path = 'in/file') =>
    new SparkContext({ files: { [path]: write(rows) } })[reader]('in', { schema }).collect();
  const rows = [{ id: 1, Note: 'x' }];
  const own = z.object({ id: z.number(), note });

  test.each([
    own,
    own.strict(),
    own.extend({ note: z.string() }),
    own.extend({ note: z.string().nullable() }),
    own.extend({ note: z.string().default('') }),
    own.extend({ note: z.string().nullable() }).loose(),
    z.object({ note }),
    z.object({ id: z.number() }).and(z.object({ note })),
    z.union([z.object({ other: z.number() }), own]),
    z3.object({ id: z3.number(), note: z3.string().optional() }),
  ])('another spelling is refused, with both names: %#', (schema) => {
    for (const path of ['in/file', 'in/k=1/file'])
      expect(() => read(rows, schema, path)).toThrow(spelled('note', 'Note'));
  });

  test.each([
    [{ a: rows[0] }, own, 'a.note'],
    [{ a: rows }, z.array(own), 'a[0].note'],
    [{ a: { k: rows[0] } }, z.record(z.string(), own), 'a.k.note'],
    [{ a: rows }, z.union([z.string(), z.array(own)]), 'a[0].note'],
  ])('at any depth: %#', (row, a, column) => {
    expect(() => read([row], z.object({ a }))).toThrow(spelled(column, 'Note'));
  });

  test.each([
    own.loose(),
    own.extend({ note: z.unknown().optional() }).loose(),
    own.catchall(z.string()),
    own.extend({ Note: note }),
    own.and(z.object({ Note: note })),
    z.union([z.object({ id: z.number(), Note: z.string() }), own]),
    z3.object({ id: z3.number(), note: z3.string().optional() }).passthrough(),
  ])('a schema that keeps the value reads it: %#', (schema) => {
    for (const path of ['in/file', 'in/k=1/file'])
      expect(read(rows, schema, path)).toMatchObject(rows);
  });

  test('also in a choice that fits only once it is converted', () => {
    const a = z.union([z.string(), z.object({ on: z.date(), b: own })]);
    expect(() => read([{ a: { on: '2024-01-31', b: rows[0] } }], z.object({ a }))).toThrow(
      reader === 'jsonFile' ? spelled('a.b.note', 'Note') : 'column a: Invalid input',
    );
  });

  test('a row may have both spellings, and a schema may rename one', () => {
    const renamed = [{ id: 1, note: 'x' }];
    expect(read([{ id: 1, note: 'x', NOTE_: 'y' }], own)).toEqual(renamed);
    const schema = z.preprocess(({ id, Note }) => ({ id, note: Note }), own);
    expect(read(rows, schema)).toEqual(renamed);
  });
});

test('only the misspelt rows of JSON are bad', () => {
  const files = { a: lines([{ note: 'x' }, { Note: 'y' }, { other: 1 }]) };
  const bad = [];
  const options = { schema: z.object({ note }), onBadRow: (row) => bad.push(row) };
  expect(new SparkContext({ files }).jsonFile('a', options).collect()).toEqual([{ note: 'x' }, {}]);
  expect(bad).toMatchObject([{ line: 2, column: 'note' }]);
});

test('CSV matches its headings, and refuses the names that it does not match', () => {
  const read = (a, schema, header?) =>
    new SparkContext({ files: { a } }).csvFile('a', { schema, header }).collect();
  const own = z.object({ id: z.number(), note });
  expect(read('id,Note\n1,x', own)).toEqual([{ id: 1, note: 'x' }]);
  expect(() => read('1,x', own, ['id', 'Note'])).toThrow(spelled('note', 'Note'));
  const union = z.union([own, z.object({ other: z.number() })]);
  expect(() => read('id,Note\n1,x', union)).toThrow(spelled('note', 'Note'));
  for (const a of [own, z.union([z.number(), own])])
    expect(() => read('n,a\n1,"{""id"":1,""Note"":""x""}"', z.object({ a }))).toThrow(
      spelled('a.note', 'Note'),
    );
});

test("a database's _id in JSON is no other spelling of id", () => {
  const sc = new SparkContext({ files: { a: lines([{ _id: 'f3', note: 'x' }]) } });
  const schema = z.object({ id: z.number().optional(), note });
  expect(sc.jsonFile('a', { schema }).collect()).toEqual([{ note: 'x' }]);
});
