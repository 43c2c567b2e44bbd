import { whileWatchingThis } from '../closures/arrow-this.ts';
import { isThenable } from '../values/promises.ts';
import { runSteps, type Steps } from '../values/steps.ts';
import type { Palette } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { explainHazard, shrunk } from './explain.ts';
import { type Hazard, HazardSearch } from './find.ts';
import type { ClusterOptions } from './options.ts';
import type { Program } from './programs.ts';

export const perform = <Result>(steps: Steps<Result>): Result | Promise<Result> =>
  whileWatchingThis(() => runSteps(steps));

/** Gives the function that words a hazard. A message cannot wait, so one of an async job is shrunk at once. */
export function* wording(
  hazard: Hazard,
  options: ClusterOptions,
  palette: Palette,
): Steps<() => string> {
  const early = hazard.trial.done && (yield* shrunk(hazard, options));
  return () => {
    const smallest = early ?? perform(shrunk(hazard, options));
    return explainHazard(isThenable(smallest) ? hazard : (smallest as Hazard), palette);
  };
}

function* check(
  programs: readonly Program[],
  options: ClusterOptions,
  palette: Palette,
): Steps<Verdict> {
  let runs = 0;
  for (const program of programs) {
    const finding = yield* new HazardSearch(program, options).find();
    if ('error' in finding) throw finding.error;
    if (finding.hazard)
      return { pass: false, explain: yield* wording(finding.hazard, options, palette) };
    runs += finding.runs;
  }
  return {
    pass: true,
    explain: () => `Expected a cluster bug, but all ${runs} schedules gave the same result.`,
  };
}

/** Gives a promise where a job or a stage is async. */
export function checkClusterSafety(
  programs: readonly Program[],
  options: ClusterOptions,
  palette: Palette,
): Verdict | Promise<Verdict> {
  return perform(check(programs, options, palette));
}
