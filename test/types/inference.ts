// Checked by tsc, never run.
import { type RDD, SparkContext } from 'rddkit';
import { expectTypeOf } from 'vitest';

const sc = new SparkContext();
const words = sc.parallelize(['a']);
const pairs = words.map((word) => [word, word.length]);
const add = (a: number, b: number) => a + b;

// A tuple inside a pair
type Tally = [sum: number, count: number];
const addUp = (a: Tally, b: Tally): Tally => [a[0] + b[0], a[1] + b[1]];
const tallies = words.map((word) => [word, [word.length, 1]]);
const mixed = words.map((word) => [word, [word, 1]]);
expectTypeOf(tallies.reduceByKey(addUp).first()).toEqualTypeOf<[string, Tally]>();
expectTypeOf(tallies.foldByKey([0, 0], addUp).first()).toEqualTypeOf<[string, Tally]>();
expectTypeOf(tallies.reduceByKeyLocally(addUp)).toEqualTypeOf<ReadonlyMap<string, Tally>>();
tallies.reduceByKey((a: Tally, b: Tally): Tally => [a[0] + b[0], a[1] + b[1]]);
tallies.reduceByKey((a: Tally, b: Tally) => [a[0] + b[0], a[1] + b[1]]);
tallies.reduceByKey((a: Readonly<Tally>, _: Readonly<Tally>) => a);
tallies.reduceByKey(([a, b], [c, d]) => [a + c, b + d]);
mixed.reduceByKey((a: [string, number], _: [string, number]) => a);
expectTypeOf(tallies.reduceByKey((a, b) => [...a, ...b]).first()).toEqualTypeOf<
  [string, number[]]
>();
// @ts-expect-error: the values hold a string
mixed.reduceByKey(addUp);
// @ts-expect-error: the values are no lists
pairs.reduceByKey(addUp);
// @ts-expect-error: the values have three items
pairs.mapValues((n) => [n, n, n]).reduceByKey(addUp);
// @ts-expect-error: the values are lists
tallies.reduceByKey(add);

// A list that starts with one value
const spread = pairs.combineByKey(
  (n) => [n],
  (list, n) => [...list, n],
  (a, b) => [...a, ...b],
);
const joined = pairs.combineByKey(
  (n) => [n],
  (list, n) => list.concat(n),
  (a, b) => a.concat(b),
);
const pushed = pairs.combineByKey(
  (n) => [n],
  (list, n) => {
    list.push(n);
    return list;
  },
  (a, b) => {
    a.push(...b);
    return a;
  },
);
const named = pairs.combineByKey(
  (n) => [n],
  (list: number[], n: number) => [...list, n],
  (a: number[], b: number[]) => [...a, ...b],
);
const once = pairs.combineByKey(
  (n) => [n],
  (list, n) => (list.includes(n) ? list : [...list, n]),
  (a, b) => [...new Set([...a, ...b])],
);
expectTypeOf(spread.first()).toEqualTypeOf<[string, number[]]>();
expectTypeOf(joined.first()).toEqualTypeOf<[string, number[]]>();
expectTypeOf(pushed.first()).toEqualTypeOf<[string, number[]]>();
expectTypeOf(named.first()).toEqualTypeOf<[string, number[]]>();
expectTypeOf(once.first()).toEqualTypeOf<[string, number[]]>();
const means = pairs.combineByKey(
  (n) => [n, 1],
  ([sum, count], n) => [sum + n, count + 1],
  addUp,
);
expectTypeOf(means.first()).toExtend<[string, Tally]>();
expectTypeOf(
  pairs
    .combineByKey(
      () => 1,
      (n) => n + 1,
      add,
    )
    .first(),
).toEqualTypeOf<[string, number]>();
expectTypeOf(
  pairs
    .combineByKey(
      (n) => new Set([n]),
      (set, n) => set.add(n),
      (a) => a,
    )
    .first(),
).toEqualTypeOf<[string, Set<number>]>();
export const boxed: RDD<[string, [number]]> = pairs.combineByKey(
  (n) => [n],
  ([sum], n) => [sum + n],
  ([a], [b]) => [a + b],
);
export const explicit = pairs.combineByKey<number[]>(
  (n) => [n],
  (list, n) => [...list, n],
  (a, b) => [...a, ...b],
);
export const pick = <V>(rdd: RDD<[string, V]>, better: (a: V, b: V) => V): RDD<[string, V]> =>
  rdd
    .combineByKey(
      (v) => v,
      (a, v) => better(a, v),
      better,
    )
    .reduceByKey((a, b) => better(a, b));
