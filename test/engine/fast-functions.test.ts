// The fast path reads a function's source to leave out copies and parts of rows. No function may notice.
import { inspect } from 'node:util';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { summaryOf } from '../../src/engine/fast/summary.ts';
import { expectSameOnBothPaths } from '../support/both-paths.ts';

const TABLE = { name: 'held by the test' };

class Sale {
  constructor(fields) {
    Object.assign(this, fields);
  }
  get city() {
    return this.place.city;
  }
  get lazy() {
    this.found ??= TABLE;
    return 1;
  }
  toString() {
    this.shown = [this.at];
    return 'sale';
  }
}

class Secret {
  #list = [1];
  get list() {
    return this.#list;
  }
}

const ordinary = (n) => ({
  n,
  place: { city: `c${n % 2}`, spot: [n, 1] },
  at: new Date(n),
  tags: ['a', 'b'].slice(n),
});
const ROWS = {
  ordinary,
  instance: (n) => new Sale(ordinary(n)),
  withNulls: (n) => ({
    ...ordinary(n),
    place: n === 1 ? null : ordinary(n).place,
    at: n ? new Date(n) : undefined,
  }),
  withOptionalField: (n) => ({ ...ordinary(n), ...(n === 2 && { more: { n } }) }),
  withMethod: (n) => ({ ...ordinary(n), toString: Sale.prototype.toString }),
  withOnePartTwice: (n) => {
    const row = ordinary(n);
    return { ...row, other: n === 2 ? row.place : { ...row.place, spot: [0, 0] } };
  },
  withHiddenParts: (n) =>
    Object.defineProperty(
      new Sale(ordinary(n)),
      [Symbol.for('tag'), 'unlisted', 'n', 'at'][n],
      n === 3 ? { get: () => 3 } : { value: [n] },
    ),
  withSecret: (n) => ({ ...ordinary(n), place: new Secret() }),
  withMarkedDate: (n) => ({
    ...ordinary(n),
    at: Object.defineProperty(new Date(n), n % 2 ? 'zone' : Symbol.for('zone'), { value: 'UTC' }),
  }),
  pair: (n) => [{ city: `c${n % 2}` }, ordinary(n)],
  triple: (n) => [n, ordinary(n), new Date(n)],
};

const SOURCES = `
r => r
r => r.n
r => r.n > 0
r => r.place
r => r.place?.city
r => r.place.list
r => r.place.spot[0]
r => r.city
r => r.lazy
r => r.missing
r => r.__proto__ === Object.prototype
r => r.tags.length
r => r.at.getTime()
r => r.at.setTime(9)
r => r.at > 0
r => r + ''
r => r.toString()
r => (r?.toString)()
r => [r.n, r]
r => [r.n % 2, r.place]
r => [r.place, r]
r => [r.place, r.place]
r => [[r.n % 2, r.at], r.tags]
r => [r.place.list, r]
r => [{ b: r.n % 2, a: 1 }, r.at]
r => [{ a: 1, b: r.n % 2, toJSON: 1 }, shared]
r => [r.n, r, r]
r => [r.n, shared]
r => [shared, shared]
r => [r.place, keep(r)]
r => [keep(r.place), r.at]
r => ({ ...r, n: 1 })
r => ({ ...r.place, at: r.at })
r => ({ shared, ...r })
r => ({ ...shared, place: r.place })
r => ({ __proto__: r.place })
r => ({ get place() { return r.place; } })
r => ({ later: () => r.place.city, r }).later()
r => [, r.at]
r => [...r.tags, r.at]
r => r.n ? r.place : shared
r => r.place ?? shared
r => r['pla' + 'ce']
r => r.tags.push('x')
r => r.tags.map(() => r.place)
r => { r.place.city = shared; return r; }
r => { r.n = shared; return [r.n, r.at]; }
r => { r.n++; return r; }
r => { delete r.at; return r; }
r => { ({ a: r.n } = { a: shared }); return [1, r.n]; }
r => { [r.tags[0]] = [shared]; return r; }
r => { for (r.n of [shared]); return r; }
r => { r = { n: shared }; return [1, r.n]; }
r => { var r = shared; return [1, r]; }
r => { const { place } = r; keep(place); return r; }
r => { if (r.n) return shared; return r; }
r => { if (r.n === 2) throw new Error('two'); return r.n; }
r => { keep.tag${'`$'}{r.place}${'`'}; return r; }
r => r.n === 1 && r.no.such
r => Object.keys(r).length
r => JSON.stringify(r)
({ n, place: { city } }) => [city, n]
({ place: {} }) => 1
({ n }) => { n = shared; return [1, n]; }
({ n, ...rest }) => [n, rest]
({ missing = shared }) => [1, missing]
([k, v]) => [v, k]
([k, v]) => [k, v.at]
([, [left, right]]) => [right, right]
([k, [left, right]]) => [k, { left, right }]
([, v]) => v.n
([]) => 1
(r, all = r.place) => [1, all]
function (r) { return [1, arguments[0].place]; }
function (r) { return [1, eval('r.place')]; }
function (r) { with (r) return [1, at]; }
`
  .trim()
  .split('\n');

/** Functions for one run. What they kept or share is changed later, so that a missing copy would show. */
function newWorld() {
  const [kept, shared] = [[], { changes: 0 }];
  function keep(value) {
    for (const old of [shared, ...kept]) if (Object(old) === old) old.changes = kept.length;
    kept.push(value);
    return 1;
  }
  keep.tag = (_, value) => keep(value);
  const make = (source) => new Function('keep', 'shared', `return ${source}`)(keep, shared);
  return { make, keep, shared };
}

