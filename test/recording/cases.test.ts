import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { handleOf } from '../../src/engine/plan/session.ts';
import { CaseRecorder } from '../../src/recording/case-recorder.ts';
import { casesOf } from '../../src/recording/dataflow-cases.ts';
import { dryRun, scratchCaches } from '../../src/recording/dry-run.ts';

const sc = new SparkContext();
const add = (a, b) => a + b;
/** Pairs whose keys are these letters, with `|` between partitions. */
const keyed = (text) =>
  sc.union(
    text.split('|').map((part) =>
      sc.parallelize(
        [...part].map((key) => [key, 1]),
        1,
      ),
    ),
  );

test.each([
  [keyed('ab').filter(() => true), ['keeps a row']],
  [keyed('a|b').filter(([key]) => key === 'a'), ['keeps a row', 'drops a row']],
  [keyed('').filter(() => false), []],
  [
    keyed('ab').flatMap(([key]) => (key === 'a' ? [] : [1, 2])),
    ['gives no rows', 'gives several rows'],
  ],
  [keyed('a').flatMapValues((n) => [n]), ['gives one row']],
  [keyed('aa|b').reduceByKey(add), ['has a lone row', 'merges within a partition']],
  [keyed('a|a').reduceByKey(add), ['merges across partitions']],
  [
    keyed('aa|a').groupBy(([key]) => ({ key })),
    ['merges within a partition', 'merges across partitions'],
  ],
  [keyed('a|a').distinct(), ['removes a duplicate']],
  [keyed('ab').distinct(), ['has a lone row']],
  [keyed('a|a').sortByKey(), ['has a tie']],
  [keyed('ab').sortBy(([key]) => key), ['orders different keys']],
  [keyed('ab').join(keyed('a')), ['matches a key', 'has a key on the left only']],
  [keyed('a|a').join(keyed('a')), ['matches a key', 'matches a key that repeats on the left']],
  [keyed('a').cogroup(keyed('aa')), ['matches a key', 'matches a key that repeats on the right']],
  [keyed('').subtract(keyed('bb')), ['has a key on the right only']],
  [keyed('aa').mapPartitions((rows) => rows), []],
])('stage %# reaches its cases, and gives the same rows', (rdd, cases) => {
  const { node, session } = handleOf(rdd);
  const recorder = new CaseRecorder();
  const rows = dryRun(node, scratchCaches(session), recorder, 'collect').flat();
  expect(recorder.reachedBy(node)).toEqual(new Set(cases));
  expect(casesOf(node)).toEqual(expect.arrayContaining(cases));
  expect(rows).toEqual(rdd.collect());
});
