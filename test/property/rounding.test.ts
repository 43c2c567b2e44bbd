import 'rddkit/vitest';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

const add = (a, b) => a + b;
const sum = (numbers) => numbers.reduce(add, 0);
const between = (min, max) => z.number().min(min).max(max);
const at = z.int().min(1.6e12).max(1.8e12);
const Event = z.object({ at, end: at, share: between(0.1, 0.9) });
const Line = z.object({ k: z.int().min(0).max(3), q: z.int(), p: z.number() });
const mapping = (f) => (rows) => rows.map(f);

describe.each([1, 2, 3, 4])('seed %i', (seed) => {
  test.each([
    ['a sum', z.number(), (rdd) => rdd.sum(), sum],
    [
      'a mean of large whole numbers',
      z.int().min(0),
      (rdd) => rdd.mean(),
      (all) => sum(all) / all.length || 0,
    ],
    [
      'double entry',
      between(0, 100),
      (rdd) => rdd.union(rdd.map((n) => -n)).sum(),
      (all) => sum(all.flatMap((n) => [n, -n])),
    ],
    ['a sum of large whole numbers', z.int(), (rdd) => rdd.sum(), sum],
    [
      'a sum of products',
      Line,
      (rdd) => rdd.map(({ q, p }) => q * p).sum(),
      (lines) => sum(lines.map(({ q, p }) => q * p)),
    ],
    [
      'sums by key',
      Line,
      (rdd) =>
        rdd
          .map(({ k, q, p }) => [k, { total: q * p }])
          .reduceByKey((a, b) => ({ total: a.total + b.total })),
      (lines) =>
        [...new Set(lines.map(({ k }) => k))].map((key) => [
          key,
          { total: sum(lines.filter(({ k }) => k === key).map(({ q, p }) => q * p)) },
        ]),
    ],
    [
      'thirds of whole numbers that cancel',
      z.int().min(-50).max(50),
      (rdd) => rdd.map((n) => n / 3).sum(),
      (numbers) => sum(numbers) / 3,
    ],
    [
      'a balance of two fields',
      z.object({ credit: between(0, 1e9), debit: between(0, 1e9) }),
      (rdd) => rdd.map((row) => row.credit).sum() - rdd.map((row) => row.debit).sum(),
      (rows) => sum(rows.map((row) => row.credit - row.debit)),
    ],
    [
      'a variance by two formulas',
      between(1, 100),
      (rdd) => (rdd.isEmpty() ? 0 : rdd.variance()),
      (all) => sum(all.map((n) => n * n)) / all.length - (sum(all) / all.length) ** 2 || 0,
    ],
  ])('%s is forgiven', (_, schema, pipeline, reference) => {
    expect(pipeline).toBeEquivalentTo(reference, [schema], { seed });
  });

  test.each([
    ['beside a timestamp', ({ share }) => 1 - share, ({ share }) => share],
    ['in a row with one', (e) => ({ ...e, share: e.share + 1e-7 }), (e) => e],
    ['of a millisecond', (e) => e.at + 1.5, (e) => e.at + 0.5],
    ['in a duration', (e) => (e.end - e.at + 1) / 1000, (e) => (e.end - e.at) / 1000],
    [
      'in a choice by timestamp',
      (e) => (e.at % 2 ? e.share : 0.5) + 1e-6,
      (e) => (e.at % 2 ? e.share : 0.5),
    ],
    ['in rounding a half', (e) => Math.floor(e.at / 2) / 1e3, (e) => Math.round(e.at / 2) / 1e3],
    ['in tiny numbers', (e) => e.share * 1e-20, (e) => e.share * 2e-20],
  ])('an error %s is found', (_, wrong, right) => {
    expect(mapping(wrong)).not.toBeEquivalentTo(mapping(right), [Event], { seed });
  });

  test('whole numbers below 2^53 are exact', () => {
    const micros = z.int().min(1.6e15).max(1.8e15);
    expect(mapping((n) => n + 1)).not.toBeEquivalentTo((all) => all, [micros], { seed });
    const Span = z.tuple([micros, micros, between(0, 1)]);
    expect(mapping(([a, b]) => b - a + 1)).not.toBeEquivalentTo(
      mapping(([a, b]) => b - a),
      [Span],
      { seed },
    );
    expect(add).not.toHaveIdentity(1, micros, { seed });
  });

  test('a product that underflows is associative', () => {
    expect((a, b) => a * b).toBeAssociative(z.number(), { seed });
  });

  test('laws judge each field by its own numbers', () => {
    const merge = (share) => (a, b) => ({
      at: Math.max(a.at, b.at),
      share: share(a.share, b.share),
    });
    expect(merge((a) => a)).not.toBeCommutative(Event, { seed });
    expect(merge((a, b) => (a + b) / 2)).not.toBeAssociative(Event, { seed });
    expect(merge(add)).toBeAssociative(z.object({ at, share: z.number() }), { seed });
    const vectors = z.tuple([z.number(), z.number()]).transform((pair) => Float64Array.from(pair));
    expect((a, b) => a.map((n, i) => n + b[i])).toBeAssociative(vectors, { seed });
  });
});

test('halves that are lost beside a large whole number are forgiven', () => {
  expect(add).toBeAssociative(fc.constantFrom(6031945439673420, 7.5), { seed: 1 });
});

describe('the cluster check', () => {
  test('forgives a sum that cancels, also of numbers that were parsed', () => {
    const texts = ['1e15', '0.1', '0.2', '-1e15', '0.3', '-0.6'];
    expect((sc) => sc.parallelize(texts).map(Number).sum()).toBeClusterSafe();
  });

  test('forgives a long sum of equal prices, and the figures of stats()', () => {
    expect((sc) => sc.parallelize(Array(2500).fill(19.99)).sum()).toBeClusterSafe();
    expect((sc) => sc.parallelize([9, 4, 7].map((n) => 1.7e12 + n)).stats()).toBeClusterSafe();
  });

  test('tells two large ids apart', () => {
    const ids = new SparkContext().parallelize([1, 5].map((n) => ['a', 9e15 + n]));
    expect(ids.reduceByKey((first) => first)).not.toBeClusterSafe();
  });

  test('sees a small difference beside a timestamp', () => {
    const rows = [1e-7, 3e-7, 8e-7].map((rate) => ['a', { at: 1.7e12, rate }]);
    const means = new SparkContext()
      .parallelize(rows)
      .reduceByKey((a, b) => ({ at: a.at, rate: (a.rate + b.rate) / 2 }));
    expect(() => expect(means).toBeClusterSafe()).toThrow('not associative');
  });
});
