import 'rddkit/vitest';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { messageOf } from '../support/messages.ts';

const same = (rows) => rows.map((row) => row);
const holds = (check, options = {}) =>
  expect(same).toHoldFor([z.int()], check, { seed: 1, ...options });

afterEach(() => void vi.restoreAllMocks());

describe('what a check returns', () => {
  test.each([
    ['returned 0.', (rows) => rows.length],
    ['returned NaN.', () => Number.NaN],
    ["returned ''.", () => ''],
    ['returned null.', () => 'a'.match(/b/)],
    ['a failed parse: ', (rows) => z.string().safeParse(rows)],
    ['a failed parse: ', (rows) => z.string()['~standard'].validate(rows)],
    ['a list with a failure in it: [false]', (rows) => rows.map((n) => n < 5)],
    ['an error: ', () => new Error('not thrown')],
  ])('fails: %s', (message, check) => {
    expect(() => holds(check)).toThrow(message);
    expect(() =>
      expect(Math.abs).toTransform({ from: z.int(), check: (n) => check(n ? [n] : []) }),
    ).toThrow('To replay it');
  });

  test.each([
    ['an iterator', function* () {}],
    ['a function', () => () => false],
    ['a list of promises', (rows) => rows.map(async () => false)],
  ])('is misuse, under .not too: %s', (what, check) => {
    expect(() => holds(check)).toThrow(`The check returned ${what}`);
    expect(() => expect(same).not.toHoldFor([z.int()], check)).toThrow(`returned ${what}`);
  });

  test.each([
    ['an assertion', (rows, input) => expect(rows).toEqual(input)],
    ['a chain', (rows) => expect(rows).to.be.an('array')],
    ['a list of them', (rows) => rows.map((n) => expect(n).to.be.a('number'))],
    ['a count', (rows) => [].push(rows)],
    ['a parse', (rows) => z.array(z.int()).safeParse(rows)],
  ])('passes: %s', (_, check) => holds(check));
});

describe('async work in a pipeline', () => {
  const later = async (n) => n;

  test.each([
    ['has not run: mapAsync', (rows) => rows.mapAsync(later)],
    ['has not run: mapAsync', (rows) => rows.mapAsync(later).count()],
    ['The pipeline is async', (rows) => rows.mapAsync(later).ready()],
    ['failed: the function returned a promise.', (rows) => rows.map(later)],
    ['returned an async iterable.', (rows) => rows.mapPartitions(async function* () {})],
  ])('is refused, with no advice that is refused too: %s', (cause, pipeline) => {
    for (const assertion of [
      () => expect(pipeline).toHoldFor([z.int()], () => true),
      () => expect(pipeline).not.toHoldFor([z.int()], () => true),
      () => expect(pipeline).toBeEquivalentTo((rows) => rows, [z.int()]),
    ]) {
      const message = messageOf(assertion);
      expect(message).toContain(cause);
      expect(message).toMatch(/synchronous and cannot wait for it.\n.*fc.asyncProperty/);
      expect(message).not.toMatch(/ready\(\)|collectAsync|mapPartitionsAsync/);
    }
  });

  test('keeps that advice in the cluster check, which can wait', () => {
    const counted = (rows) => rows.mapAsync(later).count();
    expect(() => expect(counted).toBeClusterSafeFor([z.int()])).toThrow('await rdd.ready()');
  });
});

describe('a TypeError in the test’s own function', () => {
  const broken = (rows) => rows.lenght.toFixed();

  test('is no counterexample for .not', () => {
    const refusal = /threw: Cannot read.*\.not does not take it/s;
    expect(() => expect(same).not.toHoldFor([z.int()], broken)).toThrow(refusal);
    expect(() => expect(same).not.toBeEquivalentTo(broken, [z.int()])).toThrow(refusal);
    expect(() => expect(String).not.toTransform({ from: z.int(), check: broken })).toThrow(refusal);
  });

  test('nor is a misspelt matcher', () => {
    const misspelt = (rows) => expect(rows).toEqaul([]);
    expect(() => expect(same).not.toHoldFor([z.int()], misspelt)).toThrow('toEqaul');
  });

  test('does not hide a real one, and fails a plain test with its input', () => {
    const startsSmall = (rows) => rows[0].valueOf() < 5;
    expect(same).not.toHoldFor([z.int()], startsSmall, { seed: 1 });
    expect(() => holds(broken)).toThrow('The smallest input');
  });
});

