import 'rddkit/vitest';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { isHeld, LIMITS } from '../../fixtures/planted/rules.ts';
import { Feedback } from '../../src/property/feedback.ts';
import { literalsIn } from '../../src/property/literals/collect.ts';
import { sealedPath } from '../../src/property/replay.ts';
import { messageOf } from '../support/messages.ts';

const seeds = [1, 2, 3];
const inputFailing = (from, check, seed) =>
  /const input = (.*);/.exec(
    messageOf(() => expect(check).toTransform({ from, to: z.literal(true) }, { seed })),
  )[1];

describe('literals', () => {
  const CODES = new Set(['x1', 'x2']);
  const RATES = new Map([['NOK', 11.75]]);
  const shared = new SparkContext().broadcast({ kinds: ['rare kind'] });
  class Scale {
    #most = 31.25;
    fits(kg) {
      return kg <= this.#most;
    }
  }
  const scale = new Scale();

  test.each([
    ['a product of constants', z.int(), (n) => n !== 45 * 60 * 1000, '2700000'],
    ['a solved comparison', z.int(), (n) => (n - 3) / 100 !== 77, '7703'],
    ['a neighbour', z.int(), (n) => n <= 90_210 || n > 90_211.5, '90211'],
    ['the next float', z.number(), (n) => !(n > 0.3 && n - 0.3 < 1e-16), '0.30000000000000004'],
    [
      'another case',
      z.string(),
      (text) => text.toLowerCase() !== 'void' || /[a-z]/.test(text),
      "'VOID'",
    ],
    ['a captured Set', z.string(), (text) => !CODES.has(text) || text < 'x2', "'x2'"],
    ['a captured Map', z.string(), (text) => !RATES.get(text), "'NOK'"],
    ['a broadcast', z.string(), (text) => !shared.value.kinds.includes(text), "'rare kind'"],
    ['a private field', z.number(), (kg) => !scale.fits(kg) || scale.fits(kg + 1e-9), '31.25'],
    ['an imported constant', z.int(), (n) => n !== LIMITS.daily, '48213'],
    ['an imported helper', z.string(), (text) => !isHeld(text), "'on hold'"],
    ['a mock', z.string(), vi.fn((text) => text !== 'mocked'), "'mocked'"],
    ['a pattern', z.string(), (text) => !/^REF-\d{3}$/.test(text), "'REF-000'"],
    [
      'a date',
      z.date(),
      (at) => +at !== Date.UTC(2031, 4, 17),
      "new Date('2031-05-17T00:00:00.000Z')",
    ],
    ['a part of an address', z.email(), (text) => !text.endsWith('@acme.org'), "'a@acme.org'"],
    ['a record’s key', z.record(z.string(), z.int()), (row) => row.vat === undefined, '{ vat: 0 }'],
    [
      'a group of a pattern',
      z.string(),
      (line) => /^id=(\d+);$/.exec(line)?.[1] !== '4711',
      "'id=4711;'",
    ],
    ['a cell of a line', z.string(), (line) => line.split('|')[2] !== 'WARN', "'||WARN'"],
    [
      'a fast-check arbitrary',
      fc.record({ n: fc.nat() }, { noNullPrototype: true }),
      ({ n }) => n !== 7001,
      '{ n: 7001 }',
    ],
  ])('come from %s', (_, from, check, input) => {
    expect(seeds.map((seed) => inputFailing(from, check, seed))).toEqual([input, input, input]);
  });

  test('go only to fields that accept them', () => {
    const isRefused = ({ n, text }) => n === 500 || n % 2 === 1 || text === 'much too long';
    const schema = z.object({ n: z.int().max(99).multipleOf(2), text: z.string().max(5) });
    const arbitrary = fc.record({
      n: fc.nat(40).map((n) => 2 * n),
      text: fc.string({ maxLength: 5 }),
    });
    for (const rows of [schema, arbitrary])
      expect((all) => all).toHoldFor([rows], (all) => !all.some(isRefused), { seed: 1 });
  });

  test('keep a filter from being vacuous, in the cluster check too', () => {
    const Order = z.object({ status: z.string(), cents: z.int() });
    const cancelled = (orders) => orders.filter(({ status }) => status === 'cancelled');
    expect(cancelled).toHoldFor([Order], (kept, all) => kept.length <= all.length, { seed: 1 });
    expect(cancelled).toBeClusterSafeFor([Order], { numRuns: 10 });
  });

  test('lengthen an input to a count in the pipeline, unless a maxLength is given', () => {
    const firstPage = (rows) => rows.take(30).length;
    expect(firstPage).not.toBeEquivalentTo((rows) => rows.length, [z.int()], { seed: 1 });
    expect(firstPage).toBeEquivalentTo((rows) => rows.length, [z.int()], {
      seed: 1,
      maxLength: 12,
    });
    expect((rows) => rows.union(rows)).toHoldFor([z.int()], (all) => all.length < 25, { seed: 1 });
  });

  test('leave out messages and what the code changes, and run no getter', () => {
    const seen = ['earlier'];
    const getter = vi.fn();
    const settings = Object.defineProperty({}, 'limit', { get: getter, enumerable: true });
    const fn = (row) => {
      seen.push(row);
      console.log('debugging');
      if (row > settings.limit) throw new Error('too large');
      return 'kept';
    };
    const found = literalsIn([fn]).filter(
      ({ isProperty, value }) => !isProperty && typeof value === 'string',
    );
    expect([found.map(({ value }) => value), getter.mock.calls]).toEqual([['kept'], []]);
  });
});

