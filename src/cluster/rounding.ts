import { type Nudge, withRoundingAllowed } from '../property/rounding.ts';
import type { Steps } from '../values/steps.ts';
import { outcomeOf } from './outcomes.ts';
import { Trial } from './trial.ts';

/**
 * A run's outcome, with the rounding that each number may have. The experiment cannot wait, so for an
 * async job it starts over after each new run, with the runs that it has had.
 */
export function* outcomeWithRounding(base: Trial, inputs: readonly unknown[][]): Steps<unknown[]> {
  const trials: Trial[] = [];
  for (;;) {
    let next = 0;
    let unfinished: Promise<void> | undefined;
    const rerun = (nudge: Nudge): unknown[] => {
      if (!unfinished && next === trials.length) {
        trials.push(new Trial({ ...base.setup, broadcasts: undefined, nudge }));
        unfinished = trials[next].done;
      }
      const trial = trials[next++];
      if (unfinished || trial.failure) throw new Error('This run has no outcome.');
      return outcomeOf(trial, base);
    };
    const outcome = withRoundingAllowed(outcomeOf(base, base), inputs, rerun, 'stages');
    if (!unfinished) return outcome as unknown[];
    yield unfinished;
  }
}
