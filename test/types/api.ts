// Checked by tsc, never run.
import 'rddkit/vitest';
import fc from 'fast-check';
import { defineJob, type RDD, SparkContext } from 'rddkit';
import { arbitraryOf, arbitraryRdd } from 'rddkit/property';
import { expect, expectTypeOf } from 'vitest';
import { z } from 'zod';

const sc = new SparkContext();
const words = sc.parallelize(['a']);
const pairs = words.map((word) => [word, 1]);
const add = (a: number, b: number) => a + b;

expectTypeOf(sc.parallelize([['a', 1]]).collect()).toEqualTypeOf<[string, number][]>();
expectTypeOf(
  words.flatMap((line) => line.split(' ').map((word) => [word, 1])).first(),
).toEqualTypeOf<[string, number]>();
expectTypeOf(pairs.reduceByKey((a, b) => a + b).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(pairs.leftOuterJoin(words.keyBy(String)).first()).toEqualTypeOf<
  [string, [number, string | null]]
>();
expectTypeOf(pairs.groupWith(pairs, words.keyBy(String)).first()).toEqualTypeOf<
  [string, [number[], number[], string[]]]
>();
expectTypeOf(
  pairs
    .aggregateByKey(
      [0, 0],
      ([sum, count], n) => [sum + n, count + 1],
      (a) => a,
    )
    .first(),
).toEqualTypeOf<[string, [number, number]]>();
expectTypeOf(words.aggregate(0, (n, word) => n + word.length, add)).toEqualTypeOf<number>();
expectTypeOf(pairs.countByKey()).toEqualTypeOf<ReadonlyMap<string, number>>();
expectTypeOf(words.mapAsync(async (word) => [word, 1]).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(
  sc
    .parallelize([1, null])
    .filter((n) => n !== null)
    .sum(),
).toEqualTypeOf<number>();
expectTypeOf(sc.csvFile('a', { schema: z.object({ n: z.number() }) }).first()).toEqualTypeOf<{
  n: number;
}>();
expectTypeOf(sc.csvFile('a').first()).toEqualTypeOf<Record<string, string>>();
expectTypeOf(sc.accumulator(0).value).toEqualTypeOf<number>();
expectTypeOf(arbitraryOf(z.string().transform(Number))).toEqualTypeOf<fc.Arbitrary<number>>();
expectTypeOf(fc.sample(arbitraryRdd(fc.nat()))[0].first()).toEqualTypeOf<number>();

export const swap = <K, V>(rdd: RDD<[K, V]>): RDD<[V, K[]]> =>
  rdd.map(([key, value]): [V, K] => [value, key]).groupByKey();

// @ts-expect-error: these rows are not pairs
words.reduceByKey(add);
// @ts-expect-error: nor are these
words.map((word) => [word, 1, 2]).groupByKey();
// @ts-expect-error: the keys are of different types
pairs.join(sc.parallelize([[1, 1]]));
// @ts-expect-error: these rows are not numbers
words.sum();
// @ts-expect-error: there is no such counter
sc.counters('words').add('wrds');

const job = defineJob({
  args: z.object({ top: z.number().default(1), input: z.string() }),
  run: (_, { top }) => top,
});
expectTypeOf(job.run(sc, { input: 'a' })).toEqualTypeOf<number>();
// @ts-expect-error: the input is missing
job.run(sc, {});

const users = sc.parallelize([{ id: 1, tags: ['a'] }]);
expect(pairs).toHaveRows([['a', expect.any(Number)], { key: 'a', value: 1 }]);
expect(pairs).toHaveRows(pairs);
expect(users).toHaveRows([{ tags: [] }], { ignoreFields: ['id'] });
// @ts-expect-error: the values are numbers
expect(pairs).toHaveRows([['a', '1']]);
// @ts-expect-error: the id is missing
expect(users).toHaveRows([{ tags: [] }]);
// @ts-expect-error: there is no such option
expect(users).toHaveRows([], { tolerence: 1 });

const Mark = z.tuple([z.string(), z.int()]);
expect((marks: RDD<[string, number]>) => marks.values()).toHoldFor(
  [Mark, fc.nat()],
  (output, marks, numbers) => {
    expectTypeOf([output, marks[0], numbers] as const).toEqualTypeOf<
      readonly [number[], [string, number], number[]]
    >();
  },
);
