// What users may have stored. record.mjs runs this on a release, and the test on today's code.
import Big from 'big.js';
import { Decimal128, Long, ObjectId, UUID } from 'bson';
import dayjs from 'dayjs';
import Decimal from 'decimal.js';
import Immutable from 'immutable';
import { DateTime, Duration } from 'luxon';

class Person {
  #id;
  constructor(id, name) {
    this.#id = id;
    this.name = name;
  }
  get id() {
    return this.#id;
  }
}
class Point {
  constructor(x, y) {
    Object.assign(this, { x, y });
  }
  get length() {
    return Math.hypot(this.x, this.y);
  }
}
const cents = new WeakMap();
class Price {
  constructor(amount) {
    cents.set(this, amount * 100);
  }
  get amount() {
    return cents.get(this) / 100;
  }
}
class Nothing {}
class Tally extends Map {}
class DefaultMap extends Map {
  create = () => 0;
}
class BadRow extends Error {
  name = 'BadRow';
  line = 3;
}

const add = (a, b) => a + b;
const toPair = (word) => [word, word.length];
const WORDS = ['to', 'be', 'or', 'not', 'to', 'é'];

/** Rows whose snapshot text showed their state. */
const VALUES = {
  numbers: () => [1.5, -0, Number.NaN, -Infinity, 1e21, 2n ** 70n, 10, 9, 9n],
  strings: () => ['', "it's", 'a\\b', 'a\nb\t', '\u00a0\u200b', '😀', '\uffff', '\ud83d'],
  others: () => [null, undefined, true, /a/g, add, Symbol.for('s'), Object(1)],
  objects: () => [{ b: 1, a: { 'c d': [] } }, {}, Object.create(null), { a: 1, [Symbol()]: 2 }],
  arrays: () => [[2, [1]], [], new Array(2), ' id=7'.match(/id=(?<id>\d)/)],
  dates: () => [new Date(0), new Date(Number.NaN)],
  collections: () => [
    new Map(Object.entries({ b: 1, a: new Set([2, 1]) })),
    new Tally([['a', 1]]),
    new DefaultMap([['b', 1]]),
  ],
  bytes: () => [Buffer.from('ab'), Float64Array.of(0.5, -0), new ArrayBuffer(2)],
  instances: () => [new Person(1, 'Ada'), new Point(3, 4), new Price(2), new Nothing()],
  builtIns: () => [new URL('https://a.test/?q=1'), new URLSearchParams('a=1&b=2')],
  errors: () => [new TypeError('no id', { cause: new Error('eof') }), new BadRow('short')],
  decimals: () => [new Decimal('-12.50'), new Big('0.001')],
  luxon: () => [
    DateTime.fromISO('2024-01-31T10:00', { zone: 'utc', locale: 'en-US' }),
    DateTime.fromISO('2024-01-31T10:00', { zone: 'Europe/Oslo', locale: 'en-US' }),
    Duration.fromObject({ hours: 2 }, { locale: 'en-US' }),
  ],
  // Its fields are in local time.
  dayjs: () => [Object.assign(dayjs('2024-01-31T10:00'), { $d: new Date(0) })],
  bson: () => [
    new ObjectId('0123456789abcdef01234567'),
    new UUID('01234567-89ab-4def-8123-456789abcdef'),
    Long.fromNumber(5),
    Decimal128.fromString('1.10'),
  ],
  immutable: () => [
    Immutable.Map({ a: 1, b: Immutable.List([1, 2]) }),
    Immutable.Set([1]),
    Immutable.Record({ id: 0 })({ id: 1 }),
  ],
};

