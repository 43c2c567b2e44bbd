import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { accepted, refused } from '../spark/jobs/row-classes.ts';
import { messageOf } from '../support/messages.ts';

const CAUSE = 'that is defined inside a task';

const boxes = (numbers) =>
  numbers.map((n) => {
    class Box {
      constructor(n) {
        this.n = n;
      }
    }
    return [n % 2, new Box(n)];
  });

test('a class that is defined inside a task is named, with the stage that made the row', () => {
  const groups = boxes(new SparkContext().range(5)).groupByKey();
  expect(messageOf(() => expect(groups).toBeClusterSafe())).toMatchInlineSnapshot(`
    "expect(rdd).toBeClusterSafe()

    First stage at fault: map  here
    Bug: a row does not survive encoding.
    In [0, Box { n: 4 }], row[1] is of a class, Box, that is defined inside a task.

    It shows with 1 row.

    Partitioned like this:
      range   [4]
      result  [[0, [Box { n: 4 }]]]

    Fix: No other machine has that class. Define it outside the task, or use a plain object.
    To accept this kind of bug, pass { allow: ['unencodable'] }."
  `);
  expect(groups.mapValues((all) => all.length)).not.toBeClusterSafe();
  expect(groups).toBeClusterSafe({ allow: ['unencodable'] });
});

test('generated inputs show it too', () => {
  const counted = (numbers) => boxes(numbers).groupByKey().count();
  expect(() => expect(counted).toBeClusterSafeFor([z.int()])).toThrow(CAUSE);
});

test.each(Object.keys(refused))('a class of a task is refused: %s', async (name) => {
  await expect(async () => await expect(refused[name]).toBeClusterSafe()).rejects.toThrow(CAUSE);
});

test.each(Object.keys(accepted))('a class is accepted: %s', (name) => {
  expect((sc) => accepted[name](sc, 'out')).toBeClusterSafe();
});

test('two classes from one factory stay apart', () => {
  const unit = (factor) =>
    class Unit {
      size() {
        return factor;
      }
    };
  const firstUnit = (sc) => {
    const units = [unit(1), unit(1000)];
    return sc
      .range(2)
      .map((n) => [0, new units[n]()])
      .reduceByKey((first) => first);
  };
  expect(firstUnit).not.toBeClusterSafe();
});

test('a function is refused before coalesce and zip, which Spark shuffles', () => {
  const rows = new SparkContext().range(2).map((n) => () => n);
  for (const moved of [rows.coalesce(1), rows.zip(rows)])
    expect(() => expect(moved.map(() => 1)).toBeClusterSafe()).toThrow('row is a function');
});
