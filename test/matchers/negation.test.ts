import 'rddkit/vitest';
import { readFileSync } from 'node:fs';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { STAGE_METHODS } from '../../src/compare/impossible-lineage.ts';

const toPair = (word) => [word, 1];
const unused = (word) => word;
const rdd = new SparkContext().parallelize(['a']).map(toPair).cache();
const partial = { partial: true };

test.each([
  [['cache'], partial, "'cache' is never a stage."],
  [['collect'], partial, "'collect' is never a stage."],
  [['map(toPiar)'], partial, "there is no function called 'toPiar'. Did you mean 'toPair'?"],
  [['parallelize', 'map(toPiar)'], undefined, "there is no function called 'toPiar'"],
  [['filter(isPayed)'], partial, "no function called 'isPayed' is in sight"],
  [['join(toPair)'], partial, "'join(toPair)' is never a stage, since join takes no function."],
  [['map#0'], partial, "'map#0' is never a stage."],
  [['groupByKey'], undefined, 'a whole lineage starts with a source'],
  [['map', 'parallelize'], partial, "'parallelize' is a source"],
  ['groupByKey', undefined, 'a tree ends in a source'],
  ['cache\nmap(toPair)\nparallelize', undefined, "'cache' is never a stage."],
])('not.toMatchLineage(%j, %j) could never fail, and throws', (expected, options, reason) => {
  expect(() => expect(rdd).not.toMatchLineage(expected, options)).toThrow(`never fail: ${reason}`);
});

test('a stage that could be there may be ruled out', () => {
  for (const stage of ['groupByKey', 'map(unused)', 'filter(toPair)', 'map#2', unused])
    expect(rdd).not.toMatchLineage([stage], partial);
  expect(rdd).not.toMatchLineage('filter\nparallelize');
});

test('the list of methods that make a stage is that of the API', () => {
  const source = ['src/rdd.ts', 'src/context.ts'].map((file) => readFileSync(file, 'utf8')).join();
  const bodies = source.matchAll(
    /^ {2}(\w+)[<(](?:(?!\n {2}\}\n|\/\*\*).)*?this\.#(then|shuffle|read|create)/gms,
  );
  expect(new Set(Array.from(bodies, ([, name]) => name))).toEqual(STAGE_METHODS);
});

test("a typo in the test's own function is no counterexample", () => {
  const mistyped = new Function('return outptu.length > 0');
  const pipeline = (rows) => rows;
  expect(() => expect(pipeline).not.toHoldFor([z.int()], mistyped)).toThrow('outptu');
  expect(() => expect(pipeline).not.toBeEquivalentTo(mistyped, [z.int()])).toThrow('outptu');
});

test('a counter is never NaN', () => {
  const sc = new SparkContext();
  sc.counters('rows');
  expect(() => expect(sc).not.toHaveCounters({ rows: Number.NaN })).toThrow('a number for rows');
});
