import { SparkContext, TaskError } from 'rddkit';
import { expect, test } from 'vitest';
import { errorOf, messageOf } from '../support/messages.ts';

const sc = new SparkContext();
const numbers = sc.parallelize([1, 2, 3], 3);
const pairs = sc.parallelize(
  [
    ['a', 1],
    ['a', 2],
  ],
  2,
);
const cause = new RangeError('too big');
function check(n) {
  if (n > 1) throw cause;
  return n;
}

test('a TaskError gives the stage, partition, row, cause and line, and the context lives on', () => {
  const failing = numbers.map(check).map(String);
  const error = errorOf(() => failing.collect());
  expect(error).toBeInstanceOf(TaskError);
  expect(error).toMatchObject({
    name: 'TaskError',
    stage: 'map(check)',
    partition: 1,
    row: 2,
    cause,
  });
  expect(error.message).toMatch(
    /^map\(check\) failed: too big\n {2}row: +2\n {2}partition: +1\n {2}defined at: test\/engine\/errors.test.ts:\d+$/,
  );
  expect(numbers.count()).toBe(3);
});

test.each([
  ['filter(check)', 2, () => numbers.filter(check).count()],
  ['sortBy(check)', 2, () => numbers.sortBy(check).count()],
  ['named', 2, () => numbers.map(check).setName('named').distinct().count()],
  ['reduceByKey', ['a', 2], () => pairs.reduceByKey((_, b) => check(b)).count()],
  ['reduce', 2, () => numbers.reduce((_, b) => check(b))],
  ['foreach(check)', 2, () => numbers.foreach(check)],
  ['mapPartitions', 2, () => numbers.mapPartitions((rows) => Array.from(rows, check)).count()],
  [
    'map(check)',
    2,
    () =>
      numbers
        .map(check.bind(null))
        .mapPartitions((rows) => [...rows])
        .count(),
  ],
])('%s is blamed', (stage, row, run) => {
  expect(errorOf(run)).toMatchObject({ stage, row, cause });
});

test.each(['map', 'filter', 'flatMap', 'keyBy', 'sortBy', 'mapPartitions', 'foreach'])(
  '%s refuses a promise',
  (method) => {
    expect(() => numbers[method](async () => check(2)).count()).toThrow('mapAsync');
  },
);

test.each(['keys', 'groupByKey', 'sortByKey', 'countByKey', 'collectAsMap'])(
  '%s refuses rows that are not pairs',
  (method) => {
    expect(() => numbers[method]().count()).toThrow(
      `${method} failed: it needs [key, value] pairs, but got 1`,
    );
  },
);

const total = sc.accumulator(0);
test.each([
  [
    'An RDD or SparkContext was used (count) inside a task',
    () => numbers.foreach(() => pairs.count()),
  ],
  [
    'An RDD or SparkContext was used (range) inside a task',
    () => numbers.foreach(() => sc.range(1)),
  ],
  ['An accumulator was read inside a task', () => numbers.foreach(() => total.value)],
  ['can be read only once', () => numbers.mapPartitions((rows) => [...rows, ...rows]).count()],
  ['can be read only once', () => numbers.foreachPartition((rows) => [...rows, ...rows])],
  ['an RDD of another SparkContext', () => numbers.union(new SparkContext().range(1))],
  ['a whole number of at least 1 for the partition count, but got 0', () => numbers.repartition(0)],
  ['for the partition count, but got 1.5', () => sc.parallelize([], 1.5)],
  ['at most 1000000 partitions', () => pairs.groupByKey(1e9)],
  ['the same number of partitions, not 3 and 2', () => numbers.zip(pairs)],
  ['the left side has more', () => numbers.zip(numbers.filter((n) => n > 1)).count()],
  ['must return an array or another iterable, not 1', () => numbers.flatMap((n) => n).count()],
  ['must return a whole number', () => pairs.partitionBy(2, (key) => key).count()],
  ["it needs numbers, but got '1'", () => numbers.map(String).sum()],
  ['first needs at least one row', () => sc.emptyRDD().first()],
  ['map needs a function, but got undefined', () => numbers.map()],
  ['true or false for ascending, but got 2', () => numbers.sortBy(String, 2)],
  ["has no option 'mastr'", () => new SparkContext({ mastr: 'local' })],
  ["as its master, but got 'yarn'", () => new SparkContext('yarn')],
  ["no counter named 'b'", () => sc.counters('a').add('b')],
  ['exit code 1', () => numbers.pipe('false', {}, true).count()],
  ["could not run 'no-such-program'", () => numbers.pipe('no-such-program').count()],
])('%s', (message, run) => {
  expect(messageOf(run)).toContain(message);
});

test('a function may take a row by hand and loop over the rest, also of an empty partition', () => {
  const skipFirst = (rows) => {
    const iterator = rows[Symbol.iterator]();
    iterator.next();
    return iterator;
  };
  expect(
    sc.parallelize([1, 2], 1).union(sc.parallelize([])).mapPartitions(skipFirst).collect(),
  ).toEqual([2]);
});

test('pipe passes words to no shell', () => {
  expect(sc.range(0, 1, 1, 1).pipe(`echo '$HOME;' "a  b" *`).collect()).toEqual(['$HOME; a  b *']);
});
