import { describeThrown, TaskError } from '../engine/tasks/task-error.ts';
import { anInteger, badArgument } from '../support/checks/arguments.ts';
import { counted } from '../support/text/words.ts';
import { isObject } from '../values/kinds.ts';
import { abandon, isAsyncIterable, isThenable } from '../values/promises.ts';
import { paragraphs } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { fc } from './fast-check.ts';
import type { RunOptions } from './options.ts';
import { type Guided, replayOrSearch, sealedPath } from './replay.ts';

export const RUN_OPTIONS = ['numRuns', 'seed', 'path'] as const;

/** What is wrong with one input, worded when asked. Nothing, if the input is fine. */
export type Fault = (() => string) | undefined;

/** A fault in how the property is written. It is no counterexample, so `.not` must not pass on it. */
export class Misuse extends TypeError {}

/** Calls a user's function, which must be synchronous. */
export function call(what: string, fn: unknown, ...args: unknown[]): unknown {
  const result = (fn as (...args: unknown[]) => unknown)(...args);
  if (isThenable(result)) abandon(result);
  else if (!isAsyncIterable(result) || Symbol.iterator in result) return result;
  throw new Misuse(`${what} is async, but this matcher is synchronous and cannot wait for it.`);
}

/** Passes on what is not a verdict on the input: misuse, and `fc.pre`. */
export function rethrowUnlessFault(error: unknown): void {
  const cause = error instanceof TaskError ? error.cause : error;
  if (error instanceof Misuse || fc().PreconditionFailure.isFailure(error)) throw error;
  if (isObject(cause) && /\bmapAsync\b|await rdd\.ready\(\)/.test(describeThrown(cause)))
    throw new Misuse(describeThrown(error), { cause: error });
}

/** As `rethrowUnlessFault`, for the test's own functions. A name that does not exist is a typo there. */
export function rethrowUnlessTestFault(error: unknown): void {
  rethrowUnlessFault(error);
  if ((error as Error)?.name === 'ReferenceError')
    throw new Misuse(`The test's own function threw: ${describeThrown(error)}`, { cause: error });
}

/** Runs a user's check, which fails by returning false or by throwing. */
export function failureOfCheck(check: unknown, ...args: unknown[]): string | undefined {
  try {
    return call('The check', check, ...args) === false ? 'The check returned false.' : undefined;
  } catch (error) {
    rethrowUnlessTestFault(error);
    return `The check threw: ${describeThrown(error)}`;
  }
}

/** Looks for the smallest input with a fault. `claim` is what holds if there is none. */
export function search<Input>(
  method: string,
  claim: string,
  inputs: Guided<Input>,
  { numRuns, seed, path }: RunOptions,
  faultOf: (input: Input) => Fault,
): Verdict {
  if (numRuns !== undefined) anInteger(method, 'numRuns', numRuns, 1);
  if (seed !== undefined) anInteger(method, 'seed', seed);
  if (path !== undefined && !/^\d+(:\d+)*$/.test(path))
    throw badArgument(method, "a path such as '3:1:0'", path);
  const given = Object.entries({ numRuns, seed }).filter(([, value]) => value !== undefined);
  let lastFault: Fault;
  let misuse: { readonly error: unknown } | undefined;
  const property = fc().property(inputs, (input) => {
    if (misuse) return true;
    try {
      const fault = faultOf(input);
      lastFault = fault ?? lastFault;
      return !fault;
    } catch (error) {
      if (fc().PreconditionFailure.isFailure(error)) throw error;
      misuse = { error };
      return false;
    }
  });
  const details = replayOrSearch(inputs, { seed, path }, (from) =>
    fc().check(property, { ...Object.fromEntries(given), path: from, examples: [] }),
  );
  if (misuse) throw misuse.error;
  if (!lastFault && (details.failed || details.numRuns === 0)) {
    throw new Error(
      fc().defaultReportMessage(details) ?? `${method} tried no input, so it checked nothing.`,
    );
  }
  const runs = counted(details.numRuns, 'run');
  if (!lastFault)
    return {
      pass: true,
      explain: () =>
        `Expected a counterexample, but ${claim} in all ${runs} (seed ${details.seed}).`,
    };
  const replay = `Found after ${runs}. To replay it, pass { seed: ${details.seed}, path: '${sealedPath(details.seed, details.counterexamplePath as string)}' }`;
  return { pass: false, explain: () => paragraphs(lastFault?.(), replay) };
}
