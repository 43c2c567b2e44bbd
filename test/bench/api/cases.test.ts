import { readFileSync } from 'node:fs';
import { RDD, SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { CASES, nameOf } from './cases.mjs';
import { compareOutputs } from './contest.mjs';

const methodsOf = (type) => Object.getOwnPropertyNames(type.prototype);

/** Other names for a method that has cases. */
const ALIASES = ['groupWith', 'coalesce', 'countApprox'];

test('every shuffle, counting action, reader and saver of the API has a case', () => {
  const calls = /#shuffle(?:With)?(?:<.*>)?\(\s*'(\w+)'|coalescing\('(\w+)'/g;
  const source = readFileSync('src/rdd.ts', 'utf8');
  const shuffles = Array.from(source.matchAll(calls), ([, one, other]) => one ?? other);
  const wanted = [
    ...shuffles,
    ...methodsOf(RDD).filter((name) => /^(count|saveAs)|ByKeyLocally/.test(name)),
    ...methodsOf(SparkContext).filter((name) => /^(?!add).*(Files?|Records)$/.test(name)),
  ].filter((name) => !ALIASES.includes(name));
  expect(wanted).toEqual(
    expect.arrayContaining(['join', 'reduceByKey', 'distinct', 'cogroup', 'sortBy']),
  );
  expect(wanted.filter((name) => !CASES.some(({ method }) => method === name))).toEqual([]);
});

test.each(CASES.map((one) => [nameOf(one), one]))('%s gives what its peers give', (_, one) => {
  expect(() => compareOutputs(one.prepare(500, scratchFolder()))).not.toThrow();
});
