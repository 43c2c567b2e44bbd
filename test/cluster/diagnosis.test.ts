import 'rddkit/vitest';
import { stripVTControlCharacters } from 'node:util';
import { Decimal } from 'decimal.js';
import { SparkContext, TaskContext } from 'rddkit';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';

const add = (a, b) => a + b;
const rows = (data) => new SparkContext().parallelize(data);
const underOneKey = (values) => rows(values).keyBy(() => 'k');

function messageOf(subject, options) {
  try {
    expect(subject).toBeClusterSafe(options);
    return '';
  } catch (error) {
    return stripVTControlCharacters(error.message);
  }
}

describe('a law is named with values that break it', () => {
  test('the first wins', () => {
    expect(messageOf(underOneKey([1, 2]).reduceByKey((a) => a))).toContain(
      'not commutative.\nMerging 1 with 2 gives 1. The other way round, it gives 2.',
    );
  });

  test('addition commutes, also where the order of rows counts', () => {
    const counts = rows(['a', 'b', 'a', 'c'])
      .map((word) => [word, 1])
      .reduceByKey(add);
    expect(messageOf(counts, { ordered: true })).toContain('relies on the order of rows');
  });

  test('a rounded sum commutes too', () => {
    const total = underOneKey([0.004, 0.004, 0.004, 1]).reduceByKey(
      (a, b) => Math.round((a + b) * 100) / 100,
    );
    expect(messageOf(total)).toContain('not associative.\nTaken together');
  });
});

test('the fix for a merge fits the number of functions', () => {
  const tally = (all, word) => ({ ...all, [word]: (all[word] ?? 0) + 1 });
  const words = underOneKey(['a', 'a']);
  expect(messageOf(words.aggregateByKey({}, tally, (a, b) => ({ ...a, ...b })))).toContain(
    'Fix: The last function gets two totals',
  );
  expect(messageOf(underOneKey([5, 6, 7]).foldByKey(0, (count) => count + 1))).toContain(
    'Fix: Use aggregate',
  );
});

test("a file's first line is in partition 0, but a list's first row may not be", () => {
  const withoutHeader = (lines) =>
    lines.mapPartitionsWithIndex((index, part) => [...part].slice(index === 0 ? 1 : 0));
  expect((sc) => withoutHeader(sc.textFile('a.csv'))).toBeClusterSafe({
    files: { 'a.csv': 'name\nada\nbo\n' },
  });
  expect(withoutHeader(rows(['name', 'ada', 'bo']))).not.toBeClusterSafe();
});

test("a group's order is the cause where it is sorted with ties, or made a key", () => {
  const groups = rows([
    ['a', 1],
    ['a', 2],
    ['b', 2],
    ['b', 1],
  ])
    .groupByKey()
    .values();
  expect(messageOf(groups.map((all) => all.sort(() => 0)))).toContain('Add a tie-break');
  expect(messageOf(groups.map((all) => [all, 1]).reduceByKey(add))).toContain(
    'order after shuffle',
  );
});

test('an export of compiled CommonJS is state, and is put back', () => {
  const exports = { __esModule: true, seen: 0 };
  expect(messageOf(rows(['a', 'b']).map((row) => [row, exports.seen++]))).toContain(
    'state is carried',
  );
  expect(exports.seen).toBe(0);
});

test('a cyclic broadcast may be read, but not changed', () => {
  const node = { visits: 0 };
  node.self = node;
  const shared = new SparkContext().broadcast(node);
  expect(rows([1]).map(() => shared.value.visits)).toBeClusterSafe();
  expect(messageOf(rows([1]).map(() => shared.value.visits++))).toContain('shared object');
});

test('a decimal survives encoding, though it holds its class', () => {
  expect(
    underOneKey([new Decimal('0.1'), new Decimal('0.2')]).reduceByKey((a, b) => a.plus(b)),
  ).toBeClusterSafe();
});

test('a field named mock hides no state', () => {
  const run = { mock: false, rows: 0 };
  expect(
    messageOf((sc) =>
      sc.parallelize([1]).foreach(() => {
        run.rows++;
      }),
    ),
  ).toContain('`run`');
  expect(rows([1]).map(vi.fn(String))).toBeClusterSafe();
});

describe('allow', () => {
  const mean = underOneKey([1, 2, 6]).reduceByKey((a, b) => (a + b) / 2);

  test('accepts the kind that a failure names', () => {
    expect(messageOf(mean)).toContain("pass { allow: ['not associative'] }");
    expect(mean).toBeClusterSafe({ allow: ['not associative'] });
    expect((numbers) => numbers.map((n) => new Date(n).getHours())).toBeClusterSafeFor(
      [z.int32()],
      { allow: ['time zone'], numRuns: 5 },
    );
  });

  test('chance does not hide a broken law', () => {
    const withId = (rdd) => rdd.map((row) => [row, Math.random()]);
    const options = { allow: ['not deterministic'] };
    expect(messageOf(withId(mean), options)).toContain('not associative');
    expect(withId(underOneKey([1, 2]).reduceByKey(add))).toBeClusterSafe(options);
  });

  test('does not hide another kind', () => {
    const seen = [];
    const logged = mean.map((row) => {
      seen.push(row);
      return row;
    });
    expect(messageOf(logged, { allow: ['captured write'] })).toContain('not associative');
    expect(messageOf(logged, { allow: ['not associative'] })).toContain('captured variable');
  });

  test.each([[['timezone']], ['clock']])('refuses %j', (allow) => {
    expect(() => expect(mean).not.toBeClusterSafe({ allow })).toThrow(
      /a list for allow.*'time zone'/,
    );
  });
});

describe('partitionId() is named as the cause', () => {
  const partition = () => TaskContext.get().partitionId();
  const numbers = rows([1, 2, 3, 4]);

  test.each([
    ['in a helper', numbers.map((n) => [n, partition()])],
    ['for a whole partition', numbers.mapPartitions((all) => [...all].map(partition))],
    ['before another stage', numbers.map(partition).map(String)],
  ])('where it was called: %s', (_, rdd) => {
    expect(messageOf(rdd)).toContain('It called partitionId().');
  });

  test('where an async stage called it', async () => {
    const stamped = numbers.mapAsync(async (n) => [await n, partition()]);
    await expect(async () => await expect(stamped).toBeClusterSafe()).rejects.toThrow(
      'It called partitionId().',
    );
  });

  test.each([
    [
      'in a branch that never runs',
      numbers.mapPartitions((all) => [all ? [...all].length : TaskContext.get().partitionId()]),
    ],
    [
      "as another object's method",
      numbers.mapPartitions((all) => [[...all].length + { partitionId: () => 0 }.partitionId()]),
    ],
    [
      'in another stage',
      numbers.filter(() => partition() >= 0).mapPartitions((all) => [[...all].length]),
    ],
  ])('and not where it only stands %s', (_, rdd) => {
    const message = messageOf(rdd);
    expect(message).toContain('a partition is taken for the whole');
    expect(message).not.toContain('partitionId');
  });
});
