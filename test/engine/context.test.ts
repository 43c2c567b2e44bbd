import 'rddkit/vitest';
import { SparkConf, SparkContext, TaskContext } from 'rddkit';
import { describe, expect, onTestFinished, test, vi } from 'vitest';

const add = (a, b) => a + b;

describe('SparkConf', () => {
  test('holds settings as text, in order', () => {
    const conf = new SparkConf()
      .setAppName('x')
      .set('a', 1)
      .setIfMissing('a', 2)
      .setAll([['b', true]]);
    expect(conf.toDebugString()).toBe('spark.app.name=x\na=1\nb=true');
    expect([conf.get('a'), conf.get('c'), conf.get('c', ''), conf.contains('c')]).toEqual([
      '1',
      null,
      '',
      false,
    ]);
    expect(conf).not.toEqual(new SparkConf());
  });

  test.each([
    [() => new SparkConf({ a: 1 }), 'go to set or setAll'],
    [() => new SparkConf().set('a'), 'a needs a string, a number or a boolean, but got undefined'],
    [() => new SparkConf().setAll(['ab']), 'pairs of a name and a value'],
    [() => new SparkConf().setAppName('a', 'b'), "would ignore 'b'"],
  ])('refuses %s', (misuse, message) => {
    expect(misuse).toThrow(message);
  });
});

describe('a context', () => {
  const conf = new SparkConf().setMaster('local[2]').setAppName('a').set('shop.region', 'eu');

  test.each([
    [[], ['local[4]', 'rddkit', 4]],
    [
      ['local', 'b'],
      ['local', 'b', 1],
    ],
    [[conf], ['local[2]', 'a', 2]],
    [[{ conf, master: 'local[3]', appName: 'b' }], ['local[3]', 'b', 3]],
    [[{ conf: { 'spark.default.parallelism': 5 } }], ['local[4]', 'rddkit', 5]],
  ])('from %j', (args, expected) => {
    const sc = new SparkContext(...args);
    expect([sc.master, sc.appName, sc.defaultParallelism]).toEqual(expected);
    expect(sc.getConf().get('spark.app.name')).toBe(sc.appName);
  });

  test('keeps a copy of its settings', () => {
    const own = new SparkConf().set('a', 1);
    const sc = new SparkContext(own);
    own.set('a', 2);
    sc.getConf().set('a', 3);
    expect(sc.getConf().get('a')).toBe('1');
  });

  test('gives spark.default.parallelism to shuffles, as PySpark 4.3.0 does', () => {
    const sc = new SparkContext({ conf: { 'spark.default.parallelism': 3 } });
    const pairs = sc.parallelize(
      [
        [1, 1],
        [2, 2],
      ],
      5,
    );
    const shuffled = [
      pairs.join(pairs),
      pairs.sortByKey(),
      pairs.partitionBy(2).reduceByKey(add),
      pairs.distinct(7),
    ];
    expect(shuffled.map((rdd) => rdd.getNumPartitions())).toEqual([3, 3, 3, 7]);
  });

  test.each([
    [() => new SparkContext('local', 'a', '/opt/spark'), 'nothing after master and appName'],
    [() => new SparkContext('local', { files: {} }), 'a string for appName'],
    [() => new SparkContext({ appName: 'a' }, 'b'), 'an appName twice'],
    [() => new SparkContext(new SparkConf().setMaster('yarn')), 'use rddkit submit --master'],
    [
      () => new SparkContext({ conf: { 'spark.default.parallelism': '' } }),
      'parallelism needs a whole number',
    ],
    [
      () => new SparkContext({ conf: { 'spark.hadoop.a': 1 } }),
      'spark.hadoop.a works only on Spark',
    ],
    [() => new SparkContext({ conf: { 'spark.executorEnv.A': 1 } }), 'Set process.env'],
    [() => new SparkContext().setLogLevel('loud'), 'one of ALL, TRACE'],
    [() => new SparkContext().textFile('a', 1, false), 'use_unicode cannot be false'],
    [() => new SparkContext().wholeTextFiles('a', 1, false), 'use_unicode cannot be false'],
  ])('refuses %s', (misuse, message) => {
    expect(misuse).toThrow(message);
  });

  test('getOrCreate warns of just what it cannot give', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const sc = new SparkContext({ conf, files: { a: 'x' } });
    expect(SparkContext.getOrCreate({ conf, files: { a: 'x' } })).toBe(sc);
    expect(SparkContext.getOrCreate({ master: 'local[2]', appName: 'b', files: {} })).toBe(sc);
    expect(warn.mock.calls).toEqual([
      ['getOrCreate found a SparkContext, so these have no effect: spark.app.name, files.'],
    ]);
  });

  test('is stopped when it is disposed of', () => {
    const sc = new SparkContext();
    sc[Symbol.dispose]();
    expect(() => sc.range(1)).toThrow('was stopped');
  });
});

describe('TaskContext', () => {
  const sc = new SparkContext();
  const ids = sc.range(0, 4, 1, 4).map(() => TaskContext.get().partitionId());

  test('gives the partitions that PySpark 4.3.0 does', () => {
    expect(ids.collect()).toEqual([0, 1, 2, 3]);
    expect(ids.coalesce(2).collect()).toEqual([0, 0, 1, 1]);
    expect(sc.parallelize([], 4).union(ids).collect()).toEqual([4, 5, 6, 7]);
    expect(ids.repartition(1).collect()).toEqual([0, 1, 2, 3]);
  });

  test('is there on the fast path and after an await, but not on the driver', async () => {
    const many = sc.range(0, 10_000, 1, 2).map(() => TaskContext.get().partitionId());
    const later = sc.range(0, 2, 1, 2).mapAsync(async () => {
      await new Promise((done) => setTimeout(done));
      return [TaskContext.get().partitionId(), TaskContext.get().attemptNumber()];
    });
    expect(many.sum()).toBe(5000);
    expect(await later.collectAsync()).toEqual([
      [0, 0],
      [1, 0],
    ]);
    expect(TaskContext.get()).toBeNull();
  });

  test('works under a matcher, whose failure leads back to the right row', () => {
    expect(ids).toHaveRows([0, 1, 2, 3]);
    expect(() => expect(ids).toHaveRows([0, 1, 2])).toThrow(/3 came from\n +range +3/);
  });
});

test('the cluster check allows TaskContext, but not rows that hold the partition, nor the context', () => {
  const sc = new SparkContext();
  const check = (f) => () => expect(sc.range(5).map(f)).toBeClusterSafe();
  expect(check((n) => n + TaskContext.get().attemptNumber())).not.toThrow();
  expect(check((n) => [n, TaskContext.get().partitionId()])).toThrow('keep partitionId() out');
  expect(check(() => sc.appName)).toThrow('a SparkContext');
});
