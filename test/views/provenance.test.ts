import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { messageOf } from '../support/messages.ts';
import { scratchFile } from '../support/scratch.ts';

const sc = new SparkContext();
const ending = (rdd, rows) =>
  messageOf(() => expect(rdd).toHaveRows(rows))
    .split('\n\n')
    .at(-1);

test('follows a row through an aggregation and a flatMap to lines of a file', () => {
  const words = sc
    .textFile(scratchFile('a b\nc\nb b\n', 'words.txt'))
    .flatMap((line) => line.split(' '));
  const counts = words.map((word) => [word, 1]).reduceByKey((a, b) => a + b);
  expect(
    ending(counts, [
      ['a', 1],
      ['b', 2],
      ['c', 1],
    ]).replace(/\S*words.txt/g, 'words.txt'),
  ).toMatchInlineSnapshot(`
    "['b', 3] came from
      map       ['b', 1]
                ['b', 1]
                ['b', 1]
      flatMap   'b'
                'b'
                'b'
      textFile  'a b'  words.txt:1
                'b b'  words.txt:3"
  `);
});

test.each([
  ['zip', (r) => r.zip(r.map((n) => n * 10)).filter(([n]) => n === 2), /map +20\n +range +2$/],
  [
    'cartesian',
    (r) => r.cartesian(sc.parallelize(['x', 'y'], 1)).filter(([n, s]) => n === 3 && s === 'y'),
    /parallelize +'y'\n +range +3$/,
  ],
  ['groupBy', (r) => r.groupBy((n) => n % 2).filter(([odd]) => odd), /range +1\n +3$/],
  [
    'sort and coalesce',
    (r) =>
      r
        .coalesce(1)
        .sortBy((n) => -n)
        .filter((n) => n === 2),
    /range +2$/,
  ],
  [
    'mapPartitions',
    (r) => r.mapPartitions((rows) => rows).filter((n) => n === 2),
    /mapPartitions takes a whole partition.* partition 2\.$/,
  ],
])('follows a row through %s', (_, pipeline, trail) => {
  expect(ending(pipeline(sc.range(4)), [])).toMatch(trail);
});

test('cuts a long trail short', () => {
  const trail = ending(
    sc
      .range(5000)
      .keyBy(() => 0)
      .reduceByKey(Math.max),
    [],
  );
  expect(trail).toContain('many more rows');
  expect(trail.split('\n').length).toBeLessThan(13);
});

test('says where a missing key was last seen', () => {
  const joined = sc
    .parallelize([
      ['a', 1],
      ['b', 2],
    ])
    .mapValues(String)
    .join(sc.parallelize([['a', 0]]))
    .mapValues(() => 0);
  expect(
    ending(joined, [
      ['a', 0],
      ['b', 0],
    ]),
  ).toBe(
    "The key 'b' was last seen in mapValues(String), as ['b', '2'].\nIt is gone after join  here",
  );
  expect(
    ending(joined, [
      ['a', 0],
      ['z', 0],
    ]),
  ).toBe("The key 'z' is in no stage up to this one.");
});

test('a TaskError seen through a matcher has the trail too', () => {
  const failing = sc
    .range(4)
    .map((n) => n * 10)
    .map((n) => n.toFixed(n * 4));
  expect(ending(failing, [])).toBe('The row came from\n  map#1  30\n  range  3');
});
