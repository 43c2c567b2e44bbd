import { shared } from '../src/support/shared.ts';
import { isThenable } from '../src/values/promises.ts';
import type { Verdict } from '../src/views/verdicts/stages.ts';
import { type MatcherContext, type MatcherResult, resultOf } from './runner.ts';

// A runner does not wait for an async matcher whose `await` was forgotten, and lets the test pass.

type Wait = () => Promise<void>;

/** Has a runner call `wait` once the current test's body is over. */
type AfterTest = (wait: Wait) => void;

interface FullContext extends MatcherContext {
  /** Vitest, from 4.1. */
  readonly task?: { readonly context: { onTestFinished: AfterTest } };
  /** Jest fails a test with those of these that are left when it ends. */
  readonly suppressedErrors?: Error[];
}

const runner = shared('afterTest', () => ({ afterTest: undefined as AfterTest | undefined }));

export function connectAfterTest(afterTest: AfterTest): void {
  runner.afterTest = afterTest;
}

function afterTest(context: FullContext, wait: Wait): boolean {
  const register = context.task?.context.onTestFinished ?? runner.afterTest;
  try {
    register?.(wait);
    return register !== undefined;
  } catch {
    // No test is running.
    return false;
  }
}

/** Goes on at once with a value that is no promise. */
export function whenKnown<Value, Result>(
  value: Value | Promise<Value>,
  next: (known: Value) => Result,
): Result | Promise<Result> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value as Value);
}

/** As `resultOf`. A verdict that the test has not waited for still decides that test. */
export function resultWhenKnown(
  context: FullContext,
  received: unknown,
  call: string,
  verdict: Verdict | Promise<Verdict>,
): MatcherResult | Promise<MatcherResult> {
  if (!isThenable(verdict)) return resultOf(context, received, call, verdict as Verdict);
  const reminder = new Error(
    `${call} is async here, and the test did not wait for it. Put \`await\` before expect.`,
  );
  let state: 'pending' | 'settled' | 'taken over' = 'pending';
  const result = Promise.resolve(verdict).then((known) => resultOf(context, received, call, known));
  const isWatched = afterTest(context, async () => {
    if (state === 'settled') return;
    state = 'taken over';
    const { pass, message } = await result;
    if (pass === !!context.isNot) throw new Error(`${message()}\n\n${reminder.message}`);
  });
  const errors = isWatched ? [] : (context.suppressedErrors ?? []);
  errors.push(reminder);
  const settle = (): Promise<MatcherResult> | MatcherResult => {
    errors.splice(errors.indexOf(reminder), 1);
    // The failure has gone to the test, and must not come again as an unhandled rejection.
    if (state === 'taken over') return { pass: !context.isNot, message: () => '' };
    state = 'settled';
    return result;
  };
  return result.then(settle, settle);
}
