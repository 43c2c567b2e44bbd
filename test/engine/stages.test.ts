import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { messageOf } from '../support/messages.ts';

const double = (n) => n * 2;

function pipeline() {
  const sc = new SparkContext();
  const [low, high] = [sc.parallelize([1]), sc.parallelize([5])];
  return {
    sc,
    rdd: high
      .union(low)
      .map(double)
      .map((n) => n + 1)
      .setName('odd')
      .distinct(),
  };
}

test.each([
  ['map(double)', [10, 2]],
  ['double', [10, 2]],
  [double, [10, 2]],
  ['map#2', [11, 3]],
  ['odd', [11, 3]],
  ['parallelize#1', [1]],
  ['union', [5, 1]],
])('%s selects a stage', (selector, rows) => {
  const { sc, rdd } = pipeline();
  expect([rdd.stage(selector).collect(), sc.stage(selector).collect()]).toEqual([rows, rows]);
});

test('no match lists the stages, nearest spelling first', () => {
  expect(messageOf(() => pipeline().rdd.stage('dubble'))).toMatch(
    /^No stage matches 'dubble'.*\n {2}map\(double\) {2}here\n/,
  );
  expect(() => pipeline().rdd.stage('map#3')).toThrow('No stage matches');
});

test('several matches are listed as selectors', () => {
  expect(messageOf(() => pipeline().rdd.stage('parallelize'))).toMatch(
    /^2 stages match.*\n {2}parallelize#1 {2}here\n {2}parallelize#2 {2}here$/,
  );
});

test('toDebugString draws a shared stage once', () => {
  const shared = new SparkContext().range(1).map(double).cache();
  expect(shared.filter(Boolean).union(shared).toDebugString()).toBe(
    [
      'union',
      '├─ filter(Boolean)',
      '│  map(double) [1]',
      '│  range',
      '└─ map(double) [see 1]',
    ].join('\n'),
  );
});
