import 'rddkit/vitest';
import fc from 'fast-check';
import _ from 'lodash';
import { arbitraryOf } from 'rddkit/property';
import { beforeAll, expect, test } from 'vitest';
import { z } from 'zod';

const sample = (schema) => fc.sample(arbitraryOf(schema), { seed: 1, numRuns: 300 });
const seeds = [1, 2, 3];

beforeAll(() => fc.configureGlobal({ endOnFailure: true }));

test.each([
  ['an extra key', z.looseObject({ a: z.int() }), (row) => Object.keys(row).length > 1],
  ['no extra key', z.looseObject({ a: z.int() }), (row) => Object.keys(row).length === 1],
  ['a catchall', z.object({}).catchall(z.date()), (row) => Object.values(row)[0] instanceof Date],
  [
    'a key that is undefined',
    z.object({ a: z.int().nullish() }),
    (row) => 'a' in row && row.a === undefined,
  ],
  ['a key that is left out', z.object({ a: z.int().optional() }), (row) => !('a' in row)],
  ['a short tuple', z.tuple([z.int(), z.int().optional()]), ({ length }) => length === 1],
  ['-0', z.number().max(5), (n) => Object.is(n, -0)],
  ['a URL without a host', z.url(), (text) => new URL(text).host === ''],
  ['a token with claims', z.jwt(), (text) => text.split('.')[1].startsWith('eyJ')],
])('reaches %s', (_name, schema, isWanted) => {
  expect(sample(schema).some(isWanted)).toBe(true);
});

test.each([
  [
    'an undefined exact optional',
    z.object({ a: z.int().exactOptional() }),
    (row) => 'a' in row && row.a === undefined,
  ],
  ['an extra key in a strict object', z.strictObject({}), (row) => Object.keys(row).length > 0],
  [
    '-0 for a whole or unsigned number',
    z.union([z.int(), z.number().min(0)]),
    (n) => Object.is(n, -0),
  ],
  ['an HTTP URL without a host', z.httpUrl(), (text) => new URL(text).host === ''],
])('never gives %s', (_name, schema, isUnwanted) => {
  expect(sample(schema).filter(isUnwanted)).toEqual([]);
});

test.each([
  ['unknown', z.unknown(), (value) => value === 'archived'],
  ['a field of any', z.object({ data: z.any() }), ({ data }) => data?.code === 7310],
  ['an extra key', z.looseObject({ id: z.int() }), (row) => row.plan === 'trial'],
  ['a record', z.record(z.string(), z.unknown()), ({ level }) => level === 'fatal'],
  ['two keys', z.record(z.string(), z.unknown()), (row) => row.op === 'put' && row.bytes > 4096],
  ['a field called size', z.object({ size: z.int() }), (file) => file.size === 73_519],
])('literals reach %s', (_name, from, isHit) => {
  for (const seed of seeds) expect(isHit).not.toTransform({ from, to: z.literal(false), seed });
});

const sums = (rows) => rows.reduceByKey((a, b) => a + b).values();
const firstPage = (items, size) => items.slice(0, size);

test.each([
  [
    'a cut before a sort',
    (rows) => rows.groupByKey().mapValues((all) => Math.min(...[...all].slice(0, 8))),
    z.tuple([z.uuid(), z.int()]),
    (least, rows) => least.every(([key, n]) => rows.every(([other, m]) => other !== key || m >= n)),
  ],
  [
    'numbers that read the same when joined',
    (rows) => rows.map((cell) => cell.join('')).distinct(),
    z.tuple([z.int().min(1).max(500), z.int().min(1).max(500)]),
    (keys, rows) => keys.length === new Set(rows.map(String)).size,
  ],
  [
    'a sum that overflows',
    (rows) => sums(rows).map((sum) => sum === sum >>> 0),
    z.tuple([z.uuid(), z.int().min(0).max(7e8)]),
    (fit) => fit.every(Boolean),
  ],
  [
    'a sum that cancels',
    sums,
    z.tuple([z.uuid(), z.number().refine((n) => Math.abs(n) > Math.PI)]),
    (all) => all.every(Boolean),
  ],
  [
    'a size given to a library',
    (rows) => _.chunk(rows.collect(), 40).length,
    z.int(),
    (batches) => batches < 2,
  ],
  [
    'a size given to a helper',
    (rows) => firstPage(rows.collect(), 25),
    z.int(),
    (page, rows) => page.length === rows.length,
  ],
])('finds %s', (_name, pipeline, schema, check) => {
  for (const seed of seeds) expect(pipeline).not.toHoldFor([schema], check, { seed });
});

test('seldom tries one primitive twice', () => {
  const tried = new Set();
  expect((n) => n / 100).toTransform({ from: z.int(), check: (_out, n) => tried.add(n), seed: 1 });
  expect(tried.size).toBeGreaterThan(90);
});
