import type { RowOptions } from './compare/options.ts';
import {
  type ContextArgument,
  defaultParallelismOf,
  localSettings,
  type StatedOptions,
  statedOptions,
  unmetBy,
} from './context-options.ts';
import { gather, somePartitions } from './engine/actions/rows.ts';
import { LocalBackend } from './engine/local/backend.ts';
import { savedStage } from './engine/local/saved.ts';
import { parallelizing } from './engine/local/sources.ts';
import { LOCAL_VERSION } from './engine/plan/application.ts';
import type {
  AvroFileOptions,
  CsvFileOptions,
  JsonFileOptions,
  ParquetFileOptions,
  ReadSpec,
  TextFileOptions,
} from './engine/plan/files.ts';
import { latest } from './engine/plan/latest-context.ts';
import { layoutOf } from './engine/plan/layout.ts';
import type { NodeBody, PlanNode } from './engine/plan/nodes.ts';
import type { PartitionRows, Row, Zero } from './engine/plan/row-types.ts';
import { type StageSelector, selectStage } from './engine/plan/selectors.ts';
import { HANDLE, type Handle, handleOf, Session } from './engine/plan/session.ts';
import { inputNode, ranging, rowsSource, uniting } from './engine/plan/stages.ts';
import {
  type Accumulator,
  type AccumulatorParam,
  SharedTotal,
} from './engine/tasks/accumulator.ts';
import { type Broadcast, SharedValue } from './engine/tasks/broadcast.ts';
import { CounterSet, type Counters } from './engine/tasks/counters.ts';
import { fullPathOf } from './io/files/fetch.ts';
import {
  aPath,
  csvSpec,
  filesSpec,
  jsonSpec,
  recordsSpec,
  savesInMemory,
  someStandIns,
  storedSpec,
} from './io/specs.ts';
import { LocalStorage } from './io/storage.ts';
import { RDD } from './rdd.ts';
import { WatchedBackend } from './recording/watched-backend.ts';
import { SparkConf } from './spark-conf.ts';
import {
  aBoolean,
  aFunction,
  anOptionalPartitionCount,
  badArgument,
} from './support/checks/arguments.ts';
import { refuseSurplusArguments } from './support/checks/surplus.ts';
import { tracePrinter } from './views/trace/debug.ts';
import { validate } from './views/verdicts/validate.ts';

export type { SparkContextOptions } from './context-options.ts';

declare global {
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
}

const LOG_LEVELS = ['ALL', 'TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL', 'OFF'];

/** The rows that each of some stages should give, by selector. */
export type StageRows =
  | Readonly<Record<string, readonly unknown[] | { collect(): unknown[] }>>
  | ReadonlyMap<StageSelector, readonly unknown[] | { collect(): unknown[] }>;

function assertUnicode(method: string, useUnicode: unknown = true): void {
  if (aBoolean(method, 'use_unicode', useUnicode)) return;
  throw new TypeError(
    `${method} gives text, so use_unicode cannot be false. For bytes, use binaryFiles.`,
  );
}

/** Makes RDDs and shared variables. Contexts are cheap and independent: make one for each test. */
export class SparkContext {
  /**
   * How many partitions `parallelize` and `range` make unless told: `spark.default.parallelism`, the
   * master's cores, or 4.
   * @example
   * new SparkContext('local[2]').defaultParallelism; // => 2
   */
  readonly defaultParallelism: number;
  readonly #session: Session;
  readonly #storage: LocalStorage;
  readonly #options: StatedOptions;

  /** Lets `using sc = new SparkContext()` stop the context. */
  declare [Symbol.dispose]: () => void;

