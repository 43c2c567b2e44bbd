import 'rddkit/vitest';
import { Socket } from 'node:net';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';

const letters = (sc) => sc.parallelize(['a', 'b', 'a']);

class Job {
  rate = 2;
  errors = [];
  seen = new Set();
  roots = new Map();
  isNew = (row) => !this.seen.has(row) && Boolean(this.seen.add(row));

  scale(rows) {
    return rows.map((row) => row.repeat(this.rate));
  }

  log(rows) {
    rows.foreach((row) => {
      this.errors.push(row);
    });
    return this.errors;
  }

  logByMethod(rows) {
    rows.foreach((row) => this.note(row));
    return this.errors;
  }

  note(row) {
    this.errors.push(row);
  }

  dedupe(rows) {
    return rows.filter((row) => this.isNew(row));
  }

  memoize(rows) {
    return rows.map((row) => {
      if (!this.roots.has(row)) this.roots.set(row, row.toUpperCase());
      return this.roots.get(row);
    });
  }
}

const connected = Object.assign(new Job(), { socket: new Socket() });

test.each([
  ['log', 'writes to a captured variable.\nThe variable is `this.errors`'],
  ['logByMethod', 'writes to a captured variable.\nThe variable is `this.errors`'],
  ['dedupe', 'state is carried from row to row.\nThe state is in `this.seen`'],
])('%s changes what is behind this', (method, message) => {
  expect(() => expect((sc) => new Job()[method](letters(sc))).toBeClusterSafe()).toThrow(message);
});

test.each(['scale', 'memoize'])('%s is safe', (method) => {
  expect((sc) => new Job()[method](letters(sc))).toBeClusterSafe();
  expect((rows) => new Job()[method](rows)).toBeClusterSafeFor([z.string()], { numRuns: 5 });
});

test('all of this is shipped, unless every machine makes its own', () => {
  const holding = (fields) => (sc) => Object.assign(new Job(), fields(sc)).scale(letters(sc));
  expect(() => expect(holding((sc) => ({ sc }))).toBeClusterSafe()).toThrow(
    '`this.sc` is a SparkContext',
  );
  expect(() => expect(holding(() => ({ socket: new Socket() }))).toBeClusterSafe()).toThrow(
    '`this.socket` is an open Socket',
  );
  expect((sc) => connected.scale(letters(sc))).toBeClusterSafe();
});

test('two objects that share code are told apart, and left as they were', () => {
  const [first, second] = [new Job(), new Job()];
  const rows = letters(new SparkContext());
  expect(first.memoize(second.memoize(rows))).toBeClusterSafe();
  expect(first.dedupe(rows)).not.toBeClusterSafe();
  expect([first, second]).toEqual([
    { ...new Job(), isNew: first.isNew },
    { ...new Job(), isNew: second.isNew },
  ]);
});

test('a debugger statement does not stop the check', () => {
  const stop = new Function('debugger');
  expect((sc) => new Job().scale(letters(sc).filter(() => !stop()))).toBeClusterSafe();
});