const STEPS = {
  map: (rdd, fn) => rdd.map(fn),
  keyBy: (rdd, fn) => rdd.keyBy(fn),
  filter: (rdd, fn) => rdd.filter(fn),
  flatMap: (rdd, fn) => rdd.flatMap(fn),
  mapValues: (rdd, fn) => rdd.mapValues(fn),
  mapKeys: (rdd, fn) => rdd.mapKeys(fn),
  groupBy: (rdd, fn) => rdd.groupBy(fn),
  sortBy: (rdd, fn) => rdd.sortBy(fn),
  values: (rdd, fn) => rdd.keyBy(fn).values(),
  cache: (rdd, fn) => rdd.map(fn).cache(),
  join: (rdd, fn) => rdd.keyBy(fn).leftOuterJoin(rdd.keyBy(fn).filter((pair) => pair[1].n !== 0)),
  keyByAfterShuffle: (rdd, fn) => rdd.repartition(2).keyBy(fn),
  selfJoin: (rdd, fn) => rdd.keyBy(fn).fullOuterJoin(rdd.keyBy(fn)),
  lookUp: (rdd, _, sc) => rdd.keyBy(() => 1).join(sc.parallelize([[1, ordinary(0)]])),
};

const ENDINGS = {
  collect: (rdd) => rdd.collect(),
  count: (rdd) => rdd.count(),
  keys: (rdd) => rdd.keys().count(),
  countByKey: (rdd) => rdd.countByKey(),
  distinct: (rdd) => rdd.distinct().collect(),
  groupByKey: (rdd) => rdd.groupByKey().collect(),
  partitionBy: (rdd) => rdd.partitionBy(2).collect(),
  sortByKey: (rdd) => rdd.sortByKey().collect(),
  reduceByKey: (rdd) => rdd.reduceByKey((a, b) => Object.assign(Object(a), { b })).collect(),
};

/** Numbers the objects, so that it shows where one is held twice. */
function graphOf(value, seen = new Map()) {
  if (typeof value !== 'object' || value === null) return inspect(value);
  if (seen.has(value)) return `#${seen.get(value)}`;
  seen.set(value, seen.size);
  const parts =
    value instanceof Map ? [...value] : Reflect.ownKeys(value).map((name) => [name, value[name]]);
  const head = value instanceof Date ? value.getTime() : value.constructor?.name;
  return `${head}(${parts.map((part) => part.map((one) => graphOf(one, seen)).join(': '))})`;
}

function expectSame(kind, steps, ending) {
  return expectSameOnBothPaths((sc) => {
    const { make, keep, shared } = newWorld();
    const rows = [0, 1, 2, 3].map(ROWS[kind]);
    const rdd = steps.reduce(
      (before, [step, source]) => STEPS[step](before, make(source), sc),
      sc.parallelize(rows, 2),
    );
    try {
      const output = ENDINGS[ending](rdd);
      keep();
      return graphOf([output, TABLE, shared, rows, rows.map((row) => row.place?.list)]);
    } catch (error) {
      throw { message: error.message, row: graphOf(error.row) };
    }
  });
}

test.each(Object.keys(ROWS))('each function does the same to %s rows', (kind) => {
  const outcomes = SOURCES.flatMap((source) =>
    [
      ['map', 'collect'],
      ['map', 'groupByKey'],
      ['keyBy', 'partitionBy'],
      ['keyBy', 'countByKey'],
      ['filter', 'count'],
      ['selfJoin', 'collect'],
      ['keyByAfterShuffle', 'groupByKey'],
    ].map(([step, ending]) => expectSame(kind, [[step, source]], ending)),
  );
  expect(outcomes.filter((outcome) => 'value' in outcome).length).toBeGreaterThan(100);
});

test('and so do chains of them', () => {
  const one = (choices) => fc.constantFrom(...Object.keys(choices));
  const steps = fc.array(fc.tuple(one(STEPS), fc.constantFrom(...SOURCES)), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.property(
    one(ROWS),
    steps,
    one(ENDINGS),
    (...chain) => void expectSame(...chain),
  );
  fc.assert(property, { seed: 1, numRuns: 2500 });
});

test('a plain function is read, and one that may do anything is not', () => {
  expect(summaryOf((row) => [row.place.city, row.n * 2])?.result).toEqual({
    kind: 'tuple',
    items: [{ kind: 'part', path: ['place', 'city'] }, { kind: 'primitive' }],
  });
  for (const fn of [
    String,
    ordinary.bind(null),
    async (row) => row,
    new Function('return arguments'),
  ])
    expect(summaryOf(fn)).toBeUndefined();
});

test("an object that a reader's schema puts into every row is copied", () => {
  const sc = new SparkContext({ files: { a: '{"n":1}\n'.repeat(5000) } });
  const rows = sc.jsonFile('a', { schema: z.object({ n: z.number().transform(() => TABLE) }) });
  for (const rdd of [
    rows.map((row) => row),
    rows
      .repartition(1)
      .keyBy(() => 1)
      .values()
      .map((row) => row),
  ])
    expect(new Set(rdd.collect().map(({ n }) => n)).size).toBe(5000);
});

test('stages that each hold their row twice take no longer for that', () => {
  let rdd = new SparkContext().range(5000).map((n) => ({ n }));
  for (let stage = 0; stage < 30; stage++)
    rdd = rdd.map((row) => ({ n: row.n, last: row, best: row }));
  const totals = rdd.map((row) => [0, row]).reduceByKey((a, b) => ({ n: a.n + b.n }));
  expect(totals.collect()).toEqual([[0, { n: 12_497_500 }]]);
});
