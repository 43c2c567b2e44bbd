import 'rddkit/vitest';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { pipelineBugs } from '../../fixtures/planted/pipelines.ts';
import { rowBugs } from '../../fixtures/planted/rows.ts';

// SEEDS=10 gives the figure in the docs.
const seeds = Array.from({ length: Number(process.env.SEEDS ?? 2) }, (_, at) => at + 1);
const bugs = Object.entries({ ...rowBugs, ...pipelineBugs });

// Shrinking changes no verdict, and would take most of the time.
beforeAll(() => fc.configureGlobal({ endOnFailure: true }));

/** A vacuous property throws too, but gives no counterexample. */
function isFound({ buggy, holds }, seed) {
  try {
    holds(expect(buggy), { seed });
    return false;
  } catch (error) {
    return error.message.includes('To replay it');
  }
}

test('nine in ten planted bugs are found under nine in ten seeds', () => {
  const missed = bugs.flatMap(([name, bug]) => {
    const found = seeds.filter((seed) => isFound(bug, seed)).length;
    return found < 0.9 * seeds.length ? [`${name}: ${found} of ${seeds.length} seeds`] : [];
  });
  const report = [`Found ${bugs.length - missed.length} of ${bugs.length}.`, ...missed].join('\n');
  if (process.env.SEEDS) console.log(report);
  expect(bugs.length).toBeGreaterThanOrEqual(40);
  expect(missed.length, report).toBeLessThanOrEqual(0.1 * bugs.length);
});

test.each(bugs)('%s: the corrected twin passes', (_, { fixed, holds }) => {
  for (const seed of seeds) holds(expect(fixed), { seed });
});
