import fc from 'fast-check';
import { arbitraryOf, arbitraryRows } from 'rddkit/property';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { errorOf } from '../support/messages.ts';

const sample = (schema) => fc.sample(arbitraryOf(schema), { seed: 1, numRuns: 300 });
const smallest = (arbitrary, holds, seed = 1) =>
  fc.check(fc.property(arbitrary, holds), { seed }).counterexample[0];

test.each([
  ['a stated length', z.string().max(200), (text) => text.length === 200],
  ['a stated size', z.array(z.int()).max(50), (list) => list.length === 50],
  ['a stated bound', z.number().min(0).max(12345.5), (n) => n === 12345.5],
  ['an astral character', z.string(), (text) => [...text].length < text.length],
  ['a combining character', z.string(), (text) => /\p{M}/u.test(text)],
  ['__proto__', z.string(), (text) => text === '__proto__'],
  ['an offset', z.iso.datetime({ offset: true }), (text) => /[-+]\d\d:30$/.test(text)],
  ['a local time', z.iso.datetime({ local: true }), (text) => !text.endsWith('Z')],
  ['a leap day', z.iso.date(), (text) => text.endsWith('-02-29')],
  ['the end of a year', z.date(), (at) => at.toISOString().endsWith('12-31T23:59:59.999Z')],
  ['a capital and a tag', z.email(), (text) => /[A-Z].*\+/.test(text)],
  ['a port, a query and a fragment', z.url(), (text) => /:\d+.*\?.*#/.test(text)],
  ['capitals in a UUID', z.uuid(), (text) => /[A-F]/.test(text)],
])('reaches %s', (_, schema, isEdge) => {
  expect(sample(schema).some(isEdge)).toBe(true);
});

test('keeps to well-formed text that sorts as on Spark, safe numbers and four-digit years', () => {
  const Row = z.tuple([z.string().max(3), z.number(), z.iso.datetime({ offset: true })]);
  const rows = fc.sample(arbitraryRows(Row), { seed: 1, numRuns: 200 }).flat();
  const isTame = ([text, n, at]) =>
    !/[\ud800-\uffff]/u.test(text) &&
    Math.abs(n) < 2 ** 53 &&
    new Date(at).toISOString().length === 24;
  expect(rows.filter((row) => !isTame(row))).toEqual([]);
});

test.each([
  [z.hex().length(24), '0'.repeat(24)],
  [z.string().regex(/^\d+$/).length(16), '0'.repeat(16)],
  [
    z
      .string()
      .regex(/^[a-z]+(-[a-z]+)*$/)
      .min(20)
      .max(22),
    'a'.repeat(20),
  ],
  [z.string().regex(/^\p{Lu}\p{Ll}+$/u), 'Aa'],
  [z.string().regex(/^(\w)\1$/), 'aa'],
  [z.base64().length(8), 'AAAAAAAA'],
  [z.url({ protocol: /^s3$/ }), 's3://a.com'],
  [z.url({ protocol: /^postgres$/, hostname: /\.internal$/ }), 'postgres://a.internal'],
  [z.url().startsWith('https://cdn.example.com/'), 'https://cdn.example.com/'],
  [z.email().endsWith('@corp.com'), 'a@corp.com'],
  [z.email().regex(/@corp\.com$/), 'a@corp.com'],
  [z.email().refine((text) => text.endsWith('@corp.com')), 'a@corp.com'],
  [z.email().length(12).endsWith('@corp.com'), 'aaa@corp.com'],
  [z.iso.date().startsWith('2024'), '2024-01-01'],
  [z.iso.datetime({ offset: true }), '1970-01-01T00:00:00Z'],
  [z.number().multipleOf(0.1).min(0.3).max(0.7), 0.3],
  [z.literal([Number.NaN, null, 1n]), Number.NaN],
])('schema %# gives values that fit it, and shrinks to its plainest', (schema, plainest) => {
  const values = sample(schema);
  expect(smallest(arbitraryOf(schema), (value) => values.push(value) < 0)).toEqual(plainest);
  expect(values.filter((value) => !schema.safeParse(value).success)).toEqual([]);
  expect(new Set(values).size).toBeGreaterThan(2);
});

test('shrinks values that must match, or nearly, together', () => {
  const Pair = z.object({ paid: z.number().min(1), due: z.number().min(1) });
  const differ = ({ paid, due }) => paid !== due || paid < 7;
  const hasNoTwins = (all) =>
    new Set(all.map((one) => one.toLowerCase())).size === new Set(all).size;
  for (const seed of [1, 2, 3]) {
    expect(smallest(arbitraryOf(Pair), differ, seed)).toEqual({ paid: 7, due: 7 });
    expect(smallest(arbitraryRows(z.string()), hasNoTwins, seed)).toEqual(['A', 'a']);
  }
});

test('never shrinks out of an override', () => {
  const code = z.string();
  const overrides = [[code, fc.constantFrom('EUR', 'USD')]];
  const rows = arbitraryRows(arbitraryOf(z.object({ code, name: z.string() }), { overrides }));
  expect(smallest(rows, (all) => all.length === 0)).toEqual([{ code: 'EUR', name: '' }]);
});

test('says that a transform threw, on what, and what to do', () => {
  const error = errorOf(() => arbitraryOf(z.object({ body: z.string().transform(JSON.parse) })));
  expect(error.message).toMatch(
    /^Cannot generate `body`: its transform threw on '.*JSON.*overrides/s,
  );
  expect(error.cause).toBeInstanceOf(SyntaxError);
});
