import 'rddkit/vitest';
import { defineJob, SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { messageOf } from '../support/messages.ts';

const sc = new SparkContext();
const rdd = sc.range(3);
const Row = z.object({ n: z.number() });
const job = defineJob({ run: (context) => context.range(2).count() });

test.each([
  ['this one takes RDDs', () => expect((rows) => rows.distinct()).not.toBeClusterSafe()],
  ['this one takes RDDs', () => expect((a, b) => a.union(b)).toBeClusterSafe()],
  ['use toBeClusterSafeFor', () => expect((rows) => rows).toBeClusterSafe()],
  ['use toBeClusterSafeFor', () => expect((rows) => rows).toBeClusterSafe([Row])],
  ['expect((sc) => job.run(sc, args))', () => expect(job).toBeClusterSafe()],
  ['but got [SparkContext].', () => expect(sc).toBeClusterSafe()],
  [
    'it takes a SparkContext',
    () => expect((context) => context.range(2)).not.toHoldFor([Row], () => true),
  ],
  ['but got [zod object schema].', () => expect(rdd).toHaveRows(Row)],
  ['but got [RDD].', () => expect(rdd).toBeClusterSafeFor([Row])],
  ['job.run takes a SparkContext first', () => job.run()],
  ['job.run takes a SparkContext first', () => job.run({ input: 'a' })],
  ['job.run takes a SparkContext first', () => job.run(rdd)],
  ['defineJob({ run(sc)', () => defineJob(() => 1)],
  ['put z.object() around the fields', () => sc.csvFile('a', { schema: Row.shape })],
  ['Call it, and pass the RDD', () => expect(() => rdd).toHaveRows([])],
  ['pass sc.saved(path)', () => expect(undefined).toHaveRows([])],
])('%#: %s', (words, run) => {
  expect(messageOf(run)).toContain(words);
});
