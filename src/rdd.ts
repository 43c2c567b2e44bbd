import type { SparkContext } from './context.ts';
import {
  collect,
  forEach,
  gather,
  iterate,
  lookUp,
  onlyRow,
  take,
  takeSample,
  top,
} from './engine/actions/rows.ts';
import type { Run } from './engine/actions/run.ts';
import type { StatCounter } from './engine/actions/stat-counter.ts';
import { histogram, stats } from './engine/actions/statistics.ts';
import {
  aggregate,
  checkApproximation,
  countDistinct,
  counts,
  reduce,
  reduceByKeyLocally,
  total,
} from './engine/actions/totals.ts';
import type { ShuffleOperation } from './engine/operations/definitions.ts';
import type { Edge } from './engine/operations/histogram.ts';
import { labelOf } from './engine/origins/labels.ts';
import { statedParallelism } from './engine/plan/application.ts';
import type { Action } from './engine/plan/backend.ts';
import type {
  CsvSaveOptions,
  RowSaveOptions,
  SaveOptions,
  SaveSpec,
  StoredSaveOptions,
} from './engine/plan/files.ts';
import { layoutOf } from './engine/plan/layout.ts';
import { markCheckpoint, markNamed, markPersisted, storageLevelOf } from './engine/plan/marks.ts';
import type { NodeBody, PlanNode } from './engine/plan/nodes.ts';
import type {
  IfStartsList,
  Key,
  ListFrom,
  Merge,
  Pair,
  PartitionFunc,
  PartitionRows,
  Row,
  TupleMerge,
  Value,
  Widened,
  WideningMerge,
  Zero,
} from './engine/plan/row-types.ts';
import { type StageSelector, selectStage } from './engine/plan/selectors.ts';
import { HANDLE, type Handle, type Session } from './engine/plan/session.ts';
import {
  applying,
  coalescing,
  combining,
  inputNode,
  mappingAsync,
  narrow,
  piping,
  sampling,
  samplingByKey,
  shuffling,
  sorting,
  splitting,
  uniting,
  zipping,
} from './engine/plan/stages.ts';
import { StorageLevel } from './engine/plan/storage-level.ts';
import { treeText } from './engine/plan/tree-text.ts';
import { lineageOf } from './engine/plan/walk.ts';
import { saveSpec } from './io/specs.ts';
import { aBoolean, aFunction, anInteger } from './support/checks/arguments.ts';
import { refuseSurplusArguments } from './support/checks/surplus.ts';
import { NotAList, SHOWN } from './values/shown.ts';
import { valueMap } from './values/value-map.ts';
import { type TraceOptions, trace } from './views/trace/trace.ts';

/**
 * Rows in partitions, and the recipe that makes them. A transformation returns a new RDD and runs
 * nothing; an action computes a result from the sources.
 */
export class RDD<out T> extends NotAList {
  readonly #context: SparkContext;
  readonly #session: Session;
  readonly #node: PlanNode;
  /** @internal */
  readonly [SHOWN]: { readonly stage: number };

  /** @internal */
  constructor(context: SparkContext, session: Session, node: PlanNode) {
    super();
    this.#context = context;
    this.#session = session;
    this.#node = node;
    this[SHOWN] = { stage: node.id };
  }

  // Row by row

  /**
   * Applies a function to each row. No shuffle; keeps order.
   * @example
   * sc.parallelize([1, 2]).map((n) => n * 10).collect(); // => [10, 20]
   */
  map<U extends Row>(f: (row: T) => U, preservesPartitioning = false): RDD<U> {
    return this.#then('map', applying('map', f, preservesPartitioning), f);
  }

  /**
   * Replaces each row by the items that a function returns for it. No shuffle; keeps order.
   * @example
   * sc.parallelize(['a b', 'c']).flatMap((line) => line.split(' ')).collect(); // => ['a', 'b', 'c']
   */
  flatMap<U extends Row>(f: (row: T) => Iterable<U>, preservesPartitioning = false): RDD<U> {
    return this.#then('flatMap', applying('flatMap', f, preservesPartitioning), f);
  }

  /**
   * Keeps the rows for which a function returns a truthy value. No shuffle; keeps order.
   * @example
   * sc.range(5).filter((n) => n % 2 === 0).collect(); // => [0, 2, 4]
   */
  filter<U extends T>(f: (row: T) => row is U): RDD<U>;
  filter(f: (row: T) => unknown): RDD<T>;
  filter(f: (row: T) => unknown): RDD<T> {
    return this.#then('filter', applying('filter', f, true), f);
  }

  /**
   * Pairs each row with a key made from it. No shuffle; keeps order.
   * @example
   * sc.parallelize(['ox']).keyBy((word) => word.length).collect(); // => [[2, 'ox']]
   */
  keyBy<K extends Row>(f: (row: T) => K): RDD<[K, T]> {
    return this.#then('keyBy', applying('keyBy', f, false), f);
  }

  /**
   * The key of each pair. No shuffle; keeps order.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).keys().collect(); // => ['a', 'b', 'a']
   */
  keys(this: RDD<Pair>): RDD<Key<T>> {
    return this.#then('keys', narrow({ op: 'keys' }));
  }

  /**
   * The value of each pair. No shuffle; keeps order.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).values().collect(); // => [1, 2, 3]
   */
  values(this: RDD<Pair>): RDD<Value<T>> {
    return this.#then('values', narrow({ op: 'values' }));
  }

  /**
   * Applies a function to the key of each pair. No shuffle; keeps order.
   * @example
   * sc.parallelize([['A', 1]]).mapKeys((key) => key.toLowerCase()).collect(); // => [['a', 1]]
   */
  mapKeys<K extends Row>(this: RDD<Pair>, f: (key: Key<T>) => K): RDD<[K, Value<T>]> {
    return this.#then('mapKeys', applying('mapKeys', f, false), f);
  }

  /**
   * Applies a function to the value of each pair, and keeps the partitioner. No shuffle; keeps
   * order.
   * @example
   * sc.parallelize([['a', 1]]).mapValues((n) => n + 1).collect(); // => [['a', 2]]
   */
  mapValues<U extends Row>(this: RDD<Pair>, f: (value: Value<T>) => U): RDD<[Key<T>, U]> {
    return this.#then('mapValues', applying('mapValues', f, true), f);
  }

  /**
   * Pairs each key with every item that a function returns for its value. No shuffle; keeps order.
   * @example
   * sc.parallelize([['a', [1, 2]]]).flatMapValues((list) => list).collect(); // => [['a', 1], ['a', 2]]
   */
  flatMapValues<U extends Row>(
    this: RDD<Pair>,
    f: (value: Value<T>) => Iterable<U>,
  ): RDD<[Key<T>, U]> {
    return this.#then('flatMapValues', applying('flatMapValues', f, true), f);
  }

  /**
   * Pairs each row with its position. The input is computed once more, to count it. No shuffle;
   * keeps order.
   * @example
   * sc.parallelize(['a', 'b']).zipWithIndex().collect(); // => [['a', 0], ['b', 1]]
   */
  zipWithIndex(): RDD<[T, number]> {
    return this.#then('zipWithIndex', narrow({ op: 'zipWithIndex' }));
  }

