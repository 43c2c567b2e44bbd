import { stripVTControlCharacters } from 'node:util';
import type { Mutant } from './mutants/mutation.ts';
import { hasFailed, hasTimedOut, type Pass, type PassResult } from './protocol.ts';
import type { FileRun } from './runners/test-runs.ts';
import type { Baseline } from './survey.ts';

/** Stands for a failure outside any test. */
const OUTSIDE = -1;

export type Verdict =
  | { readonly status: 'killed'; readonly test?: number; readonly message: string }
  | { readonly status: 'timeout' | 'survived' }
  | { readonly status: 'undecided'; readonly message: string };

/** One mutant against the tests of one file. */
export interface Trial {
  readonly mutant: Mutant;
  /** The tests that reached it. */
  readonly tests: readonly number[];
  /** Whether those may run without the others. */
  readonly runsAlone: boolean;
  /** Its rows are known to differ on this file's data, so a failure is no surprise. */
  readonly isExpectedToFail: boolean;
  /** It has failed once in a way that has to happen again to count. */
  isSuspected?: boolean;
  verdict?: Verdict;
}

function failuresIn({ tests, error }: PassResult): number[] {
  const failed = [...tests.keys()].filter((at) => tests[at].state === 'failed');
  return error === undefined ? failed : [...failed, OUTSIDE];
}

function killBy(result: PassResult, test: number): Verdict {
  if (test === OUTSIDE) return { status: 'killed', message: result.error ?? '' };
  return { status: 'killed', test, message: result.tests[test].error ?? '' };
}

function whyFailed({ tests, error }: PassResult): string {
  const test = tests.find(({ state }) => state === 'failed');
  const [message] = stripVTControlCharacters(test?.error ?? error ?? '').split('\n');
  return `${test ? `"${test.name}"` : 'it'} failed when it ran again unmutated (${message})`;
}

const CRASH: Verdict = { status: 'killed', message: 'The process that ran the tests died.' };

const undecided = (message: string): Verdict => ({ status: 'undecided', message });

/**
 * Decides the trials of one test file. A failure counts only if the same tests pass without the mutant
 * straight afterwards. At first one worker takes pass after pass. If such a control ever fails, all
 * that was found is dropped, and each pass gets a new worker and runs the whole file.
 */
export class FileTrials {
  readonly baseline: Baseline;
  readonly #trials: Trial[] = [];
  /** Set once a worker cannot be trusted with more than one pass. */
  whyCareful: string | undefined;
  /** The tests that have failed in a new worker with no mutant. */
  readonly #unreliable = new Set<number>();
  /** In careful mode, a mutant's pass that waits for its control. */
  #unconfirmed:
    | { readonly trial: Trial; readonly result?: PassResult; readonly hasCrashed: boolean }
    | undefined;
  /** For each pass of the current run, its trial. */
  #planned: { readonly trial: Trial; readonly pass: Pass }[] = [];
  #idleRuns = 0;

  constructor(baseline: Baseline) {
    this.baseline = baseline;
  }

  add(trial: Trial): void {
    this.#trials.push(trial);
  }

  /** The passes for the next run, leaving out the trials that no longer matter. */
  plan(matters: (trial: Trial) => boolean): Pass[] {
    const open = this.#trials.filter((trial) => !trial.verdict && matters(trial));
    const waiting = this.#unconfirmed?.trial;
    if (waiting) this.#planned = [{ trial: waiting, pass: { kind: 'control' } }];
    else if (this.whyCareful) {
      this.#planned = open
        .slice(0, 1)
        .map((trial) => ({ trial, pass: { kind: 'mutant', mutant: trial.mutant } }));
    } else this.#planned = open.flatMap(passesFor);
    return this.#planned.map(({ pass }) => pass);
  }