  constructor(options?: ContextArgument, appName?: string);
  constructor(options?: ContextArgument, appName?: string, ...surplus: unknown[]) {
    if (surplus.some((one) => one !== undefined))
      throw badArgument(
        'SparkContext',
        'nothing after master and appName (pass { conf } first)',
        surplus,
      );
    this.#options = statedOptions('SparkContext', options, appName);
    const { settings, debug = false, json = false, files = {}, saves } = this.#options;
    const application = { settings: localSettings(settings), version: LOCAL_VERSION };
    this.defaultParallelism = defaultParallelismOf(application);
    aBoolean('SparkContext', 'json', json);
    const backend = aBoolean('SparkContext', 'debug', debug)
      ? new WatchedBackend([tracePrinter(json, (text) => console.log(text))])
      : new LocalBackend();
    this.#storage = new LocalStorage(someStandIns(files), savesInMemory(saves));
    this.#session = new Session(backend, this.#storage, application);
    this.#session.tracesAsJson = json;
    this.#session.assertUsable('new SparkContext');
    latest.context = this;
  }

  /**
   * The context made last, unless it was stopped; otherwise a new one. It warns of options that the
   * last one does not have.
   * @example
   * SparkContext.getOrCreate() === SparkContext.getOrCreate(); // => true
   */
  static getOrCreate(options?: ContextArgument, appName?: string): SparkContext {
    const sc = latest.context as SparkContext | undefined;
    if (!sc) return new SparkContext(options, appName);
    const { settings } = (handleOf(sc) as Handle).session.application;
    const own = { ...(#options in sc && sc.#options), settings };
    const unmet = unmetBy(statedOptions('getOrCreate', options, appName), own);
    if (unmet.length > 0)
      console.warn(
        `getOrCreate found a SparkContext, so these have no effect: ${unmet.join(', ')}.`,
      );
    return sc;
  }

  /**
   * The master that was given, or on Spark the application's.
   * @example
   * new SparkContext('local[2]').master; // => 'local[2]'
   */
  get master(): string {
    return this.#session.application.settings.get('spark.master') as string;
  }

  /**
   * The name that was given, or on Spark the application's.
   * @example
   * new SparkContext('local', 'orders').appName; // => 'orders'
   */
  get appName(): string {
    return this.#session.application.settings.get('spark.app.name') as string;
  }

  /**
   * Spark's version. In this process, that of the PySpark whose results the engine is tested against.
   * @example
   * sc.version.startsWith('4.'); // => true
   */
  get version(): string {
    return this.#session.application.version;
  }

  /**
   * The lesser of `defaultParallelism` and 2.
   * @example
   * sc.defaultMinPartitions; // => 2
   */
  get defaultMinPartitions(): number {
    return Math.min(this.defaultParallelism, 2);
  }

  /**
   * A copy of the settings. On Spark, those of the application.
   * @example
   * new SparkContext({ conf: { 'shop.region': 'eu' } }).getConf().get('shop.region'); // => 'eu'
   */
  getConf(): SparkConf {
    this.#session.assertUsable('getConf');
    return new SparkConf().setAll(this.#session.application.settings);
  }

  /**
   * Sets how much of its own log Spark shows, from `'ALL'` to `'OFF'`. The local engine keeps none.
   * @example
   * sc.setLogLevel('WARN'); // => undefined
   */
  setLogLevel(level: string): void {
    this.#session.assertUsable('setLogLevel');
    if (typeof level !== 'string' || !LOG_LEVELS.includes(level.toUpperCase()))
      throw badArgument('setLogLevel', `one of ${LOG_LEVELS.join(', ')}`, level);
    this.#session.application.setLogLevel?.(level.toUpperCase());
  }

  /**
   * An RDD of a copy of some rows, in order, cut into partitions as PySpark cuts a list.
   * @example
   * sc.parallelize([1, 2, 3, 4], 2).glom().collect(); // => [[1, 2], [3, 4]]
   */
  parallelize<T extends Row>(rows: Iterable<T>, numSlices?: number): RDD<T> {
    return this.#create('parallelize', parallelizing(rows, this.#slices('parallelize', numSlices)));
  }

  /**
   * An RDD of the whole numbers from `start` up to, not including, `end`. One argument is the end.
   * @example
   * sc.range(1, 10, 4).collect(); // => [1, 5, 9]
   */
  range(start: number, end?: number | null, step = 1, numSlices?: number): RDD<number> {
    return this.#create('range', ranging(start, end, step, this.#slices('range', numSlices)));
  }

  /**
   * An RDD with no rows and no partitions.
   * @example
   * sc.emptyRDD().getNumPartitions(); // => 0
   */
  emptyRDD<T = never>(): RDD<T> {
    return this.#create('emptyRDD', { kind: 'source', source: rowsSource([], [0]) });
  }

  /**
   * The lines of some files, read as they are needed. The path may be a file, a folder, a glob, an
   * S3 address, or a list of those with commas between. Files that end in `.gz` are inflated.
   * @example
   * new SparkContext({ files: { 'a.txt': 'x\ny' } }).textFile('a.txt').collect(); // => ['x', 'y']
   */
  textFile(path: string | URL, options?: number | TextFileOptions, useUnicode?: true): RDD<string> {
    assertUnicode('textFile', useUnicode);
    return this.#read(
      'textFile',
      filesSpec('textFile', 'text', path, options, this.defaultParallelism),
    );
  }

  /**
   * A pair of address and text for each file.
   * @example
   * new SparkContext({ files: { 'a.txt': 'x\ny' } }).wholeTextFiles('*.txt').first()[1]; // => 'x\ny'
   */
  wholeTextFiles(
    path: string | URL,
    options?: number | TextFileOptions,
    useUnicode?: true,
  ): RDD<[string, string]> {
    assertUnicode('wholeTextFiles', useUnicode);
    return this.#read(
      'wholeTextFiles',
      filesSpec('wholeTextFiles', 'wholeText', path, options, this.defaultParallelism),
    );
  }

  /**
   * A pair of address and bytes for each file.
   * @example
   * new SparkContext({ files: { 'a.bin': 'xyz' } }).binaryFiles('a.bin').first()[1].length; // => 3
   */
  binaryFiles(path: string | URL, minPartitions?: number): RDD<[string, Uint8Array]> {
    return this.#read(
      'binaryFiles',
      filesSpec('binaryFiles', 'binary', path, minPartitions, this.defaultParallelism),
    );
  }

