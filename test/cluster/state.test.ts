import 'rddkit/vitest';
import _ from 'lodash';
import { LRUCache } from 'lru-cache';
import { SparkContext } from 'rddkit';
import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { z } from 'zod';

const letters = (sc) => sc.parallelize(['a', 'b', 'a']);

class Ids {
  static #issued = 0;
  #last = 0;
  next() {
    return ++this.#last;
  }
  static next() {
    return ++Ids.#issued;
  }
}
const ids = new Ids();
const firstRow = _.once((row) => row);
const lengthOf = _.memoize((row) => row.length);
const labelOf = _.memoize(
  (_row, label) => label,
  () => 'one key',
);

const recent = new LRUCache({ max: 9 });
const seen = new Set();

let total = 0;
class Totals {
  add(n) {
    total += n;
  }
}

test.each([
  ['a private field', 'ids', () => ids.next()],
  ['a static private field', 'Ids', () => Ids.next()],
  ['once', 'firstRow', (row) => firstRow(row)],
  ['memoize with a wrong key', 'labelOf', (row) => labelOf(row, row)],
  ["a package's collection", 'recent', (row) => recent.has(row) || !recent.set(row, 1)],
  ['a global', 'globalThis.lastId', () => (globalThis.lastId = (globalThis.lastId ?? 0) + 1)],
  ['the environment', 'process.env', (row) => (process.env.FIRST_ROW ??= row)],
])('state in %s is found, and put back', (_, name, fn) => {
  const check = () => expect((sc) => letters(sc).map(fn)).toBeClusterSafe();
  expect(check).toThrow(`state is carried from row to row.\nThe state is in \`${name}\``);
  expect([globalThis.lastId, process.env.FIRST_ROW]).toEqual([undefined, undefined]);
});

test('the checks above have left the state as it was', () => {
  expect([ids.next(), Ids.next(), firstRow('z'), labelOf.cache.size, recent.size]).toEqual([
    1,
    1,
    'z',
    0,
    0,
  ]);
});

test('a memoized function is safe', () => {
  expect((sc) => letters(sc).map((row) => lengthOf(_.upperCase(row)))).toBeClusterSafe();
});

test('a variable that a method assigns is a captured write', () => {
  const job = (sc) => letters(sc).foreach(() => new Totals().add(1));
  expect(() => expect(job).toBeClusterSafe()).toThrow('The variable is `total`');
  expect(total).toBeGreaterThan(0);
});

test('a resource from the top of the module is fine by any name', () => {
  const job = (sc, formats = FORMATS) => {
    const { german } = formats;
    return letters(sc).map((row) => german.format(row.length));
  };
  expect(job).toBeClusterSafe();
});
const FORMATS = { german: new Intl.NumberFormat('de') };

test('state that an earlier run has filled hides no bug, and is kept', () => {
  const job = (sc) => letters(sc).filter((row) => !seen.has(row) && !!seen.add(row));
  job(new SparkContext()).count();
  expect(() => expect(job).toBeClusterSafe()).toThrow('The state is in `seen`');
  expect([...seen]).toEqual(['a', 'b']);
});

test('a schema made in the job, and a bound method with private fields, are safe', () => {
  class Job {
    #Letter = z.string().refine((text) => text.length === 1);
    keep(row) {
      return this.#Letter.safeParse(row).success;
    }
  }
  expect((sc, job = new Job()) => letters(sc).filter(job.keep.bind(job))).toBeClusterSafe();
});

test("a reader's functions run in tasks", () => {
  const files = { 'a.csv': 'n\n1\nx' };
  const read = (sc, options) =>
    sc.csvFile('a.csv', { schema: z.object({ n: z.number() }), ...options }).count();
  const listing = (sc) => {
    const bad = [];
    return [read(sc, { onBadRow: (row) => bad.push(row) }), bad];
  };
  const counting = (sc) => {
    const bad = sc.accumulator(0);
    return read(sc, { onBadRow: () => bad.add(1) });
  };
  expect(() => expect(listing).toBeClusterSafe({ files })).toThrow(
    /csvFile of a.csv.*variable is `bad`/s,
  );
  expect(counting).toBeClusterSafe({ files });
});

test('a generator that a package makes for the job starts afresh in each task', () => {
  const job = (sc) => {
    const random = seedrandom('x');
    return sc.range(4).map(() => random());
  };
  expect(() => expect(job).toBeClusterSafe()).toThrow('The state is in `random`');
});