  /**
   * Pairs each row with a number that no other row has. There may be gaps. No shuffle; keeps order.
   * @example
   * sc.parallelize(['a', 'b', 'c', 'd'], 2).zipWithUniqueId().values().collect(); // => [0, 2, 1, 3]
   */
  zipWithUniqueId(): RDD<[T, number]> {
    return this.#then('zipWithUniqueId', narrow({ op: 'zipWithUniqueId' }));
  }

  /**
   * Keeps each row with probability `fraction`, or with replacement that many times on average. No
   * shuffle; keeps order.
   * @example
   * sc.range(3).sample(false, 1, 7).collect(); // => [0, 1, 2]
   */
  sample(withReplacement: boolean, fraction: number, seed?: number): RDD<T> {
    return this.#then('sample', sampling(withReplacement, fraction, seed));
  }

  /**
   * Like `sample`, with a fraction for each key. A key without one is an error. No shuffle; keeps
   * order.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).sampleByKey(false, { a: 0, b: 1 }).collect(); // => [['b', 2]]
   */
  sampleByKey(
    this: RDD<Pair>,
    withReplacement: boolean,
    fractions: ReadonlyMap<Key<T>, number> | Readonly<Record<string, number>>,
    seed?: number,
  ): RDD<T> {
    return this.#then('sampleByKey', samplingByKey(withReplacement, fractions, seed));
  }

  /**
   * Deals each row to one of several RDDs, at random and in proportion to the weights. No shuffle;
   * keeps order.
   * @example
   * const [train, test] = sc.range(100).randomSplit([4, 1], 7);
   * train.count() + test.count(); // => 100
   */
  randomSplit(weights: readonly number[], seed?: number): RDD<T>[] {
    return splitting(weights, seed).map((part) => this.#then<T>('randomSplit', part));
  }

  // Partition by partition

  /**
   * Applies a function to each partition, whose rows can be read once. No shuffle; keeps order.
   * @example
   * sc.range(0, 4, 1, 2).mapPartitions((rows) => [Math.max(...rows)]).collect(); // => [1, 3]
   */
  mapPartitions<U extends Row>(
    f: (rows: PartitionRows<T>) => Iterable<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return this.#then('mapPartitions', applying('mapPartitions', f, preservesPartitioning), f);
  }

  /**
   * Like `mapPartitions`, and also passes the partition's number. No shuffle; keeps order.
   * @example
   * sc.range(0, 4, 1, 2).mapPartitionsWithIndex((index) => [index]).collect(); // => [0, 1]
   */
  mapPartitionsWithIndex<U extends Row>(
    f: (index: number, rows: PartitionRows<T>) => Iterable<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return this.#then(
      'mapPartitionsWithIndex',
      applying('mapPartitionsWithIndex', f, preservesPartitioning),
      f,
    );
  }

