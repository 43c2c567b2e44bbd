import { describeThrown, TaskError } from '../engine/tasks/task-error.ts';
import { anInteger, badArgument } from '../support/checks/arguments.ts';
import { counted } from '../support/text/words.ts';
import { isObject } from '../values/kinds.ts';
import { abandon, isAsyncIterable, isThenable } from '../values/promises.ts';
import { paragraphs } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { fc } from './fast-check.ts';
import type { RowsOptions, RunOptions } from './options.ts';
import { type Guided, replayOrSearch, sealedPath } from './replay.ts';

export const RUN_OPTIONS = ['numRuns', 'seed', 'path'] as const;

const LONGER_SEARCHES = [400, 2000];

/** What is wrong with one input, worded when asked. Nothing, if the input is fine. */
export type Fault = (() => string) | undefined;

/** A fault in how the property is written. It is no counterexample, so `.not` must not pass on it. */
export class Misuse extends TypeError {}

/** What the engine advises for async work, all of which a synchronous matcher refuses too. */
const ADVICE_TO_WAIT = /\s(For async work use|Use `await rdd\.ready\(\)`).*/;
const FOR_ASYNC_CODE =
  "Test the synchronous parts on their own, or use fc.asyncProperty with the generators of 'rddkit/property'.";

/** Calls a user's function, which must be synchronous. */
export function call(what: string, fn: unknown, ...args: unknown[]): unknown {
  const result = (fn as (...args: unknown[]) => unknown)(...args);
  if (isThenable(result)) abandon(result);
  else if (!isAsyncIterable(result) || Symbol.iterator in result) return result;
  throw new Misuse(
    `${what} is async, but this matcher is synchronous and cannot wait for it.\n${FOR_ASYNC_CODE}`,
  );
}

/** Passes on what is not a verdict on the input: misuse, and `fc.pre`. */
export function rethrowUnlessFault(error: unknown, { canWait = false } = {}): void {
  const cause = error instanceof TaskError ? error.cause : error;
  if (error instanceof Misuse || fc().PreconditionFailure.isFailure(error)) throw error;
  if (!isObject(cause) || !/\bmapAsync\b|await rdd\.ready\(\)/.test(describeThrown(cause))) return;
  const message = describeThrown(error);
  throw new Misuse(
    canWait
      ? message
      : `${message.replace(ADVICE_TO_WAIT, '')}\nThis matcher is synchronous and cannot wait for it.\n${FOR_ASYNC_CODE}`,
    { cause: error },
  );
}

/**
 * Looks for the smallest input with a fault. `claim` is what holds if there is none. While
 * `isUnproven` says that a pass would mean nothing, the search is made again with more runs.
 */
export function search<Input>(
  method: string,
  claim: string,
  inputs: Guided<Input>,
  { numRuns, seed, path, minLength, maxLength }: RunOptions & RowsOptions,
  faultOf: (input: Input) => Fault,
  isUnproven?: () => boolean,
): Verdict {
  if (numRuns !== undefined) anInteger(method, 'numRuns', numRuns, 1);
  if (seed !== undefined) anInteger(method, 'seed', seed);
  if (path !== undefined && (typeof path !== 'string' || !/^\d+(:\d+)*$/.test(path)))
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
  let details = replayOrSearch(inputs, { seed, path }, (from) =>
    fc().check(property, { ...Object.fromEntries(given), path: from, examples: [] }),
  );
  for (const more of LONGER_SEARCHES) {
    if (details.failed || more <= details.numRuns || !isUnproven?.()) continue;
    inputs.restart?.();
    details = fc().check(property, { seed: details.seed, numRuns: more, path: '', examples: [] });
  }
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
  const lengths = Object.entries({ minLength, maxLength })
    .map(([name, length]) => (length === undefined ? '' : `, ${name}: ${length}`))
    .join('');
  const replay = `Found after ${runs}. To replay it, pass { seed: ${details.seed}, path: '${sealedPath(details.seed, details.counterexamplePath as string)}'${lengths} }`;
  return { pass: false, explain: () => paragraphs(lastFault?.(), replay) };
}
