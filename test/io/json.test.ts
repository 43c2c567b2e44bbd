import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';

const read = (content, options) =>
  new SparkContext({ files: { 'a.json': content } }).jsonFile('a.json', options).collect();

test('reads any values as lines or as one array', () => {
  const values = fc.array(
    fc.jsonValue({ maxDepth: 2 }).filter((value) => !/\d{16}/.test(JSON.stringify(value))),
    { minLength: 2 },
  );
  const property = fc.property(values, (given) => {
    const rows = JSON.parse(JSON.stringify(given));
    const forms = [
      JSON.stringify(rows),
      JSON.stringify(rows, null, 2),
      rows.map((row) => JSON.stringify(row)).join('\r\n\r\n'),
    ];
    for (const form of forms) expect(read(form)).toEqual(rows);
  });
  fc.assert(property, { seed: 1 });
});

test('format settles a single array', () => {
  expect([read('[1,2]'), read('[1,2]', { format: 'lines' }), read('[]')]).toEqual([
    [1, 2],
    [[1, 2]],
    [],
  ]);
});

test('a large integer is never rounded', () => {
  const text = '{"id":9007199254740993,"s":"9007199254740993","f":0.12345678901234567}';
  expect(read(text)).toEqual([
    { id: 9007199254740993n, s: '9007199254740993', f: 0.12345678901234566 },
  ]);
  expect(() => read(text, { schema: z.object({ id: z.coerce.number() }) })).toThrow('column id: ');
});

test('a schema converts at depth, and null is not 0', () => {
  const schema = z.object({ at: z.array(z.date()), id: z.bigint(), n: z.coerce.number() });
  expect(read('{"at":["2024-01-02"],"id":1,"n":"7"}', { schema })).toEqual([
    { at: [new Date('2024-01-02')], id: 1n, n: 7 },
  ]);
  expect(() => read('{"at":[],"id":1,"n":null}', { schema })).toThrow('a.json:1, column n');
});

test.each([
  ['a.json:3: this is not valid JSON', '1\n\n{oops}'],
  ['a.json:3: this is not valid JSON', '[\n1,\noops]'],
  ['never closed', '[\n1,\n2'],
  ['nested deeper than the limit', `1\n${'['.repeat(100_000)}`],
  ['too large for a number', '1e999'],
])('refuses with %s', (message, content) => {
  expect(() => read(content)).toThrow(message);
});