  /**
   * The records of files in which each has the same number of bytes.
   * @example
   * new SparkContext({ files: { 'a.bin': 'abcdef' } }).binaryRecords('a.bin', 2).count(); // => 3
   */
  binaryRecords(path: string | URL, recordLength: number): RDD<Uint8Array> {
    return this.#read('binaryRecords', recordsSpec(path, recordLength));
  }

  /**
   * An object for each row of some CSV files, by header. Cells are strings unless a schema says
   * otherwise. The delimiter and encoding are detected.
   * @example
   * new SparkContext({ files: { 'a.csv': 'n;s\n1;x' } }).csvFile('a.csv').first(); // => { n: '1', s: 'x' }
   */
  csvFile<T = Record<string, string>>(path: string | URL, options?: CsvFileOptions<T>): RDD<T> {
    return this.#read('csvFile', csvSpec(path, options));
  }

  /**
   * The rows of files that hold a JSON value a line, or one array.
   * @example
   * new SparkContext({ files: { 'a.json': '[1, 2]' } }).jsonFile('a.json').collect(); // => [1, 2]
   */
  jsonFile<T = unknown>(path: string | URL, options?: JsonFileOptions<T>): RDD<T> {
    return this.#read('jsonFile', jsonSpec(path, options));
  }

  /**
   * An object for each row of some Parquet files. Values are exact: a decimal is its text, and an
   * integer that a number would round is a bigint. A large file gives several partitions.
   * @example
   * sc.parallelize([{ n: 1, s: 'x' }]).saveAsParquetFile(directory, { mode: 'overwrite' });
   * sc.parquetFile(directory, { columns: ['s'] }).collect(); // => [{ s: 'x' }]
   */
  parquetFile<T = Record<string, unknown>>(
    path: string | URL,
    options?: ParquetFileOptions<T>,
  ): RDD<T> {
    return this.#read('parquetFile', storedSpec('parquet', path, options));
  }