  /**
   * PySpark's older name for `mapPartitionsWithIndex`. No shuffle; keeps order.
   * @example
   * sc.range(0, 4, 1, 2).mapPartitionsWithSplit((index) => [index]).collect(); // => [0, 1]
   */
  mapPartitionsWithSplit<U extends Row>(
    f: (index: number, rows: PartitionRows<T>) => Iterable<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return this.#then(
      'mapPartitionsWithSplit',
      applying('mapPartitionsWithIndex', f, preservesPartitioning),
      f,
    );
  }

  /**
   * Turns each partition into one array. No shuffle; keeps order.
   * @example
   * sc.range(0, 4, 1, 2).glom().collect(); // => [[0, 1], [2, 3]]
   */
  glom(): RDD<T[]> {
    return this.#then('glom', narrow({ op: 'glom' }));
  }

  /**
   * Runs a program on each partition: a row a line in, a line a row out. No shell is involved. The
   * program sees `PATH` and `env` only. With `checkCode`, an exit code other than 0 fails the task.
   * No shuffle; keeps order.
   * @example
   * sc.parallelize(['a', 'b']).pipe('tr a-z A-Z').collect(); // => ['A', 'B']
   */
  pipe(
    command: string | readonly string[],
    env?: Readonly<Record<string, string>> | null,
    checkCode = false,
  ): RDD<string> {
    return this.#then('pipe', piping(command, env, checkCode));
  }

  // Async stages

  /**
   * Applies an async function to each row, `concurrency` rows at a time (1 by default). No shuffle;
   * keeps order.
   * @example
   * await sc.range(3).mapAsync(async (n) => n * 2, { concurrency: 8 }).collectAsync(); // => [0, 2, 4]
   */
  mapAsync<U extends Row>(
    f: (row: T) => PromiseLike<U> | U,
    options?: { concurrency?: number },
  ): RDD<U> {
    return this.#then('mapAsync', mappingAsync(f, options), f);
  }

  /**
   * Like `mapPartitions`, for an async generator or a function that promises an iterable. No
   * shuffle; keeps order.
   * @example
   * const sizes = sc.range(0, 4, 1, 2).mapPartitionsAsync(async (rows) => [[...rows].length]);
   * await sizes.collectAsync(); // => [2, 2]
   */
  mapPartitionsAsync<U extends Row>(
    f: (rows: PartitionRows<T>) => AsyncIterable<U> | PromiseLike<Iterable<U> | AsyncIterable<U>>,
    preservesPartitioning = false,
  ): RDD<U> {
    return this.#then(
      'mapPartitionsAsync',
      applying('mapPartitionsAsync', f, preservesPartitioning),
      f,
    );
  }

  /**
   * Runs the async stages of this RDD once and keeps their rows, so that synchronous actions and
   * matchers work on it. Adds no shuffle; keeps order.
   * @example
   * const doubled = await sc.range(3).mapAsync(async (n) => n * 2).ready();
   * doubled.sum(); // => 6
   */
  async ready(): Promise<this> {
    await this.#session.ready(this.#action('ready'));
    return this;
  }

  /**
   * Like `collect`, and runs any async stage that is not ready. An action; adds no shuffle and
   * keeps order.
   * @example
   * await sc.range(2).mapAsync(async (n) => n + 1).collectAsync(); // => [1, 2]
   */
  async collectAsync(): Promise<T[]> {
    const action = this.#action('collectAsync');
    return (await this.#session.performAsync(action, (job) => collect({ action, job }))) as T[];
  }

  /**
   * Calls an async function with the rows of each partition, and waits for it. An action; adds no
   * shuffle; keeps order within a partition.
   * @example
   * const saved = sc.accumulator(0);
   * await sc.range(5).foreachPartitionAsync(async (rows) => saved.add([...rows].length));
   * saved.value; // => 5
   */
  async foreachPartitionAsync(f: (rows: PartitionRows<T>) => unknown): Promise<void> {
    const op = 'foreachPartitionAsync';
    const fn = aFunction(op, f);
    await this.#session.performAsync(this.#action(op, f), (job) => job.runAsync({ op, fn }));
  }

  // Partitioning and sorting

  /**
   * Joins neighbouring partitions until at most `numPartitions` are left. No shuffle and keeps
   * order, unless `shuffle` is set, which makes it `repartition`.
   * @example
   * sc.range(4).coalesce(2).glom().collect(); // => [[0, 1], [2, 3]]
   */
  coalesce(numPartitions: number, shuffle = false): RDD<T> {
    return this.#then('coalesce', coalescing('coalesce', numPartitions, shuffle));
  }

  /**
   * Spreads the rows evenly over `numPartitions` partitions. Shuffles; order is not kept.
   * @example
   * sc.range(6).repartition(3).glom().map((rows) => rows.length).collect(); // => [2, 2, 2]
   */
  repartition(numPartitions: number): RDD<T> {
    return this.#then('repartition', coalescing('repartition', numPartitions, true));
  }

  /**
   * Puts each pair in the partition of its key. Shuffles, unless the rows are placed that way
   * already; order is not kept.
   * @example
   * sc.parallelize([[1, 'a'], [2, 'b']]).partitionBy(2).keys().glom().collect(); // => [[2], [1]]
   */
  partitionBy(
    this: RDD<Pair>,
    numPartitions: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<T> {
    return this.#shuffle(
      'partitionBy',
      { op: 'partitionBy' },
      partitionFunc,
      numPartitions,
      partitionFunc,
    );
  }

  /**
   * Like `partitionBy`, then sorts each partition by key, or by `keyfunc` of the key. Shuffles;
   * order is defined within each partition.
   * @example
   * const pairs = sc.parallelize([[3, 'c'], [2, 'b'], [1, 'a']]);
   * pairs.repartitionAndSortWithinPartitions(2).keys().glom().collect(); // => [[2], [1, 3]]
   */
  repartitionAndSortWithinPartitions(
    this: RDD<Pair>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>> | null,
    ascending = true,
    keyfunc?: (key: Key<T>) => unknown,
  ): RDD<T> {
    const method = 'repartitionAndSortWithinPartitions';
    const sort = sorting(method, 'sortWithinPartitions', keyfunc, ascending);
    return this.#shuffle(method, sort, partitionFunc ?? keyfunc, numPartitions, partitionFunc);
  }

  /**
   * Sorts by a key made from each row: a number, string or Date, or an array of them. Shuffles;
   * order is defined, apart from ties.
   * @example
   * sc.parallelize([2, 10, 1]).sortBy((n) => n, false).collect(); // => [10, 2, 1]
   */
  sortBy(f: (row: T) => unknown, ascending = true, numPartitions?: number | null): RDD<T> {
    const sort = sorting('sortBy', 'sortBy', aFunction('sortBy', f), ascending);
    return this.#shuffle('sortBy', sort, f, numPartitions);
  }

  /**
   * Sorts pairs by key, or by `keyfunc` of the key. Shuffles; order is defined, apart from ties.
   * @example
   * sc.parallelize([['b', 1], ['a', 2]]).sortByKey().collect(); // => [['a', 2], ['b', 1]]
   */
  sortByKey(
    this: RDD<Pair>,
    ascending = true,
    numPartitions?: number | null,
    keyfunc?: (key: Key<T>) => unknown,
  ): RDD<T> {
    const sort = sorting('sortByKey', 'sortByKey', keyfunc, ascending);
    return this.#shuffle('sortByKey', sort, keyfunc, numPartitions);
  }

  // By key

  /**
   * Merges the values of each key. `f` must be associative and commutative, and may change its
   * first argument. Shuffles; order is not kept.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).reduceByKey((a, b) => a + b).lookup('a'); // => [4]
   */
  reduceByKey(
    this: RDD<Pair>,
    f: Merge<Value<T>>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Value<T>]>;
  reduceByKey(
    this: RDD<Pair>,
    f: WideningMerge<Value<T>>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Widened<Value<T>>]>;
  reduceByKey<Tuple extends readonly unknown[]>(
    this: RDD<Pair>,
    f: TupleMerge<Value<T>, Tuple>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Tuple]>;
  reduceByKey(f: unknown, numPartitions?: unknown, partitionFunc?: unknown): RDD<unknown> {
    return this.#shuffle(
      'reduceByKey',
      combining('reduceByKey', {}, f, f),
      f,
      numPartitions,
      partitionFunc,
    );
  }

  /**
   * Like `reduceByKey`, starting from a copy of `zero` for each key in each input partition.
   * Shuffles; order is not kept.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).foldByKey(0, (a, b) => a + b).lookup('a'); // => [4]
   */
  foldByKey(
    this: RDD<Pair>,
    zero: Value<T>,
    f: Merge<Value<T>>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Value<T>]>;
  foldByKey(
    this: RDD<Pair>,
    zero: Widened<Value<T>>,
    f: WideningMerge<Value<T>>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Widened<Value<T>>]>;
  foldByKey<Tuple extends readonly unknown[]>(
    this: RDD<Pair>,
    zero: Tuple,
    f: TupleMerge<Value<T>, Tuple>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Tuple]>;
  foldByKey(
    zero: unknown,
    f: unknown,
    numPartitions?: unknown,
    partitionFunc?: unknown,
  ): RDD<unknown> {
    const fold = combining('foldByKey', { zero: { value: zero } }, f, f);
    return this.#shuffle('foldByKey', fold, f, numPartitions, partitionFunc);
  }

  /**
   * Folds the values of each key into a copy of `zero` with `seqFunc`, and merges the totals of
   * different partitions with `combFunc`. Both may change their first argument. Shuffles; order is
   * not kept.
   * @example
   * const pairs = sc.parallelize([['a', 1], ['b', 2], ['a', 3]]);
   * pairs.aggregateByKey(0, (count) => count + 1, (a, b) => a + b).lookup('a'); // => [2]
   */
  aggregateByKey<A extends Zero>(
    this: RDD<Pair>,
    zero: A,
    seqFunc: (total: A, value: Value<T>) => A,
    combFunc: Merge<A>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, A]>;
  aggregateByKey<A>(
    this: RDD<Pair>,
    zero: A,
    seqFunc: (total: A, value: Value<T>) => A,
    combFunc: Merge<A>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, A]>;
  aggregateByKey<A>(
    this: RDD<Pair>,
    zero: A,
    seqFunc: (total: A, value: Value<T>) => A,
    combFunc: Merge<A>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, A]> {
    const fold = combining('aggregateByKey', { zero: { value: zero } }, seqFunc, combFunc);
    return this.#shuffle('aggregateByKey', fold, seqFunc, numPartitions, partitionFunc);
  }

  /**
   * Like `aggregateByKey`, where a function makes the first total from a key's first value.
   * Shuffles; order is not kept.
   * @example
   * const pairs = sc.parallelize([['a', 1], ['b', 2], ['a', 3]]);
   * pairs.combineByKey((n) => [n], (list, n) => [...list, n], (a, b) => [...a, ...b]).lookup('b'); // => [[2]]
   */
  combineByKey<C extends Row, List extends C | ListFrom<C> = ListFrom<C>>(
    this: RDD<Pair> & IfStartsList<C>,
    createCombiner: (value: Value<T>) => C,
    mergeValue: (total: C, value: Value<T>) => C | ListFrom<C>,
    mergeCombiners: (left: C, right: C) => C | ListFrom<C>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, List]>;
  combineByKey<C extends Row>(
    this: RDD<Pair>,
    createCombiner: (value: Value<T>) => C,
    mergeValue: (total: C, value: Value<T>) => C,
    mergeCombiners: Merge<C>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, C]>;
  combineByKey<C extends Row>(
    this: RDD<Pair>,
    createCombiner: (value: Value<T>) => C,
    mergeValue: (total: C, value: Value<T>) => Widened<C>,
    mergeCombiners: WideningMerge<C>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Widened<C>]>;
  combineByKey(
    createCombiner: unknown,
    mergeValue: unknown,
    mergeCombiners: unknown,
    numPartitions?: unknown,
    partitionFunc?: unknown,
  ): RDD<unknown> {
    const fold = combining('combineByKey', { create: createCombiner }, mergeValue, mergeCombiners);
    return this.#shuffle('combineByKey', fold, createCombiner, numPartitions, partitionFunc);
  }

  /**
   * Gathers the values of each key in an array. For a total, `reduceByKey` needs less memory.
   * Shuffles; order is not kept, within a group either.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).groupByKey().lookup('a'); // => [[1, 3]]
   */
  groupByKey(
    this: RDD<Pair>,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<Key<T>>,
  ): RDD<[Key<T>, Value<T>[]]> {
    return this.#shuffle(
      'groupByKey',
      { op: 'groupByKey' },
      partitionFunc,
      numPartitions,
      partitionFunc,
    );
  }

  /**
   * Gathers rows in an array for each key that a function gives. Shuffles; order is not kept,
   * within a group either.
   * @example
   * sc.range(4).groupBy((n) => n % 2).lookup(1); // => [[1, 3]]
   */
  groupBy<K extends Row>(
    f: (row: T) => K,
    numPartitions?: number | null,
    partitionFunc?: PartitionFunc<K>,
  ): RDD<[K, T[]]> {
    return this.#shuffle(
      'groupBy',
      { op: 'groupBy', fn: aFunction('groupBy', f) },
      f,
      numPartitions,
      partitionFunc,
    );
  }

  /**
   * Keeps one of each row, comparing by value. Shuffles; order is not kept.
   * @example
   * sc.parallelize([[1, 2], [1, 2]]).distinct().collect(); // => [[1, 2]]
   */
  distinct(numPartitions?: number | null): RDD<T> {
    return this.#shuffle('distinct', { op: 'distinct' }, undefined, numPartitions);
  }

  // With other RDDs

  /**
   * The rows of both, duplicates included. No shuffle; keeps order, this RDD first. Where both have
   * one partitioner, it unites them partition by partition.
   * @example
   * sc.parallelize([1]).union(sc.parallelize([1, 2])).collect(); // => [1, 1, 2]
   */
  union<U>(other: RDD<U>): RDD<T | U> {
    return this.#then('union', uniting(true), undefined, [other]);
  }

  /**
   * Pairs up the values of each key that both sides have, in every combination. Null keys match.
   * Shuffles; order is not kept.
   * @example
   * const left = sc.parallelize([[1, 'a'], [2, 'b']]);
   * const right = sc.parallelize([[2, 'x'], [3, 'y']]);
   * left.join(right).collect(); // => [[2, ['b', 'x']]]
   */
  join<W>(
    this: RDD<Pair>,
    other: RDD<readonly [Key<T>, W]>,
    numPartitions?: number | null,
  ): RDD<[Key<T>, [Value<T>, W]]>;
  join<K, W>(
    this: RDD<readonly [K, unknown]>,
    other: RDD<readonly [K, W]>,
    numPartitions?: number | null,
  ): RDD<[Key<T>, [Value<T>, W]]>;
  join(other: unknown, numPartitions?: unknown): RDD<unknown> {
    return this.#shuffleWith(
      'join',
      { op: 'join', keepsLeft: false, keepsRight: false },
      [other],
      numPartitions,
    );
  }

  /**
   * Like `join`, and keeps unmatched rows of this RDD, with null on the right. Shuffles; order is
   * not kept.
   * @example
   * const left = sc.parallelize([[1, 'a'], [2, 'b']]);
   * const right = sc.parallelize([[2, 'x'], [3, 'y']]);
   * left.leftOuterJoin(right).collect(); // => [[1, ['a', null]], [2, ['b', 'x']]]
   */
  leftOuterJoin<W>(
    this: RDD<Pair>,
    other: RDD<readonly [Key<T>, W]>,
    numPartitions?: number | null,
  ): RDD<[Key<T>, [Value<T>, W | null]]>;
  leftOuterJoin<K, W>(
    this: RDD<readonly [K, unknown]>,
    other: RDD<readonly [K, W]>,
    numPartitions?: number | null,
  ): RDD<[Key<T>, [Value<T>, W | null]]>;
  leftOuterJoin(other: unknown, numPartitions?: unknown): RDD<unknown> {
    return this.#shuffleWith(
      'leftOuterJoin',
      { op: 'join', keepsLeft: true, keepsRight: false },
      [other],
      numPartitions,
    );
  }

  /**
   * Like `join`, and keeps unmatched rows of `other`, with null on the left. Shuffles; order is not
   * kept.
   * @example
   * const left = sc.parallelize([[1, 'a'], [2, 'b']]);
   * const right = sc.parallelize([[2, 'x'], [3, 'y']]);
   * left.rightOuterJoin(right).collect(); // => [[2, ['b', 'x']], [3, [null, 'y']]]
   */
  rightOuterJoin<W>(
    this: RDD<Pair>,
    other: RDD<readonly [Key<T>, W]>,
    numPartitions?: number | null,
  ): RDD<[Key<T>, [Value<T> | null, W]]>;
  rightOuterJoin<K, W>(
    this: RDD<readonly [K, unknown]>,
    other: RDD<readonly [K, W]>,
    numPartitions?: number | null,
  ): RDD<[K, [Value<T> | null, W]]>;
  rightOuterJoin(other: unknown, numPartitions?: unknown): RDD<unknown> {
    return this.#shuffleWith(
      'rightOuterJoin',
      { op: 'join', keepsLeft: false, keepsRight: true },
      [other],
      numPartitions,
    );
  }

  /**
   * Like `join`, and keeps unmatched rows of both sides, with null for the missing one. Shuffles;
   * order is not kept.
   * @example
   * const left = sc.parallelize([[1, 'a'], [2, 'b']]);
   * const right = sc.parallelize([[2, 'x'], [3, 'y']]);
   * left.fullOuterJoin(right).collect(); // => [[1, ['a', null]], [2, ['b', 'x']], [3, [null, 'y']]]
   */
  fullOuterJoin<W>(
    this: RDD<Pair>,
    other: RDD<readonly [Key<T>, W]>,
    numPartitions?: number | null,
  ): RDD<[Key<T>, [Value<T> | null, W | null]]>;
  fullOuterJoin<K, W>(
    this: RDD<readonly [K, unknown]>,
    other: RDD<readonly [K, W]>,
    numPartitions?: number | null,
  ): RDD<[K, [Value<T> | null, W | null]]>;
  fullOuterJoin(other: unknown, numPartitions?: unknown): RDD<unknown> {
    return this.#shuffleWith(
      'fullOuterJoin',
      { op: 'join', keepsLeft: true, keepsRight: true },
      [other],
      numPartitions,
    );
  }

  /**
   * For each key of either side, the array of its values on each side. Shuffles; order is not kept.
   * @example
   * const left = sc.parallelize([[1, 'a'], [2, 'b']]);
   * const right = sc.parallelize([[2, 'x'], [3, 'y']]);
   * left.cogroup(right).lookup(1); // => [[['a'], []]]
   */
  cogroup<W>(
    this: RDD<Pair>,
    other: RDD<readonly [Key<T>, W]>,
    numPartitions?: number | null,
  ): RDD<[Key<T>, [Value<T>[], W[]]]>;
  cogroup<K, W>(
    this: RDD<readonly [K, unknown]>,
    other: RDD<readonly [K, W]>,
    numPartitions?: number | null,
  ): RDD<[K, [Value<T>[], W[]]]>;
  cogroup(other: unknown, numPartitions?: unknown): RDD<unknown> {
    return this.#shuffleWith('cogroup', { op: 'cogroup' }, [other], numPartitions);
  }

  /**
   * Like `cogroup`, for any number of RDDs. Shuffles; order is not kept.
   * @example
   * const one = sc.parallelize([['k', 1]]);
   * one.groupWith(one, one).collect(); // => [['k', [[1], [1], [1]]]]
   */
  groupWith<Ws extends [unknown, ...unknown[]]>(
    this: RDD<Pair>,
    ...others: { [At in keyof Ws]: RDD<readonly [Key<T>, Ws[At]]> }
  ): RDD<[Key<T>, [Value<T>[], ...{ [At in keyof Ws]: Ws[At][] }]]>;
  groupWith<K, Ws extends [unknown, ...unknown[]]>(
    this: RDD<readonly [K, unknown]>,
    ...others: RDD<readonly [K, unknown]>[] & { [At in keyof Ws]: RDD<readonly [unknown, Ws[At]]> }
  ): RDD<[K, [Value<T>[], ...{ [At in keyof Ws]: Ws[At][] }]]>;
  groupWith(...others: unknown[]): RDD<unknown> {
    return this.#shuffleWith(
      'groupWith',
      { op: 'cogroup' },
      others.length > 0 ? others : [undefined],
    );
  }

  /**
   * The rows that both have, each once. Shuffles; order is not kept.
   * @example
   * sc.parallelize([1, 1, 2]).intersection(sc.parallelize([1, 3])).collect(); // => [1]
   */
  intersection(other: RDD<T>): RDD<T>;
  intersection<U>(this: RDD<U>, other: RDD<U>): RDD<T>;
  intersection(other: unknown): RDD<unknown> {
    return this.#shuffleWith('intersection', { op: 'intersection' }, [other]);
  }

  /**
   * The rows that `other` does not have, duplicates included. Shuffles; order is not kept.
   * @example
   * sc.parallelize([1, 1, 2, 2]).subtract(sc.parallelize([1])).collect(); // => [2, 2]
   */
  subtract(other: RDD<T>, numPartitions?: number | null): RDD<T>;
  subtract<U>(this: RDD<U>, other: RDD<U>, numPartitions?: number | null): RDD<T>;
  subtract(other: unknown, numPartitions?: unknown): RDD<unknown> {
    return this.#shuffleWith('subtract', { op: 'subtract' }, [other], numPartitions);
  }

  /**
   * The pairs whose key `other` does not have. Shuffles; order is not kept.
   * @example
   * const left = sc.parallelize([[1, 'a'], [2, 'b']]);
   * const right = sc.parallelize([[2, 'x'], [3, 'y']]);
   * left.subtractByKey(right).collect(); // => [[1, 'a']]
   */
  subtractByKey(
    this: RDD<Pair>,
    other: RDD<readonly [Key<T>, unknown]>,
    numPartitions?: number | null,
  ): RDD<T>;
  subtractByKey<K>(
    this: RDD<readonly [K, unknown]>,
    other: RDD<readonly [K, unknown]>,
    numPartitions?: number | null,
  ): RDD<T>;
  subtractByKey(other: unknown, numPartitions?: unknown): RDD<unknown> {
    return this.#shuffleWith('subtractByKey', { op: 'subtractByKey' }, [other], numPartitions);
  }

  /**
   * Pairs every row with every row of `other`. No shuffle; order goes by pairs of partitions.
   * @example
   * sc.range(2).cartesian(sc.parallelize(['a'])).collect(); // => [[0, 'a'], [1, 'a']]
   */
  cartesian<U>(other: RDD<U>): RDD<[T, U]> {
    return this.#then('cartesian', { kind: 'zip', pairing: 'cartesian' }, undefined, [other]);
  }

  /**
   * Pairs rows by position. Both sides need the same number of partitions, and of rows in each. No
   * shuffle; keeps order.
   * @example
   * sc.range(2).zip(sc.range(5, 7)).collect(); // => [[0, 5], [1, 6]]
   */
  zip<U>(other: RDD<U>): RDD<[T, U]> {
    const body = zipping(this.#node, inputNode('zip', other, this.#session));
    return this.#then('zip', body, undefined, [other]);
  }

  // Actions that return rows

  /**
   * All rows, in an array. An action; adds no shuffle and keeps order.
   * @example
   * sc.range(3).collect(); // => [0, 1, 2]
   */
  collect(): T[] {
    return this.#run('collect', collect);
  }

  /**
   * All pairs, in a map that compares keys by value. An action; adds no shuffle. Of a repeated key,
   * the last in order wins.
   * @example
   * sc.parallelize([[[1, 2], 'a']]).collectAsMap().get([1, 2]); // => 'a'
   */
  collectAsMap(this: RDD<Pair>): ReadonlyMap<Key<T>, Value<T>> {
    return this.#run('collectAsMap', (run) =>
      valueMap(gather(run, { op: 'collectPairs' }) as Pair[]),
    );
  }

  /**
   * The rows, computed one partition at a time as they are read, even with `prefetchPartitions`. An
   * action; adds no shuffle and keeps order.
   * @example
   * [...sc.range(3).toLocalIterator()]; // => [0, 1, 2]
   */
  toLocalIterator(prefetchPartitions = false): IterableIterator<T> {
    aBoolean('toLocalIterator', 'prefetchPartitions', prefetchPartitions);
    return iterate(
      this.#session.open(this.#action('toLocalIterator')),
      this.getNumPartitions(),
    ) as IterableIterator<T>;
  }

  /**
   * The first `count` rows, computing as few as it can. An action; adds no shuffle and keeps order.
   * @example
   * sc.range(1e9).take(2); // => [0, 1]
   */
  take(count: number): T[] {
    return this.#run('take', (run) => take(run, count));
  }

  /**
   * The first row. Throws if there is none. An action; adds no shuffle and keeps order.
   * @example
   * sc.range(5, 9).first(); // => 5
   */
  first(): T {
    return this.#run('first', (run) => onlyRow(run, take(run, 1)));
  }

  /**
   * Whether there is no row. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize([]).isEmpty(); // => true
   */
  isEmpty(): boolean {
    return this.#run('isEmpty', (run) => take(run, 1).length === 0);
  }

  /**
   * The `count` greatest rows, by `key` if given. An action; adds no shuffle; order is descending.
   * @example
   * sc.parallelize([4, 9, 7]).top(2); // => [9, 7]
   */
  top(count: number, key?: (row: T) => unknown): T[] {
    return this.#run('top', (run) => top(run, count, key, 'descending'), key);
  }

  /**
   * The `count` least rows, by `key` if given. An action; adds no shuffle; order is ascending.
   * @example
   * sc.parallelize([4, 9, 7]).takeOrdered(2); // => [4, 7]
   */
  takeOrdered(count: number, key?: (row: T) => unknown): T[] {
    return this.#run('takeOrdered', (run) => top(run, count, key, 'ascending'), key);
  }

  /**
   * The greatest row, by `key` if given. Throws if there is none. An action; adds no shuffle. Of
   * tied rows, the first in order wins.
   * @example
   * sc.parallelize(['ox', 'bee']).max((word) => word.length); // => 'bee'
   */
  max(key?: (row: T) => unknown): T {
    return this.#run('max', (run) => onlyRow(run, top(run, 1, key, 'descending')), key);
  }

  /**
   * The least row, by `key` if given. Throws if there is none. An action; adds no shuffle. Of tied
   * rows, the first in order wins.
   * @example
   * sc.parallelize(['ox', 'bee']).min((word) => word.length); // => 'ox'
   */
  min(key?: (row: T) => unknown): T {
    return this.#run('min', (run) => onlyRow(run, top(run, 1, key, 'ascending')), key);
  }

  /**
   * `count` rows picked at random, or all of them if there are fewer and none is put back. An
   * action; adds no shuffle; order is random.
   * @example
   * sc.range(100).takeSample(false, 3, 7).length; // => 3
   */
  takeSample(withReplacement: boolean, count: number, seed?: number): T[] {
    return this.#run('takeSample', (run) => takeSample(run, withReplacement, count, seed));
  }

  /**
   * The values under a key. With a partitioner, it reads one partition only. An action; adds no
   * shuffle and keeps order.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).lookup('a'); // => [1, 3]
   */
  lookup(this: RDD<Pair>, key: Key<T>): Value<T>[] {
    return this.#run('lookup', (run) => lookUp(run, key));
  }

  /**
   * Calls a function with each row. An action; adds no shuffle; keeps order within a partition.
   * @example
   * const total = sc.accumulator(0);
   * sc.range(4).foreach((n) => total.add(n));
   * total.value; // => 6
   */
  foreach(f: (row: T) => unknown): void {
    this.#run('foreach', (run) => forEach(run, 'foreach', f), f);
  }

  /**
   * Calls a function with the rows of each partition. An action; adds no shuffle; keeps order
   * within a partition.
   * @example
   * const calls = sc.accumulator(0);
   * sc.range(0, 9, 1, 3).foreachPartition(() => calls.add(1));
   * calls.value; // => 3
   */
  foreachPartition(f: (rows: PartitionRows<T>) => unknown): void {
    this.#run('foreachPartition', (run) => forEach(run, 'foreachPartition', f), f);
  }

  // Actions that total

  /**
   * How many rows there are. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.range(3).count(); // => 3
   */
  count(): number {
    return this.#run('count', (run) => total(run, 'count'));
  }

  /**
   * How often each row occurs, comparing by value. An action; adds no shuffle, and order does not
   * matter.
   * @example
   * sc.parallelize(['a', 'a']).countByValue().get('a'); // => 2
   */
  countByValue(): ReadonlyMap<T, number> {
    return this.#run('countByValue', (run) => counts(run, 'countByValue'));
  }

  /**
   * How many pairs each key has. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).countByKey().get('a'); // => 2
   */
  countByKey(this: RDD<Pair>): ReadonlyMap<Key<T>, number> {
    return this.#run('countByKey', (run) => counts(run, 'countByKey'));
  }

  /**
   * Like `reduceByKey`, into a map on the driver. An action; adds no shuffle, and order does not
   * matter.
   * @example
   * sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).reduceByKeyLocally((a, b) => a + b).get('a'); // => 4
   */
  reduceByKeyLocally(this: RDD<Pair>, f: Merge<Value<T>>): ReadonlyMap<Key<T>, Value<T>>;
  reduceByKeyLocally(
    this: RDD<Pair>,
    f: WideningMerge<Value<T>>,
  ): ReadonlyMap<Key<T>, Widened<Value<T>>>;
  reduceByKeyLocally<Tuple extends readonly unknown[]>(
    this: RDD<Pair>,
    f: TupleMerge<Value<T>, Tuple>,
  ): ReadonlyMap<Key<T>, Tuple>;
  reduceByKeyLocally(f: unknown): ReadonlyMap<unknown, unknown> {
    return this.#run('reduceByKeyLocally', (run) => reduceByKeyLocally(run, f), f);
  }

  /**
   * Merges all rows. `f` must be associative and commutative, and may change its first argument.
   * Throws if there is no row. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.range(1, 5).reduce((a, b) => a * b); // => 24
   */
  reduce(f: Merge<T>): T;
  reduce(f: WideningMerge<T>): Widened<T>;
  reduce(f: unknown): unknown {
    return this.#run('reduce', (run) => reduce(run, f), f);
  }

  /**
   * Like `reduce`. `depth` is checked, and does not change the result. An action; adds no shuffle,
   * and order does not matter.
   * @example
   * sc.range(1, 5).treeReduce((a, b) => a * b); // => 24
   */
  treeReduce(f: Merge<T>, depth?: number): T;
  treeReduce(f: WideningMerge<T>, depth?: number): Widened<T>;
  treeReduce(f: unknown, depth = 2): unknown {
    anInteger('treeReduce', 'depth', depth, 1);
    return this.#run('treeReduce', (run) => reduce(run, f), f);
  }

  /**
   * Like `reduce`, starting from a copy of `zero` in each partition and once more to merge them, so
   * `zero` should be neutral. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize([1, 2, 3], 4).fold(0, (a, b) => a + b); // => 6
   * sc.parallelize([1, 2, 3], 4).fold(1, (a, b) => a + b); // => 11
   */
  fold(zero: T, f: Merge<T>): T;
  fold(zero: Widened<T>, f: WideningMerge<T>): Widened<T>;
  fold(zero: unknown, f: unknown): unknown {
    return this.#run('fold', (run) => aggregate(run, zero, f, f, 'flat'), f);
  }

  /**
   * Like `fold`, where the total has a type of its own: `seqOp` adds a row to it, and `combOp`
   * merges two totals. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize(['ox', 'bee']).aggregate(0, (n, word) => n + word.length, (a, b) => a + b); // => 5
   */
  aggregate<A extends Zero>(zero: A, seqOp: (total: A, row: T) => A, combOp: Merge<A>): A;
  aggregate<A>(zero: A, seqOp: (total: A, row: T) => A, combOp: Merge<A>): A;
  aggregate<A>(zero: A, seqOp: (total: A, row: T) => A, combOp: Merge<A>): A {
    return this.#run('aggregate', (run) => aggregate(run, zero, seqOp, combOp, 'flat'), seqOp);
  }

  /**
   * Like `aggregate`, without the extra `zero` in the final merge. `depth` is checked, and does not
   * change the result. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.range(4).treeAggregate(0, (n, row) => n + row, (a, b) => a + b); // => 6
   */
  treeAggregate<A extends Zero>(
    zero: A,
    seqOp: (total: A, row: T) => A,
    combOp: Merge<A>,
    depth?: number,
  ): A;
  treeAggregate<A>(zero: A, seqOp: (total: A, row: T) => A, combOp: Merge<A>, depth?: number): A;
  treeAggregate<A>(zero: A, seqOp: (total: A, row: T) => A, combOp: Merge<A>, depth = 2): A {
    anInteger('treeAggregate', 'depth', depth, 1);
    return this.#run('treeAggregate', (run) => aggregate(run, zero, seqOp, combOp, 'tree'), seqOp);
  }

  // Actions on numbers

  /**
   * The sum, or 0 for no rows. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.range(4).sum(); // => 6
   */
  sum(this: RDD<number>): number {
    return this.#run('sum', (run) => total(run, 'sum'));
  }

  /**
   * Count, mean, variance, least and greatest, in one pass. An action; adds no shuffle, and order
   * does not matter.
   * @example
   * sc.parallelize([1, 2, 3]).stats().max(); // => 3
   */
  stats(this: RDD<number>): StatCounter {
    return this.#run('stats', stats);
  }

  /**
   * The mean, or 0 for no rows. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize([1, 3]).mean(); // => 2
   */
  mean(this: RDD<number>): number {
    return this.#run('mean', (run) => stats(run).mean());
  }

  /**
   * The variance, dividing by the count. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize([1, 3]).variance(); // => 1
   */
  variance(this: RDD<number>): number {
    return this.#run('variance', (run) => stats(run).variance());
  }

  /**
   * The square root of `variance`. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize([1, 3]).stdev(); // => 1
   */
  stdev(this: RDD<number>): number {
    return this.#run('stdev', (run) => stats(run).stdev());
  }

  /**
   * The variance, dividing by one less than the count. An action; adds no shuffle, and order does
   * not matter.
   * @example
   * sc.parallelize([1, 3]).sampleVariance(); // => 2
   */
  sampleVariance(this: RDD<number>): number {
    return this.#run('sampleVariance', (run) => stats(run).sampleVariance());
  }

  /**
   * The square root of `sampleVariance`. An action; adds no shuffle, and order does not matter.
   * @example
   * sc.parallelize([1, 3]).sampleStdev(); // => Math.SQRT2
   */
  sampleStdev(this: RDD<number>): number {
    return this.#run('sampleStdev', (run) => stats(run).sampleStdev());
  }

  /**
   * The edges of some buckets and the count in each. Give a number of equal buckets, or the edges.
   * A bucket includes its left edge, and the last also its right. Null and NaN are skipped. An
   * action; adds no shuffle, and order does not matter.
   * @example
   * sc.range(5).histogram(2); // => [[0, 2, 4], [2, 3]]
   */
  histogram(this: RDD<number | null>, buckets: number | readonly number[]): [number[], number[]];
  histogram(this: RDD<string | null>, buckets: 1 | readonly string[]): [string[], number[]];
  histogram(buckets: number | readonly Edge[]): [Edge[], number[]] {
    return this.#run('histogram', (run) => histogram(run, buckets));
  }

  /**
   * The exact count: it never stops at the timeout. An action; adds no shuffle, and order does not
   * matter.
   * @example
   * sc.range(4).countApprox(1000); // => 4
   */
  countApprox(timeout: number, confidence = 0.95): number {
    checkApproximation('countApprox', timeout, confidence);
    return this.#run('countApprox', (run) => total(run, 'count'));
  }

  /**
   * The exact sum: it never stops at the timeout. An action; adds no shuffle, and order does not
   * matter.
   * @example
   * sc.range(4).sumApprox(1000); // => 6
   */
  sumApprox(this: RDD<number>, timeout: number, confidence = 0.95): number {
    checkApproximation('sumApprox', timeout, confidence);
    return this.#run('sumApprox', (run) => total(run, 'sum'));
  }

  /**
   * The exact mean: it never stops at the timeout. An action; adds no shuffle, and order does not
   * matter.
   * @example
   * sc.range(4).meanApprox(1000); // => 1.5
   */
  meanApprox(this: RDD<number>, timeout: number, confidence = 0.95): number {
    checkApproximation('meanApprox', timeout, confidence);
    return this.#run('meanApprox', (run) => stats(run).mean());
  }

  /**
   * The exact number of different rows, which needs memory for each of them. An action; adds no
   * shuffle, and order does not matter.
   * @example
   * sc.parallelize([1, 1, 2]).countApproxDistinct(); // => 2
   */
  countApproxDistinct(relativeSD = 0.05): number {
    return this.#run('countApproxDistinct', (run) => countDistinct(run, relativeSD));
  }

  // Saving

  /**
   * Writes a file for each partition, with a row a line: strings as they are, other rows as JSON.
   * An action; adds no shuffle and keeps order. The output appears whole or not at all.
   * @example
   * sc.parallelize(['a', [1]]).saveAsTextFile(directory, { mode: 'overwrite' });
   * sc.textFile(directory).collect(); // => ['a', '[1]']
   */
  saveAsTextFile(folder: string | URL, options?: SaveOptions): void {
    this.#save('saveAsTextFile', 'text', folder, options);
  }

  /**
   * Writes a CSV file with a header for each partition. Text that looks like a formula is escaped.
   * An action; adds no shuffle and keeps order. The output appears whole or not at all.
   * @example
   * sc.parallelize([{ n: 1, s: 'a,b' }]).saveAsCsvFile(directory, { mode: 'overwrite' });
   * sc.textFile(directory).collect(); // => ['n,s', '1,"a,b"']
   */
  saveAsCsvFile(folder: string | URL, options?: CsvSaveOptions): void {
    this.#save('saveAsCsvFile', 'csv', folder, options);
  }

  /**
   * Writes a file for each partition, with a JSON value a line.
   * An action; adds no shuffle and keeps order. The output appears whole or not at all.
   * @example
   * sc.parallelize([{ n: 1 }]).saveAsJsonFile(directory, { mode: 'overwrite' });
   * sc.textFile(directory).collect(); // => ['{"n":1}']
   */
  saveAsJsonFile(folder: string | URL, options?: RowSaveOptions): void {
    this.#save('saveAsJsonFile', 'json', folder, options);
  }

  /**
   * Writes a Parquet file for each partition, all with one schema: the given one, or else one for all rows.
   * An action; adds no shuffle and keeps order. The output appears whole or not at all.
   * @example
   * sc.parallelize([{ n: 1 }, { n: 0.5 }]).saveAsParquetFile(directory, { mode: 'overwrite' });
   * sc.parquetFile(directory).collect(); // => [{ n: 1 }, { n: 0.5 }]
   */
  saveAsParquetFile(folder: string | URL, options?: StoredSaveOptions<'gzip'>): void {
    this.#save('saveAsParquetFile', 'parquet', folder, options);
  }

  /**
   * Writes an Avro file for each partition, all with one schema: the given one, or else one for all rows.
   * An action; adds no shuffle and keeps order. The output appears whole or not at all.
   * @example
   * sc.parallelize([{ n: 1 }, { n: null }]).saveAsAvroFile(directory, { mode: 'overwrite' });
   * sc.avroFile(directory).collect(); // => [{ n: 1 }, { n: null }]
   */
  saveAsAvroFile(folder: string | URL, options?: StoredSaveOptions<'deflate'>): void {
    this.#save('saveAsAvroFile', 'avro', folder, options);
  }

  // Keeping rows

  /**
   * Keeps the rows from the next action that computes them, so that later actions do not. Adds no
   * stage and no shuffle; keeps order.
   * @example
   * sc.range(3).persist(StorageLevel.DISK_ONLY).count(); // => 3
   */
  persist(level: StorageLevel = StorageLevel.MEMORY_ONLY): this {
    markPersisted(this.#stage('persist'), level);
    return this;
  }

  /**
   * `persist` in memory. Adds no stage and no shuffle; keeps order.
   * @example
   * sc.range(3).cache().getStorageLevel(); // => StorageLevel.MEMORY_ONLY
   */
  cache(): this {
    return this.persist();
  }

  /**
   * Undoes `persist`, and frees the memory and disk it used: at once in this process, and on Spark if
   * `blocking`. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).cache().unpersist().getStorageLevel(); // => StorageLevel.NONE
   */
  unpersist(blocking = false): this {
    this.#session.unpersist(this.#stage('unpersist'), aBoolean('unpersist', 'blocking', blocking));
    return this;
  }

  /**
   * The level given to `persist`, or `StorageLevel.NONE`. Runs nothing: no shuffle, no change of
   * order.
   * @example
   * sc.range(3).getStorageLevel().useMemory; // => false
   */
  getStorageLevel(): StorageLevel {
    return storageLevelOf(this.#stage('getStorageLevel'));
  }

  /**
   * Whether `persist` or `cache` is in force. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).cache().is_cached; // => true
   */
  get is_cached(): boolean {
    return this.#node.marks.storageLevel !== undefined;
  }

  /**
   * Whether `checkpoint` was called. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).is_checkpointed; // => false
   */
  get is_checkpointed(): boolean {
    return this.#node.marks.checkpoint?.directory !== undefined;
  }

  /**
   * Writes the rows to the context's checkpoint directory at the next action. After that, the
   * stages before this one never run for it again. Adds no shuffle; keeps order.
   * @example
   * sc.setCheckpointDir(directory);
   * const rdd = sc.range(3);
   * rdd.checkpoint();
   * rdd.count();
   * rdd.isCheckpointed(); // => true
   */
  checkpoint(): void {
    markCheckpoint(this.#stage('checkpoint'), this.#session.checkpointDirectory);
  }

  /**
   * Like `checkpoint`, in memory, so it needs no directory. Adds no shuffle; keeps order.
   * @example
   * const rdd = sc.range(3);
   * rdd.localCheckpoint();
   * rdd.isLocallyCheckpointed(); // => true
   */
  localCheckpoint(): void {
    this.#stage('localCheckpoint').marks.checkpoint ??= {};
  }

  /**
   * Whether a checkpoint of either kind is complete. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).isCheckpointed(); // => false
   */
  isCheckpointed(): boolean {
    return this.#session.backend.checkpointOf(this.#stage('isCheckpointed')) !== undefined;
  }

  /**
   * Whether `localCheckpoint` was called. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).isLocallyCheckpointed(); // => false
   */
  isLocallyCheckpointed(): boolean {
    const { checkpoint } = this.#stage('isLocallyCheckpointed').marks;
    return checkpoint !== undefined && checkpoint.directory === undefined;
  }

  /**
   * The folder of a complete checkpoint, or null. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).getCheckpointFile(); // => null
   */
  getCheckpointFile(): string | null {
    return this.#session.backend.checkpointOf(this.#stage('getCheckpointFile'))?.file ?? null;
  }

  // Looking at the plan

  /**
   * The context that made this RDD. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).context === sc; // => true
   */
  get context(): SparkContext {
    return this.#context;
  }

  /**
   * A number that no other RDD has. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).id() === sc.range(3).id(); // => false
   */
  id(): number {
    return this.#stage('id').id;
  }

  /**
   * The name given with `setName`, or null. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).setName('digits').name(); // => 'digits'
   */
  name(): string | null {
    return this.#stage('name').marks.name ?? null;
  }

  /**
   * Replaces this stage's label in selectors, messages and snapshots. Runs nothing: no shuffle, no
   * change of order.
   * @example
   * sc.range(3).setName('digits').toDebugString(); // => 'digits'
   */
  setName(name: string): this {
    markNamed(this.#stage('setName'), name);
    return this;
  }

  /**
   * How many partitions there are. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).getNumPartitions(); // => 4
   */
  getNumPartitions(): number {
    return layoutOf(this.#stage('getNumPartitions')).count;
  }

  /**
   * The stage that a selector names, among this RDD and its ancestors. Throws unless exactly one
   * matches. Runs nothing: no shuffle, no change of order.
   * @example
   * sc.range(3).map(String).distinct().stage('map').collect(); // => ['0', '1', '2']
   */
  stage<U = unknown>(selector: StageSelector): RDD<U> {
    const node = selectStage(lineageOf([this.#stage('stage')]), selector);
    return new RDD(this.#context, this.#session, node);
  }

  /**
   * Draws the stage labels as a tree, this stage first. Runs nothing: no shuffle, no change of
   * order.
   * @example
   * sc.range(3).map(String).toDebugString(); // => 'map(String)\nrange'
   */
  toDebugString(): string {
    return treeText(this.#stage('toDebugString'));
  }

  /**
   * Runs the pipeline and draws it: each stage with its row count, first rows and doc comment. It
   * changes no accumulator and no cache. Adds no shuffle; keeps order.
   * @example
   * sc.range(3).map(String).trace().includes('3 rows'); // => true
   */
  trace(options?: TraceOptions): string {
    return trace(this, options);
  }

  /** @internal */
  override toString(): string {
    return `RDD ${labelOf(this.#node)}`;
  }

  /** @internal */
  get [HANDLE](): Handle {
    return { session: this.#session, node: this.#node };
  }

  #stage(method: string): PlanNode {
    this.#session.assertUsable(method);
    return this.#node;
  }

  #then<U>(method: string, body: NodeBody, fn?: unknown, others: readonly unknown[] = []): RDD<U> {
    const session = this.#session;
    const origin = session.origin(this, method, fn);
    const parents = [this.#node, ...others.map((other) => inputNode(method, other, session))];
    return new RDD(this.#context, session, session.define(body, origin, parents));
  }

  #shuffle<U>(
    method: string,
    operation: ShuffleOperation,
    fn: unknown,
    numPartitions: unknown,
    partitionFunc?: unknown,
  ): RDD<U> {
    const count = numPartitions ?? statedParallelism(this.#session.application);
    return this.#then(method, shuffling(method, operation, count, partitionFunc), fn);
  }

  #shuffleWith<U>(
    method: string,
    operation: ShuffleOperation,
    others: readonly unknown[],
    numPartitions?: unknown,
  ): RDD<U> {
    const count = numPartitions ?? statedParallelism(this.#session.application);
    return this.#then(method, shuffling(method, operation, count), undefined, others);
  }

  #action(method: string, fn?: unknown): Action {
    const rereads = method === 'takeSample' || method === 'histogram';
    return { node: this.#node, origin: this.#session.origin(this, method, fn), rereads };
  }

  #save(method: string, format: SaveSpec['format'], folder: unknown, options?: SaveOptions): void {
    const spec = saveSpec(method, format, folder, options);
    this.#run(method, ({ job, action }) => this.#session.storage.save(spec, job, action));
  }

  #run<Result>(method: string, work: (run: Run) => unknown, fn?: unknown): Result {
    const action = this.#action(method, fn);
    return this.#session.perform(action, (job) => work({ action, job })) as Result;
  }
}

refuseSurplusArguments(RDD, {
  map: 2,
  flatMap: 2,
  mapPartitions: 2,
  mapPartitionsWithIndex: 2,
  mapPartitionsWithSplit: 2,
  mapPartitionsAsync: 2,
  pipe: 3,
  coalesce: 2,
  repartitionAndSortWithinPartitions: 4,
  sortBy: 3,
  sortByKey: 3,
  groupWith: Number.POSITIVE_INFINITY,
  toLocalIterator: 1,
  treeReduce: 2,
  treeAggregate: 4,
  countApprox: 2,
  sumApprox: 2,
  meanApprox: 2,
  countApproxDistinct: 1,
  persist: 1,
  unpersist: 1,
});
