import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buggyPipelines } from '../../fixtures/cluster/buggy.ts';
import { correctPipelines } from '../../fixtures/cluster/correct.ts';
import { HazardSearch } from '../../src/cluster/find.ts';
import { HAZARDS } from '../../src/cluster/hazards.ts';
import { programsOf } from '../../src/cluster/programs.ts';
import { labelOf } from '../../src/engine/origins/labels.ts';
import { runSteps } from '../../src/values/steps.ts';

// SEEDS=100 gives the figures in the docs.
const seeds = Array.from({ length: Number(process.env.SEEDS ?? 3) }, (_, seed) => seed);

function verdicts(pipeline) {
  const found = seeds.map((seed) => {
    const { hazard, error } = runSteps(
      new HazardSearch(programsOf('test', pipeline)[0], { seed }).find(),
    );
    if (error) throw error;
    return hazard ? `${hazard.kind} at ${labelOf(hazard.culprit)}` : 'safe';
  });
  return [...new Set(found)];
}

test('the corpus has two bugs of each of the 22 kinds, and 20 correct pipelines', () => {
  const counts = Object.keys(HAZARDS).map(
    (kind) => buggyPipelines.filter((one) => one.kind === kind).length,
  );
  expect([counts.length, Math.min(...counts)]).toEqual([22, 2]);
  expect(Object.keys(correctPipelines).length).toBeGreaterThanOrEqual(20);
});

test.each(buggyPipelines)(
  '$kind is found at $stage, and its twin is safe',
  ({ kind, stage, buggy, fixed }) => {
    expect([verdicts(buggy), verdicts(fixed)]).toEqual([[`${kind} at ${stage}`], ['safe']]);
  },
);

test.each(Object.entries(correctPipelines))('%s is safe', (_, pipeline) => {
  expect(verdicts(pipeline)).toEqual(['safe']);
  expect(existsSync('never-written')).toBe(false);
});
