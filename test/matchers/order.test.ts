import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';

const sc = new SparkContext();
const seeded = { seed: 1 };
const [up, down] = [(a, b) => a - b, (a, b) => b - a];

describe('an array from collect()', () => {
  const Small = z.int().min(0).max(3);
  const distinct = (numbers) => [...new Set(numbers)];

  test.each([
    ['sorted in place', (rows) => rows.sort(up)],
    ['sorted into a copy', (rows) => rows.toSorted(up)],
    ['built anew', (rows) => [0, 1, 2, 3].filter((n) => rows.includes(n))],
  ])('is compared in order once it is %s', (_, arrange) => {
    // These keys hash into ascending order, so the sort never moves one.
    const pipeline = (numbers) => arrange(numbers.distinct(4).collect());
    expect(pipeline).toBeEquivalentTo((numbers) => distinct(numbers).sort(up), [Small], seeded);
    expect(pipeline).not.toBeEquivalentTo(
      (numbers) => distinct(numbers).sort(down),
      [Small],
      seeded,
    );
  });

  test('has no order while it is as the engine gave it', () => {
    const pipeline = (numbers) => {
      const rows = numbers.distinct().collect();
      numbers.count();
      return rows;
    };
    expect(pipeline).toBeEquivalentTo(distinct, [Small], seeded);
  });

  test('has its groups compared in order once they are sorted', () => {
    const pipeline = (numbers) => {
      const rows = numbers.groupBy(() => 0).collect();
      for (const [, group] of rows) group.sort(up);
      return rows;
    };
    const grouped = (order) => (numbers) => (numbers.length ? [[0, numbers.sort(order)]] : []);
    expect(pipeline).toBeEquivalentTo(grouped(up), [Small], seeded);
    expect(pipeline).not.toBeEquivalentTo(grouped(down), [Small], seeded);
  });
});

describe('flatMap after a sort', () => {
  const spelt = (words, length = (word) => word.length) =>
    sc
      .parallelize(words)
      .sortBy(length)
      .flatMap((word) => [...word]);

  test('keeps the order of the rows made from one row', () => {
    expect(spelt(['cde', 'ab'])).toHaveRows([...'abcde']);
    expect(() => expect(spelt(['cde', 'ab'])).toHaveRows([...'bacde'])).toThrow('differs at row 1');
  });

  test('lets tied rows change places, but not mix', () => {
    const tied = spelt(['a', 'ab', 'b', 'ac'], () => 0);
    expect(tied).toHaveRows([...'abacba']);
    expect(tied).toHaveRows([...'acbaab']);
    expect(tied).not.toHaveRows([...'cbbaaa']);
    expect(spelt(['ab', 'cd'])).not.toHaveRows([...'acbd']);
  });

  test('assumes no ties where the key is another the second time', () => {
    let calls = 0;
    const rdd = sc.parallelize([1, 2, 3], 1).sortBy((n) => (++calls <= 3 ? n : -n));
    expect(rdd).not.toHaveRows([3, 2, 1]);
  });
});

test('a coalesce keeps the order of a sort, and its snapshot stays as it is stored', () => {
  const rdd = sc
    .parallelize([1, 2, 3, 13])
    .sortBy((n) => -(n % 10))
    .coalesce(1)
    .filter(Boolean);
  expect(rdd).toHaveRows([13, 3, 2, 1]);
  expect(rdd).not.toHaveRows([1, 2, 3, 13]);
  expect(rdd).toMatchInlineSnapshot(`
    filter(Boolean) [
      1
      2
      3
      13
    ]
  `);
});