describe('feedback and replay', () => {
  // No literal says what gets through, so only varying the inputs that did makes the reducer merge often.
  const isRare = (n) => Math.abs(Math.sin(n)) > Math.cos(Math.PI / 60);
  const Row = z.tuple([z.uuid(), z.int().min(2000).max(900_000)]);
  const rareCounts = (rows) =>
    rows
      .filter(([, n]) => isRare(n))
      .mapValues(() => 1)
      .reduceByKey((a, b) => a + b);
  const Sale = z.tuple([z.string(), z.int().min(0).max(400)]);
  const large = (sales) => sales.reduceByKey((a, b) => a + b).filter(([, total]) => total >= 1000);
  const isAbove = (totals) => totals.every(([, total]) => total > 1000);
  const failure = (options, check = isAbove) =>
    messageOf(() => expect(large).toHoldFor([Sale], check, options));
  const evidence = (message) => message.replace(/Found after.*/, '');
  const replayIn = (message) => {
    const [, seed, path] = /seed: (-?\d+), path: '(.*)'/.exec(message);
    return { seed: Number(seed), path };
  };

  test('later runs go to the cases that are rarely reached', () => {
    const merges = () => {
      const outputs = [];
      for (const seed of seeds)
        expect(rareCounts).toHoldFor([Row], (counts) => outputs.push(counts), { seed });
      return outputs.filter((counts) => counts.some(([, n]) => n > 1)).length;
    };
    const guided = merges();
    const suggest = vi.spyOn(Feedback.prototype, 'suggest').mockReturnValue(undefined);
    const unguided = merges();
    suggest.mockRestore();
    expect(guided).toBeGreaterThan(2 * unguided);
  });

  test.each([1, 2, 3, 4, 5, 6])('seed %i gives one verdict, and its path replays it', (seed) => {
    const message = failure({ seed });
    expect(failure({ seed })).toBe(message);
    const check = vi.fn(isAbove);
    const replayed = failure({ ...replayIn(message), numRuns: 1 }, check);
    expect(evidence(replayed)).toBe(evidence(message));
    expect(replayIn(replayed)).toEqual(replayIn(message));
    expect(isAbove(check.mock.calls[0][0])).toBe(false);
  });

  test.each(['0', '0:0:1:1:1:1:2:2:30:56:82:82', '99999999999:3', sealedPath(1, '2:9999:9999:0')])(
    'the foreign path %s gives way to the whole search',
    (path) => {
      expect(failure({ seed: 1, path })).toBe(failure({ seed: 1 }));
      const check = vi.fn();
      expect(large).toHoldFor([Sale], check, { seed: 1, path });
      expect(check.mock.calls.length).toBeGreaterThanOrEqual(100);
      expect(() =>
        expect((rows) => rows.filter(() => false)).toHoldFor([Sale], check, { seed: 1, path }),
      ).toThrow('vacuous');
    },
  );
});