describe('`to` describes the output', () => {
  const Tree = z.object({
    size: z.coerce.number(),
    get parts() {
      return z.array(Tree);
    },
  });
  const List = z.lazy(() => z.object({ n: z.int().default(0), next: List.nullable() }));
  const Stamp = z.iso.date().transform((day) => ({ at: new Date(day) }));

  test.each([
    [z.coerce.date(), new Date(0), '1970-01-01'],
    [z.object({ n: z.int().prefault(1) }), { n: 2 }, {}],
    [z.array(z.int().catch(0)), [1], ['1']],
    [
      z
        .int()
        .default(1)
        .refine((n) => n > 0),
      1,
      0,
    ],
    [z.string().trim().toLowerCase(), 'a', 'A'],
    [z.string().min(3).pipe(z.string().max(4)), 'abc', 'ab'],
    [z.stringbool(), true, 'true'],
    [z.preprocess(Number, z.int()), 1, '1'],
    [z.string().transform(Number).pipe(z.int().min(3)), 3, 2],
    [Stamp, { at: new Date(0) }, '1970-01-01'],
    [Stamp.optional(), undefined, { at: 0 }],
    [z.object({ day: Stamp }), { day: { at: new Date(0) } }, {}],
    [z.email().transform((text) => text.toLowerCase()), 'a@b.co', 'a'],
    [z.union([z.null(), z.record(z.string(), z.coerce.number())]), { a: 1 }, { a: '1' }],
    [
      z.discriminatedUnion('is', [z.object({ is: z.literal(1), n: z.int().default(0) })]),
      { is: 1, n: 1 },
      { is: 1 },
    ],
    [Tree, { size: 1, parts: [] }, { size: 1, parts: [{ size: '1', parts: [] }] }],
    [List, { n: 1, next: null }, { n: 1, next: { next: null } }],
    [mini.tuple([mini._default(mini.int(), 1)]), [1], [undefined]],
  ])('schema %#', (to, right, wrong) => {
    const giving = (value) => expect(() => value).toTransform({ from: z.int(), to, numRuns: 2 });
    giving(right);
    expect(() => giving(wrong)).toThrow('outside `to`');
  });
});

describe('vacuity', () => {
  /** No literal leads to it, and about one run in 150 has such a row. */
  const rare = (rows) => rows.filter((n) => Math.abs(Math.sin(n)) < Math.exp(-2 * Math.PI));
  const Large = fc.noBias(fc.integer({ min: 1e8, max: 1e9 }).map((n) => n));

  test('is declared only after a longer search, whose failures replay', () => {
    const runs = [1, 2, 3, 4].map((seed) => {
      expect(rare).toHoldFor([Large], () => true, { seed, numRuns: 5, minLength: 12 });
      const failing = (more) =>
        messageOf(() =>
          expect(rare).toHoldFor([Large], (rows) => rows.length === 0, {
            seed,
            numRuns: 5,
            ...more,
          }),
        );
      const [, count, path] = /after ([\d,]+) runs?.*path: '(.*)'/.exec(failing());
      expect(failing({ path })).toContain(
        `Found after 1 run. To replay it, pass { seed: ${seed}, path: '${path}' }`,
      );
      return Number(count.replace(',', ''));
    });
    expect(Math.max(...runs)).toBeGreaterThan(100);
  });

  test('names a selector that fits no stage', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const stray = "In allowEmptyStages: No stage matches 'fliter'";
    const none = (rows) => rows.filter(() => false);
    const options = { allowEmptyStages: ['fliter'], maxLength: 1 };
    expect(() => expect(none).toHoldFor([z.int()], () => true, options)).toThrow(stray);
    holds(() => true, { allowEmptyStages: ['map'] });
    expect(warn).not.toHaveBeenCalled();
    holds(() => true, options);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(stray));
  });
});

describe('messages', () => {
  const Row = z.object({ id: z.int() });

  test('count the generators', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    expect(() => expect((a, b) => a.union(b)).toHoldFor([Row], () => true)).toThrow(
      'but got 1 generator. The pipeline takes 2 inputs.',
    );
    expect((...all) => all[1]).toHoldFor([Row, Row], () => true, { numRuns: 5 });
    expect(same).toHoldFor([Row, Row], () => true, { numRuns: 5 });
    expect(warn.mock.calls).toEqual([
      ['rddkit: toHoldFor got 2 generators, but the pipeline takes 1 input.'],
    ]);
  });

  test.each([
    ['[zod object schema]', () => expect(same).toHoldFor(Row, () => true)],
    ['[zod object schema]', () => expect(same).toHoldFor([Row], Row)],
    ['[zod object schema]', () => expect(String).toTransform(Row)],
    [
      '[[zod object schema], [fast-check arbitrary]]',
      () => expect(Math.max).toBeAssociative([Row, fc.nat()]),
    ],
    ['{ id: [zod number schema] }', () => expect(String).toTransform({ from: Row.shape })],
    ["a path such as '3:1:0', but got 5", () => holds(() => true, { path: 5 })],
  ])('show %s briefly', (shown, misuse) => {
    expect(messageOf(misuse)).toContain(shown);
  });

  test('replay with the lengths that were given', () => {
    expect(messageOf(() => holds(() => false, { minLength: 1, maxLength: 30 }))).toMatch(
      /path: '[\d:]+', minLength: 1, maxLength: 30 }$/,
    );
  });
});

describe('shrinking', () => {
  function effortOf(schema, isFine) {
    let runs = 0;
    const check = (rows) => ++runs > 0 && isFine(rows);
    const message = messageOf(() => expect(same).toHoldFor([schema], check, { seed: 2 }));
    return { runs, steps: /path: '(.*)'/.exec(message)[1].split(':').length };
  }

  test('is quick where fields accept each other’s values', () => {
    const Ids = z.object({ a: z.ksuid(), b: z.cuid2(), c: z.xid(), d: z.nanoid(), e: z.ulid() });
    expect(effortOf(Ids, (rows) => rows.length < 2).runs).toBeLessThan(1000);
  });

  test('has an end where it could go on and on', () => {
    const isShort = (rows) => rows.every((list) => new Set(list).size < 20);
    const { runs, steps } = effortOf(z.array(z.string()).min(60).max(300), isShort);
    expect(runs).toBeLessThanOrEqual(10_100);
    expect(steps).toBeLessThanOrEqual(152);
  });
});
