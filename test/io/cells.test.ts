import { writeFileSync } from 'node:fs';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { scratchFolder } from '../support/scratch.ts';

const context = (content) => new SparkContext({ files: { a: content } });
const csv = (type, ...cells) =>
  context(['n,v', ...cells.map((cell) => `1,${cell}`)].join('\n'))
    .csvFile('a', { schema: z.object({ v: type }) })
    .map(({ v }) => v)
    .collect();
const json = (content, schema, options) =>
  context(content)
    .jsonFile('a', { schema, ...options })
    .collect();
const day = new Date('2024-01-31');

test('a union takes a marker, or the first choice that fits', () => {
  expect(csv(z.number().or(z.literal('n/a')), '1.5', 'n/a')).toEqual([1.5, 'n/a']);
  expect(csv(z.enum(['-', '0']).or(z.number()).nullable(), '-', '0', '2', '', 'NA')).toEqual([
    '-',
    '0',
    2,
    null,
    null,
  ]);
  expect(csv(z.number().or(z.string()), '1', 'x', '007')).toEqual([1, 'x', '007']);
  expect(csv(z.union([z.boolean(), z.date()]), 'no', '2024-01-31')).toEqual([false, day]);
  expect(csv(z.literal([1, 'all']), '1', 'all')).toEqual([1, 'all']);
  expect(json('"1"\n1', z.number().or(z.string()))).toEqual(['1', 1]);
  expect(() => csv(z.number().or(z.literal('-')), 'x')).toThrow("column v: 'x' is not a number");
  expect(() => csv(z.coerce.number().or(z.literal('-')), '')).toThrow('the cell is empty');
  expect(() => csv(z.number().or(z.string()), '"1,234"')).toThrow('is ambiguous');
});

test('each kind of row in a union has its own cells converted', () => {
  const kind = (name, v) => z.object({ kind: z.literal(name), v });
  const schema = z.discriminatedUnion('kind', [kind('n', z.number()), kind('s', z.string())]);
  expect(context('kind,v\nn,1\ns,1').csvFile('a', { schema }).collect()).toEqual([
    { kind: 'n', v: 1 },
    { kind: 's', v: '1' },
  ]);
});

test('NaN and the infinities are kept where the schema allows them', () => {
  const float = z.union([z.number(), z.nan(), z.literal([Infinity, -Infinity])]);
  expect(csv(float, 'NaN', '', 'inf', '-Infinity', '1.0E21')).toEqual([
    NaN,
    NaN,
    Infinity,
    -Infinity,
    1e21,
  ]);
  expect(csv(z.number().nullable(), 'NaN', 'nan')).toEqual([null, null]);
  expect(json('"NaN"\nNaN', z.number().nullable())).toEqual([null, null]);
  expect(json('{"a":[NaN,-Infinity],"b":"NaN"}')).toEqual([{ a: [NaN, -Infinity], b: 'NaN' }]);
  expect(() => csv(z.number(), 'NaN')).toThrow("'NaN' is not a number");
  expect(() => csv(z.number().nullable(), 'inf')).toThrow("'inf' is not a number");
  expect(() => json('{NaN:1}')).toThrow('not valid JSON');
});

test('"" is the empty string, except in a file that quotes every cell', () => {
  expect(csv(z.string().nullable(), '""', '')).toEqual(['', null]);
  expect(csv(z.email().nullable(), '""')).toEqual([null]);
  const schema = z.object({ v: z.string().nullable() });
  const read = (text) => context(text).csvFile('a', { schema }).collect();
  expect([read('"n","v"\n"1",""\n"",""\n'), read('v\n""\n')]).toEqual([
    [{ v: null }],
    [{ v: null }],
  ]);
});

test('a nullable field that JSON leaves out is null, at any depth', () => {
  const n = z.number().nullable();
  const schema = z.object({ n, maybe: n.optional(), list: z.array(z.object({ n })) });
  expect(json('{"list":[{}]}', schema)).toStrictEqual([{ n: null, list: [{ n: null }] }]);
  expect(() => json('{}', schema)).toThrow('column list');
});

test('a number is a date only if it must be milliseconds', () => {
  expect(json('1706659200000\n-315619200000\n0', z.date())).toEqual([
    day,
    new Date('1960-01-01'),
    new Date(0),
  ]);
  expect([json('1706659200000', z.iso.date()), csv(z.date(), '1706659200000')]).toEqual([
    ['2024-01-31'],
    [day],
  ]);
  for (const type of [z.date(), z.coerce.date()])
    expect(() => json('1706659200', type)).toThrow('could be seconds or milliseconds');
  expect(() => json('1706659200000000', z.date())).toThrow('a finer unit');
  expect(() => csv(z.date(), '202401311200')).toThrow('is not a date');
});

test("pandas' index column, and its JSON by column", () => {
  const schema = z.strictObject({ d: z.date() });
  expect(context(',d\n0,2024-01-31\n').csvFile('a', { schema }).collect()).toEqual([{ d: day }]);
  const byColumn = '{"d":{"7":1706659200000,"2":0}}';
  expect(json(byColumn, schema)).toEqual([{ d: day }, { d: new Date(0) }]);
  expect(json(byColumn)).toEqual([JSON.parse(byColumn)]);
});

test('indented objects are rows, and a damaged first line is only a bad row', () => {
  const rows = [{ a: [{ b: '}"' }] }, { long: Array(50_000).fill('text') }];
  const indented = rows.map((row) => JSON.stringify(row, null, 2));
  expect([json(indented.join('\n')), json(indented[1])]).toEqual([rows, [rows[1]]]);
  expect(json('{"a": [\n{"b":1}\n]}')).toEqual([{ a: [{ b: 1 }] }]);
  expect(json('{"a":\n{"a":2}\n', undefined, { onBadRow() {} })).toEqual([{ a: 2 }]);
  expect(() => json('{\n"a": 1\n}\n{\n"a": 2,')).toThrow('a:4: the object is never closed');
});

test('all files of a read have one convention, whichever comes first', () => {
  const schema = z.object({ n: z.number(), d: z.date() });
  const [clear, unclear] = ['n\td\n1.234,5\t31/01/2024\n', 'n\td\n1.250\t03/04/2024\n'];
  const root = scratchFolder({ a: unclear, b: clear, c: unclear });
  const rows = new SparkContext().csvFile(root, { schema });
  const settled = { n: 1250, d: new Date('2024-04-03') };
  expect(rows.collect()).toEqual([settled, { n: 1234.5, d: day }, settled]);
  writeFileSync(`${root}/c`, 'n\td\n1\t01/31/2024\n');
  expect(() => rows.collect()).toThrow(
    /'03\/04\/2024' is ambiguous, since the input has both.*dateOrder/,
  );
});

test('a late cell of one file contradicts what was assumed of another', () => {
  const files = { 'in/a': 'k\tn\nx\t1.250', 'in/b': `k\tn\n${'x\t1\n'.repeat(1500)}x\t1,5` };
  const rows = new SparkContext({ files }).csvFile('in', { schema: z.object({ n: z.number() }) });
  expect(() => rows.count()).toThrow("casts doubt on how the earlier '1.250' was read");
});