const PIPELINES = {
  grouped: (sc) => sc.parallelize(WORDS).map(toPair).groupByKey().filter(Boolean),
  sorted: (sc) =>
    sc
      .parallelize(WORDS)
      .sortBy((word) => word.length, false)
      .flatMap((word) => [`end ${word}`, `begin ${word}`]),
  diamond: (sc) => {
    const pairs = sc.parallelize(WORDS).map(toPair).setName('pairs');
    const totals = pairs.reduceByKey(add.bind(null)).cache();
    return pairs.leftOuterJoin(totals).union(pairs.cogroup(totals)).map(String).map(String);
  },
  partitions: (sc) =>
    sc
      .parallelize([
        ...WORDS,
        1,
        2n,
        [1, 'a'],
        { a: 1 },
        new Date(0),
        new Point(1, 2),
        new Set([1]),
      ])
      .map((key) => [key, 0])
      .partitionBy(5)
      .keys()
      .glom(),
  fromFile: (sc) => sc.csvFile('in.csv').keyBy(({ id }) => id / 3),
};

/** The text that the snapshot matchers hand to the runner, by name. */
export function snapshotsBy({ SparkContext }, matchers) {
  const registered = globalThis[Symbol.for('rddkit.snapshotRunner')];
  registered.runner = { match: (_, value) => value[Symbol.for('rddkit.snapshotText')] };
  const context = () => new SparkContext({ files: { 'in.csv': 'id,name\n1,a\n2,b\n' } });
  const textOf = (matcher, ...args) => matchers[matcher].call({}, ...args).split('\n');
  const texts = {};
  for (const [name, rows] of Object.entries(VALUES))
    texts[name] = textOf('toMatchStageSnapshot', context().parallelize(rows()));
  for (const [name, build] of Object.entries(PIPELINES)) {
    texts[name] = textOf('toMatchStageSnapshot', build(context()), { precision: 2 });
    texts[`${name} lineage`] = textOf('toMatchLineage', build(context()));
  }
  return texts;
}

const TABLE = [
  { id: 1, note: 'a, "b"\nc', at: new Date(0), tags: ['x'] },
  { id: -2, note: '=1+1', at: null, tags: [] },
  { id: 2n ** 64n, note: '', at: null, tags: [1] },
  { id: 0.5, note: '\'é \\ \\"', at: new Date(1), tags: [{ a: 1 }] },
];
const MIXED = () => [
  ['a', 2n ** 64n],
  { n: Number.NaN, map: new Map([[1, new Set([2])]]), bytes: Buffer.from('a') },
  ...VALUES.instances(),
  ...VALUES.builtIns(),
  ...VALUES.errors(),
  ...VALUES.decimals(),
];

/** For each saved folder: how it is written, and the reader and options that open it. */
export const SAVES = {
  text: [(sc, to) => sc.parallelize([...WORDS, '', [1, 2n]], 3).saveAsTextFile(to), 'textFile'],
  'text-appended': [
    (sc, to) => {
      sc.parallelize(WORDS, 2).saveAsTextFile(to);
      sc.parallelize(WORDS, 1).saveAsTextFile(to, { mode: 'append', gzip: true });
    },
    'textFile',
  ],
  json: [(sc, to) => sc.parallelize(MIXED(), 2).saveAsJsonFile(to), 'jsonFile'],
  'json-pairs': [
    (sc, to) => sc.parallelize(WORDS, 8).map(toPair).saveAsJsonFile(to, { gzip: true }),
    'jsonFile',
  ],
  csv: [(sc, to) => sc.parallelize(TABLE, 6).saveAsCsvFile(to), 'csvFile'],
  'csv-one-column': [
    (sc, to) => sc.parallelize([{ a: 'x;y' }, { a: '' }, { a: 'z' }], 1).saveAsCsvFile(to),
    'csvFile',
  ],
  'csv-uneven-parts': [
    (sc, to) => sc.parallelize([TABLE[0], { note: 'n', id: 3 }], 2).saveAsCsvFile(to),
    'csvFile',
  ],
  'csv-bare-pairs': [
    (sc, to) =>
      sc.parallelize(WORDS, 2).map(toPair).saveAsCsvFile(to, { header: false, delimiter: ';' }),
    'csvFile',
    { header: ['key', 'value'] },
  ],
};