pairs.combineByKey(
  (n) => [n],
  // @ts-expect-error: the list holds numbers
  (list, n) => [...list, String(n)],
  (a) => a,
);

// Sums of literals
const flags = pairs.mapValues((n) => (n ? 1 : 0));
const ones = words.map((word) => [word, 1] as const);
expectTypeOf(flags.reduceByKey((a, b) => a + b).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(ones.reduceByKey((a, b) => a + b).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(ones.reduceByKey(add).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(ones.foldByKey(0, (a, b) => a + b).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(flags.foldByKey(0, add).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(flags.reduceByKeyLocally(add)).toEqualTypeOf<ReadonlyMap<string, number>>();
expectTypeOf(flags.values().reduce((a, b) => a + b)).toEqualTypeOf<number>();
expectTypeOf(flags.values().treeReduce(add)).toEqualTypeOf<number>();
expectTypeOf(ones.values().fold(0, (a, b) => a + b)).toEqualTypeOf<number>();
expectTypeOf(flags.values().sum()).toEqualTypeOf<number>();
expectTypeOf(
  flags
    .combineByKey(
      (n) => n,
      (a, n) => a + n,
      (a, b) => a + b,
    )
    .first(),
).toEqualTypeOf<[string, number]>();
expectTypeOf(flags.combineByKey((n) => n, add, add).first()).toEqualTypeOf<[string, number]>();
expectTypeOf(flags.aggregateByKey(0, (a, n) => a + n, add).first()).toEqualTypeOf<
  [string, number]
>();
pairs.mapValues((n) => [n ? 1 : 0, 1]).reduceByKey(addUp);
pairs.mapValues((n) => [n ? 1 : 0, 1]).reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]]);
words
  .map((word) => [word, [word.length, 1]] as const)
  .reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]]);
words.map((word) => [word, [word.length, 1]] as const).reduceByKey(addUp);
pairs.mapValues(() => ({ n: 1 }) as const).reduceByKey((a, b) => ({ n: a.n + b.n }));
expectTypeOf(flags.reduceByKey((a, b) => a || b).first()).toEqualTypeOf<[string, 0 | 1]>();
// @ts-expect-error: text is no sum
flags.reduceByKey((a, b) => `${a}${b}`);

// Keys of which one is narrower
enum Colour {
  Red = 'red',
}
enum Size {
  Small = 'small',
}
const coloured = sc.parallelize<[Colour, boolean]>([]);
expectTypeOf(coloured.join(pairs).first()).toEqualTypeOf<[Colour, [boolean, number]]>();
expectTypeOf(pairs.join(coloured).first()).toEqualTypeOf<[string, [number, boolean]]>();
expectTypeOf(coloured.leftOuterJoin(pairs).first()).toEqualTypeOf<
  [Colour, [boolean, number | null]]
>();
expectTypeOf(coloured.rightOuterJoin(pairs).first()[0]).toEqualTypeOf<string>();
expectTypeOf(coloured.fullOuterJoin(pairs).first()[0]).toEqualTypeOf<string>();
expectTypeOf(coloured.cogroup(pairs).first()).toEqualTypeOf<[string, [boolean[], number[]]]>();
expectTypeOf(coloured.groupWith(pairs).first()).toEqualTypeOf<[string, [boolean[], number[]]]>();
expectTypeOf(coloured.subtractByKey(pairs).first()).toEqualTypeOf<[Colour, boolean]>();
sc.parallelize<['a' | 'b', number]>([]).join(pairs);
expectTypeOf(coloured.keys().subtract(words).intersection(words).first()).toEqualTypeOf<Colour>();
// @ts-expect-error: words are no numbers
words.subtract(sc.range(1));
// @ts-expect-error: no colour is a size
coloured.join(sc.parallelize<[Size, number]>([]));
// @ts-expect-error: nor a number
coloured.cogroup(sc.parallelize([[1, 1]]));
// @ts-expect-error: here too
coloured.groupWith(sc.parallelize([[1, 1]]));

// A partition
words.mapPartitions((rows) => {
  expectTypeOf(rows.next().value).toEqualTypeOf<string | undefined>();
  return rows;
});
words.mapPartitions((rows: Iterable<string>) => rows);