  absorb(run: FileRun | undefined, wasStopped: boolean): void {
    if (this.#planned.length === 0) return;
    const isIdle = !run?.results.some(Boolean) && (run?.cutShort?.why ?? 'innocent') === 'innocent';
    this.#idleRuns = isIdle ? this.#idleRuns + Number(!wasStopped) : 0;
    if (this.#idleRuns > 2) {
      this.#unconfirmed = undefined;
      for (const trial of this.#trials)
        trial.verdict ??= undecided('The runner would not run its tests again.');
    }
    if (!run || isIdle) return;
    if (this.whyCareful) this.#absorbCarefully(run);
    else {
      this.whyCareful = this.#absorbAll(run);
      if (!this.whyCareful) return;
      for (const trial of this.#trials) [trial.verdict, trial.isSuspected] = [undefined, false];
    }
  }

  /** Gives the reason, if the worker could not be trusted throughout. */
  #absorbAll({ results, cutShort }: FileRun): string | undefined {
    for (const [at, { trial, pass }] of this.#planned.entries()) {
      const result = results[at];
      const why = cutShort?.pass === at && cutShort.why !== 'innocent' ? cutShort.why : undefined;
      if (pass.kind === 'control') {
        if (why) return 'its tests hang or die when they run again';
        if (result && hasFailed(result)) return whyFailed(result);
      } else if (why) suspect(trial, why === 'crash' ? CRASH : { status: 'timeout' });
      else if (result && !hasFailed(result)) {
        // A module that the runner does not load again may still hold the unmutated stage.
        if (!result.wasMutated) return 'it does not define its stages anew each time';
        trial.verdict = this.#survival(trial, result);
      } else if (result && hasTimedOut(result)) suspect(trial, { status: 'timeout' });
      else if (result && results[at + 1]) {
        const kill = killBy(result, failuresIn(result)[0]);
        if (trial.isExpectedToFail) trial.verdict = kill;
        else suspect(trial, kill);
      }
    }
    return undefined;
  }

  #absorbCarefully({ results: [result], cutShort }: FileRun): void {
    const [{ trial, pass }] = this.#planned;
    if (pass.kind === 'mutant') {
      const isNews = !result || failuresIn(result).some((test) => !this.#unreliable.has(test));
      if (!isNews) trial.verdict = this.#survival(trial, result);
      else this.#unconfirmed = { trial, result, hasCrashed: cutShort?.why === 'crash' };
      return;
    }
    const { result: mutated, hasCrashed } = this.#unconfirmed ?? {};
    this.#unconfirmed = undefined;
    if (!result) {
      trial.verdict = undecided('Its tests hang or die when they run again, even unmutated.');
      return;
    }
    for (const test of failuresIn(result)) this.#distrust(test);
    const failure = mutated && failuresIn(mutated).find((test) => !this.#unreliable.has(test));
    if (!mutated) suspect(trial, hasCrashed ? CRASH : { status: 'timeout' });
    else if (failure === undefined) trial.verdict = this.#survival(trial, mutated);
    else if (hasTimedOut(mutated)) suspect(trial, { status: 'timeout' });
    else if (trial.isExpectedToFail && this.#unreliable.size === 0)
      trial.verdict = killBy(mutated, failure);
    else suspect(trial, killBy(mutated, failure));
  }

  #distrust(test: number): void {
    if (this.#unreliable.has(test)) return;
    this.#unreliable.add(test);
    for (const trial of this.#trials) {
      if (trial.verdict?.status === 'killed' && (trial.verdict.test ?? OUTSIDE) === test)
        [trial.verdict, trial.isSuspected] = [undefined, false];
    }
  }

  /** For a pass in which no reliable test failed. */
  #survival(trial: Trial, result: PassResult): Verdict {
    const before = this.baseline.observed.tests;
    const [failed] = failuresIn(result);
    const lost = trial.tests.find((at) => result.tests[at]?.state !== 'passed');
    const isSameFile = result.tests.length === before.length;
    // A test that reached nothing may be the one that reads what another saved.
    if (failed !== undefined && (lost !== undefined || !trial.runsAlone || failed === OUTSIDE)) {
      const test = lost ?? failed;
      const name = test === OUTSIDE ? 'Its test file' : `"${before[test]?.name}"`;
      return undecided(
        `${name} also fails with no mutant when it runs again. It is flaky, cannot run twice, or ` +
          'looks for saved output in a way that cannot be redirected. Save into a new folder from mkdtemp.',
      );
    }
    if (!result.wasMutated) return undecided('Its tests did not reach it when they ran again.');
    const hasPassed = result.tests.some(({ state }) => state === 'passed');
    if (!hasPassed || (isSameFile && lost !== undefined))
      return undecided(
        `${lost === undefined ? 'Each test' : `"${before[lost].name}"`} was skipped.`,
      );
    if (!result.hidOutputFrom) return { status: 'survived' };
    if (result.hidOutputFrom === 'listing')
      return undecided(
        'A test lists files with fs.glob, or from the working directory or above, and that cannot ' +
          'show what a mutant saves. List the saved folder with readdir, or save into one from mkdtemp.',
      );
    return undecided(
      'A test starts a program after a save, and that program cannot see what a mutant saves. ' +
        'Save into a new folder from mkdtemp.',
    );
  }
}

function suspect(trial: Trial, verdict: Verdict): void {
  if (trial.isSuspected) trial.verdict = verdict;
  trial.isSuspected = true;
}

function passesFor(trial: Trial): { trial: Trial; pass: Pass }[] {
  const { mutant, runsAlone, isSuspected } = trial;
  const tests = runsAlone ? trial.tests : undefined;
  const passes: Pass[] = [
    { kind: 'mutant', mutant, tests, stopsAtFailure: true },
    { kind: 'control', tests, followsFailure: true },
  ];
  // No control can follow a pass that never ends, so one goes before it.
  if (isSuspected) passes.unshift({ kind: 'control', tests });
  return passes.map((pass) => ({ trial, pass }));
}