  /**
   * The records of some Avro container files, with values as in `parquetFile`.
   * @example
   * sc.parallelize([{ tags: ['a'] }]).saveAsAvroFile(directory, { mode: 'overwrite' });
   * sc.avroFile(directory).collect(); // => [{ tags: ['a'] }]
   */
  avroFile<T = Record<string, unknown>>(path: string | URL, options?: AvroFileOptions<T>): RDD<T> {
    return this.#read('avroFile', storedSpec('avro', path, options));
  }

  /**
   * The rows that were saved in memory to a folder, appends included. A failure follows them back through the job.
   * @example
   * const shop = new SparkContext({ saves: 'memory' });
   * shop.range(2).saveAsJsonFile('s3://shop/bits');
   * shop.saved('s3://shop/bits').collect(); // => [0, 1]
   */
  saved<T = unknown>(path: string | URL): RDD<T> {
    const session = this.#session;
    const origin = session.origin(this, 'saved');
    const saves = this.#storage.savesAt(aPath('saved', path));
    return new RDD(
      this,
      session,
      savedStage(saves, origin, (session.backend as LocalBackend).caches),
    );
  }

  /**
   * The rows of several RDDs, as one stage. No shuffle; keeps order.
   * @example
   * sc.union([sc.range(2), sc.range(1)]).collect(); // => [0, 1, 0]
   */
  union<T>(rdds: readonly RDD<T>[]): RDD<T> {
    if (!Array.isArray(rdds) || rdds.length === 0) {
      throw badArgument('union', 'a list of one or more RDDs', rdds);
    }
    const parents = rdds.map((rdd) => inputNode('union', rdd, this.#session));
    return this.#create('union', uniting(false), parents);
  }

  /**
   * Applies a function to the given partitions, or to all, and joins what it returns. As in PySpark,
   * `allowLocal` changes nothing.
   * @example
   * sc.runJob(sc.range(0, 6, 1, 3), (rows) => rows, [0, 2]); // => [0, 1, 4, 5]
   */
  runJob<T, U extends Row>(
    rdd: RDD<T>,
    f: (rows: PartitionRows<T>) => Iterable<U>,
    partitions?: readonly number[],
    allowLocal = false,
  ): U[] {
    aBoolean('runJob', 'allowLocal', allowLocal);
    const node = inputNode('runJob', rdd, this.#session);
    const action = { node, origin: this.#session.origin(this, 'runJob', f), rereads: true };
    const task = { op: 'runJob', fn: aFunction('runJob', f) } as const;
    const chosen = somePartitions(partitions, layoutOf(node).count);
    return this.#session.perform(action, (job) => gather({ action, job }, task, chosen)) as U[];
  }

  /**
   * Shares a copy of a read-only value with every task.
   * @example
   * const names = sc.broadcast(['zero', 'one']);
   * sc.range(2).map((n) => names.value[n]).collect(); // => ['zero', 'one']
   */
  broadcast<T>(value: T): Broadcast<T> {
    this.#session.assertUsable('broadcast');
    if (handleOf(value)) {
      throw new TypeError('An RDD or SparkContext cannot be broadcast. Broadcast rdd.collect().');
    }
    return new SharedValue(value);
  }

  /**
   * Puts a copy of a file, or with `recursive` of a folder, on every machine. Tasks find it with `SparkFiles.get`.
   * @example
   * const shop = new SparkContext({ files: { 'data/rates.txt': '2' } });
   * shop.addFile('data/rates.txt');
   * shop.range(1).map(() => SparkFiles.get('rates.txt').endsWith('rates.txt')).first(); // => true
   */
  addFile(path: string | URL, recursive = false): void {
    const session = this.#session;
    session.assertUsable('addFile');
    const source = fullPathOf(aPath('addFile', path));
    aBoolean('addFile', 'recursive', recursive);
    session.files.add(source, (target) => session.storage.fetch(source, target, recursive));
  }

  /**
   * A total that tasks add to. Updates made in a transformation count each time it is computed.
   * @example
   * const seen = sc.accumulator(0);
   * sc.range(3).foreach(() => seen.add(1));
   * seen.value; // => 3
   */
  accumulator(initial: number, param?: AccumulatorParam<number>): Accumulator<number>;
  accumulator(initial: bigint, param?: AccumulatorParam<bigint>): Accumulator<bigint>;
  accumulator<T extends Zero>(initial: T, param: AccumulatorParam<T>): Accumulator<T>;
  accumulator<T>(initial: T, param: AccumulatorParam<T>): Accumulator<T>;
  accumulator<T>(initial: T, param?: AccumulatorParam<T>): Accumulator<T> {
    this.#session.assertUsable('accumulator');
    return new SharedTotal(initial, param);
  }

  /**
   * Named accumulators that start at 0.
   * @example
   * const counters = sc.counters('words', 'blank');
   * sc.parallelize(['a', '']).foreach((word) => counters.add(word ? 'words' : 'blank'));
   * counters.get('blank'); // => 1
   */
  counters<Name extends string>(...names: Name[]): Counters<Name> {
    this.#session.assertUsable('counters');
    return CounterSet.declare(names, this.#session.counterTotals);
  }

  /**
   * The stage that a selector names, among all of this context. Throws unless exactly one matches.
   * @example
   * sc.range(2).setName('bits').map(String);
   * sc.stage('bits').collect(); // => [0, 1]
   */
  stage<T = unknown>(selector: StageSelector): RDD<T> {
    this.#session.assertUsable('stage');
    return new RDD(this, this.#session, selectStage(this.#session.stages.all(), selector));
  }

  /**
   * Checks the rows of some stages as `toHaveStageOutput` does, with no test runner. Throws an
   * `AssertionError` that names the first wrong stage.
   * @example
   * sc.range(3).map((n) => n * 2);
   * sc.validate({ map: [0, 2, 4] }); // => undefined
   */
  validate(stages: StageRows, options?: RowOptions): void {
    validate(this, stages, options);
  }

  /**
   * Sets where `checkpoint` writes.
   * @example
   * sc.setCheckpointDir(directory);
   * sc.getCheckpointDir(); // => directory
   */
  setCheckpointDir(path: string): void {
    this.#session.assertUsable('setCheckpointDir');
    if (typeof path !== 'string' || !path) throw badArgument('setCheckpointDir', 'a path', path);
    this.#session.checkpointDirectory = path;
  }

  /**
   * The directory given to `setCheckpointDir`, or null.
   * @example
   * sc.getCheckpointDir(); // => null
   */
  getCheckpointDir(): string | null {
    return this.#session.checkpointDirectory ?? null;
  }

  /**
   * Frees all persisted rows. The context and its RDDs cannot be used afterwards.
   * @example
   * sc.stop();
   * SparkContext.getOrCreate() === sc; // => false
   */
  stop(): void {
    if (this.#session.stopped) return;
    this.#session.assertUsable('stop');
    this.#session.stopped = true;
    this.#session.backend.stop();
    this.#session.files.discard();
    if (latest.context === this) latest.context = undefined;
  }

  /** @internal */
  get [HANDLE](): Handle {
    return { session: this.#session };
  }

  #slices(method: string, count: unknown): number {
    return anOptionalPartitionCount(method, count) ?? this.defaultParallelism;
  }

  #read<T>(method: string, spec: ReadSpec): RDD<T> {
    return this.#create(method, { kind: 'source', source: this.#session.storage.source(spec) });
  }

  #create<T>(method: string, body: NodeBody, parents: readonly PlanNode[] = []): RDD<T> {
    const session = this.#session;
    return new RDD(this, session, session.define(body, session.origin(this, method), parents));
  }
}

refuseSurplusArguments(SparkContext, {
  range: 4,
  runJob: 4,
  addFile: 2,
  counters: Number.POSITIVE_INFINITY,
  // It is passed as a listener.
  stop: Number.POSITIVE_INFINITY,
});

// Compilers fall back on the registered symbol where Node's is missing, as in some of Jest's environments.
Object.defineProperty(SparkContext.prototype, Symbol.dispose ?? Symbol.for('Symbol.dispose'), {
  value(this: SparkContext): void {
    this.stop();
  },
  writable: true,
  configurable: true,
});
