import { test as propertyTest } from '@fast-check/vitest';
import fc from 'fast-check';
import { arbitraryOf, arbitraryRdd, arbitraryRows } from 'rddkit/property';
import { expect, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';

const sample = (arbitrary, numRuns = 200) => fc.sample(arbitrary, { seed: 1, numRuns });
const smallest = (...args) => fc.check(fc.property(...args), { seed: 1 }).counterexample;

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
});
const Chain = z.lazy(() => z.object({ next: Chain.nullable() }));

const FORMATS =
  'email uuid uuidv4 uuidv7 guid url httpUrl hostname emoji nanoid cuid cuid2 ulid xid ksuid ipv4 ipv6 cidrv4 cidrv6 base64 base64url e164 jwt hex'.split(
    ' ',
  );

test.each(
  Object.entries({
    ...Object.fromEntries(FORMATS.map((format) => [format, z[format]()])),
    iso: z.tuple([z.iso.date(), z.iso.time(), z.iso.datetime({ precision: 0 }), z.iso.duration()]),
    lengths: z.string().min(30).max(31),
    affixes: z.string().startsWith('a').includes('-').endsWith('z').lowercase().length(6),
    regex: z.string().regex(/^(?=.*\d)[a-f\d]{3,5}$/i),
    template: z.templateLiteral(['id-', z.int()]),
    numbers: z.tuple([
      z.number(),
      z.number().gt(0).lt(0.001),
      z.number().min(1e20),
      z.float32(),
      z.number().negative(),
    ]),
    multiples: z.tuple([
      z.int().gt(3).lt(11).multipleOf(5),
      z.number().multipleOf(0.05).min(1).max(2),
      z.uint32(),
    ]),
    bigints: z.tuple([z.bigint().gt(-7n).lt(0n).multipleOf(3n), z.int64()]),
    dates: z.date().min(new Date('2024-01-01')).max(new Date('2024-01-02')),
    atoms: z.tuple(
      [
        z.boolean(),
        z.literal([1, 'a']),
        z.enum(['x', 'y']),
        z.null(),
        z.undefined(),
        z.nan(),
        z.unknown(),
      ],
      z.int(),
    ),
    objects: z
      .strictObject({
        a: z.int().optional(),
        b: z.string().nullable(),
        c: z.int().default(4),
        d: z.never().optional(),
      })
      .readonly(),
    collections: z.tuple([
      z.array(z.int()).length(7),
      z.set(z.int().min(0).max(5)).min(4),
      z.map(z.string(), z.date()),
    ]),
    records: z.tuple([
      z.record(z.string(), z.int()),
      z.record(z.enum(['a', 'b']), z.int()),
      z.partialRecord(z.enum(['a']), z.int()),
    ]),
    unions: z.discriminatedUnion('is', [
      z.object({ is: z.literal('a') }),
      z.object({ is: z.literal('b'), n: z.union([z.int(), z.email()]) }),
    ]),
    intersections: z.tuple([
      z.object({ a: z.int() }).and(z.object({ b: z.string() })),
      z.int().min(0).and(z.int().max(9)),
    ]),
    refinements: z
      .object({ from: z.int().brand('from'), to: z.int() })
      .refine(({ from, to }) => from < to),
    recursion: z.tuple([Tree, Chain, z.json()]),
    mini: mini.object({
      name: mini.string().check(mini.minLength(2)),
      n: mini.optional(mini.int().check(mini.gte(5))),
    }),
  }),
)('%s: every value fits the schema, also while shrinking, and values vary', (_, schema) => {
  const arbitrary = arbitraryOf(schema);
  const values = [...sample(arbitrary), ...sample(arbitraryRows(schema), 20).flat()];
  expect(new Set(values.map((value) => fc.stringify(value))).size).toBeGreaterThan(1);
  smallest(arbitrary, (value) => values.push(value) < 0);
  expect(values.filter((value) => !schema.safeParse(value).success)).toEqual([]);
});

