import 'rddkit/vitest';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { weightedMarks } from '../../fixtures/jobs/marks.ts';
import { messageOf } from '../support/messages.ts';

const rdd = weightedMarks(new SparkContext());
const stages = [
  'parallelize#3',
  'parallelize',
  'parallelize',
  'union',
  'join',
  'map',
  'reduceByKey(sumResults)',
];

describe('toMatchLineage', () => {
  test('a list names every stage once, in order', () => {
    expect(rdd).toMatchLineage(stages);
    for (const wrong of [
      stages.slice(1),
      stages.slice(0, -1),
      [...stages, 'map'],
      stages.toReversed(),
      stages.with(5, 'map(other)'),
    ]) {
      expect(rdd).not.toMatchLineage(wrong);
    }
    expect(() => expect(rdd).not.toMatchLineage(stages)).toThrow('should differ, but it matches');
    expect(
      messageOf(() => expect(rdd).toMatchLineage(stages.toSpliced(3, 1))),
    ).toMatchInlineSnapshot(`
      "expect(rdd).toMatchLineage(expected)

      First wrong stage: union  here
      Expected 6 stages, received 7

      - Expected
      + Received

        parallelize#3
        parallelize#1
        parallelize#2
      + union
        join
        map(applyPercentage)
        reduceByKey(sumResults)

      List every stage: parents before children, left input before right. Or pass { partial: true }."
    `);
  });

  test('a partial list follows ancestors', () => {
    const partial = { partial: true };
    expect(rdd).toMatchLineage(['union', 'reduceByKey'], partial);
    for (const wrong of [['parallelize#3', 'union'], ['join', 'join'], ['groupByKey']])
      expect(rdd).not.toMatchLineage(wrong, partial);
    expect(
      messageOf(() => expect(rdd).toMatchLineage(['map', 'join'], partial)),
    ).toMatchInlineSnapshot(`
      "expect(rdd).toMatchLineage(expected)

      No join stage is downstream of map. The lineage, last stage first:

        reduceByKey(sumResults)
        map(applyPercentage)
        join
        ├─ parallelize
        └─ union
           ├─ parallelize
           └─ parallelize"
    `);
  });

  test('text ignores indentation but not shape', () => {
    const text = rdd.toDebugString();
    expect(rdd).toMatchLineage(`\n${text.replace(/^ */gm, '\t')}\n`);
    expect(rdd).not.toMatchLineage(
      text.replace('├─ parallelize\n└─ union', '├─ union\n└─ parallelize'),
    );
    expect(messageOf(() => expect(rdd).toMatchLineage(text.replace('join', 'cogroup')))).toMatch(
      /- cogroup\n\+ join/,
    );
  });
});

describe('toHaveShuffleCount', () => {
  test('counts stages that move rows', () => {
    expect(rdd).toHaveShuffleCount(2);
    expect(rdd).not.toHaveShuffleCount(1);
    expect(rdd.groupByKey().coalesce(1)).toHaveShuffleCount(2);
    expect(() => expect(rdd).not.toHaveShuffleCount(2)).toThrow('anything but 2 shuffles');
    expect(messageOf(() => expect(rdd).toHaveShuffleCount(1))).toMatchInlineSnapshot(`
      "expect(rdd).toHaveShuffleCount(1)

      Expected 1 shuffle, received 2:
        join  here
        reduceByKey(sumResults)  here"
    `);
  });
});

describe('toHaveCounters', () => {
  test('sees what actions left', () => {
    const sc = new SparkContext();
    const counters = sc.counters('rows', 'bad');
    const counted = sc.range(3).map(() => counters.add('rows'));
    expect(messageOf(() => expect(sc).toHaveCounters({ rows: 3, bad: 0 }))).toMatchInlineSnapshot(`
      "expect(sc).toHaveCounters(expected)

      Some counters differ.

        counter  expected  received
      × rows     3         0
        bad      0         0

      No action has run. Matchers leave counters alone, so call one, such as count(), or aim at an RDD."
    `);
    counted.count();
    expect(sc).toHaveCounters({ rows: 3, bad: expect.any(Number) });
    expect(sc).not.toHaveCounters({ rows: 2 });
    expect(() => expect(sc).not.toHaveCounters({ rows: 3 })).toThrow('should differ');
  });
});

describe.each([
  ['plain', (value) => expect(value)],
  ['under .not', (value) => expect(value).not],
])('misuse throws, %s', (_, assert) => {
  test.each([
    ["No stage matches 'jion'", () => assert(rdd).toMatchLineage(['jion'], { partial: true })],
    ['one or more stages', () => assert(rdd).toMatchLineage([], { partial: true })],
    ['one or more stages', () => assert(rdd).toMatchLineage(undefined)],
    ["no option 'partal'", () => assert(rdd).toMatchLineage(['join'], { partal: true })],
    ['works on an RDD', () => assert('text').toMatchLineage(['join'])],
    ['a whole number of at least 0', () => assert(rdd).toHaveShuffleCount('2')],
    ['works on an RDD', () => assert(2).toHaveShuffleCount(2)],
    ["no counter named 'wrds'", () => assert(rdd.context).toHaveCounters({ wrds: 0 })],
    ['one or more counts', () => assert(rdd.context).toHaveCounters({})],
    ['works on an RDD or a SparkContext, but received 1', () => assert(1).toHaveCounters({ a: 1 })],
    ["No stage matches 'jion'", () => assert(rdd).toMatchStageSnapshot('jion')],
    ["no option 'digits'", () => assert(rdd).toMatchStageSnapshot({ digits: 2 })],
  ])('%s', (message, run) => {
    expect(run).toThrow(message);
  });
});