test('gives the output of transforms, pipes and defaults', () => {
  const schema = z.object({
    length: z.string().transform((text) => text.length),
    parsed: z.string().pipe(z.coerce.number().int().min(5).max(9)),
    filled: z.int().default(1),
  });
  const output = z.object({ length: z.int(), parsed: z.int().min(5).max(9), filled: z.int() });
  expect(sample(arbitraryOf(schema)).filter((value) => !output.safeParse(value).success)).toEqual(
    [],
  );
});

test('shrinks to the edge', () => {
  expect(
    smallest(arbitraryOf(z.object({ n: z.int().min(0), s: z.string() })), ({ n }) => n < 17),
  ).toEqual([{ n: 17, s: '' }]);
});

test.each([
  [
    '`a.b[0]`: its checks refused',
    z.object({
      a: z.object({ b: z.array(z.string().refine((s) => btoa(encodeURI(s)) === 'bmVlZGxl')) }),
    }),
  ],
  ['`f`: nothing says what', z.object({ f: z.instanceof(URL) })],
  ['no value lies within its bounds', z.int().min(2).max(1)],
  ['The schema is async', z.string().refine(async () => true)],
  ['no value of finite size', z.never()],
])('refuses at once: %s', (message, schema) => {
  expect(() => arbitraryOf(schema)).toThrow(message);
  expect(() => arbitraryOf(schema)).toThrow('overrides');
});

test('takes overrides', () => {
  const rare = z.string().refine((text) => text === 'needle');
  expect(
    sample(arbitraryOf(z.object({ rare }), { overrides: [[rare, fc.constant('needle')]] }), 1),
  ).toEqual([{ rare: 'needle' }]);
});

test.each([
  [
    'tuples',
    z.tuple([z.string(), z.int()]),
    z.tuple([z.string().min(1), z.date()]),
    ([key]) => key,
  ],
  ['fields', z.object({ n: z.int(), id: z.uuid() }), z.object({ id: z.uuid() }), ({ id }) => id],
  [
    'arbitraries',
    fc.record({ n: fc.integer(), id: fc.string({ minLength: 4 }) }),
    fc.record({ id: fc.string({ minLength: 4 }) }),
    ({ id }) => id,
  ],
])('keys in %s match, repeat and stand alone', (_, left, right, keyOf) => {
  const runs = sample(fc.tuple(arbitraryRows(left), arbitraryRows(right))).map((sides) =>
    sides.map((rows) => rows.map(keyOf)),
  );
  const share = (holds) => runs.filter(holds).length / runs.length;
  expect(share(([a, b]) => a.some((key) => b.includes(key)))).toBeGreaterThan(0.3);
  expect(share(([a, b]) => a.some((key) => !b.includes(key)))).toBeGreaterThan(0.3);
  expect(share(([a]) => new Set(a).size < a.length)).toBeGreaterThan(0.3);
});

test('RDDs come empty, with empty partitions and skewed, and shrink in rows and partitions', () => {
  const rdds = arbitraryRdd(z.int());
  const sizes = sample(rdds).map((rdd) =>
    rdd
      .glom()
      .map((rows) => rows.length)
      .collect(),
  );
  expect(sizes.some((all) => all.every((size) => size === 0))).toBe(true);
  expect(sizes.some((all) => all.includes(0) && Math.max(...all) > 8)).toBe(true);
  const [rdd] = smallest(
    rdds,
    (one) => one.isEmpty() || one.fold(1, (a, b) => a + b) === one.sum() + 2,
  );
  expect(fc.stringify(rdd)).toBe('sc.parallelize([0], 2)');
});

propertyTest.prop([arbitraryRdd(z.int()), arbitraryRdd(z.int())], { seed: 1 })(
  'RDDs of one run share a context',
  (left, right) => {
    expect(left.union(right).count()).toBe(left.count() + right.count());
  },
);
