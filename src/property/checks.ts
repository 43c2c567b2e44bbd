import { describeThrown } from '../engine/tasks/task-error.ts';
import { formatValue } from '../values/format.ts';
import { abandon, isThenable } from '../values/promises.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { fieldOf } from './literals/scope.ts';
import { call, Misuse, rethrowUnlessFault } from './search.ts';

/** Judges what the test's own check or reference throws. */
export class TestErrors {
  readonly #isNegated: boolean;
  #excused: Misuse | undefined;

  constructor(isNegated = false) {
    this.#isNegated = isNegated;
  }

  /**
   * The failure that an error stands for. A name or matcher that does not exist is a typo. A TypeError may be
   * one, or come from a wrong output, so it fails a test but is no counterexample for `.not`.
   */
  failureOf(what: string, error: unknown): string | undefined {
    rethrowUnlessFault(error);
    const [name, thrown] = [(error as Error)?.name, describeThrown(error)];
    if (name === 'ReferenceError' || thrown.startsWith('Invalid Chai property'))
      throw new Misuse(`The test's own function threw: ${thrown}`, { cause: error });
    if (name !== 'TypeError' || !this.#isNegated) return `${what} threw: ${thrown}`;
    this.#excused ??= new Misuse(
      `${what} threw: ${thrown}\nThat may be a fault of its own, so .not does not take it for a ` +
        'counterexample, and there was no other.',
      { cause: error },
    );
    return undefined;
  }

  /** Throws if the property held only because errors were passed over. */
  confirmed(verdict: Verdict): Verdict {
    if (verdict.pass && this.#excused) throw this.#excused;
    return verdict;
  }
}

// Fields are read without getters or proxies, since chai's assertions throw on an unknown name.
const isFailedParse = (result: unknown): boolean =>
  fieldOf(result, 'success') === false ||
  (Array.isArray(fieldOf(result, 'issues')) && (fieldOf(result, 'issues') as []).length > 0);

function refuseUnfinished(result: unknown): void {
  const promises = Array.isArray(result) ? result.filter(isThenable) : [];
  for (const promise of promises) abandon(promise);
  const isLazy = /Generator|Iterator/.test(Object.prototype.toString.call(result));
  const what =
    (promises.length > 0 && 'a list of promises') ||
    (isLazy && 'an iterator') ||
    (typeof result === 'function' && 'a function');
  if (what)
    throw new Misuse(
      `The check returned ${what}, so its work was not done. It must return true or false, or throw.`,
    );
}

/** Any other value passes, since a short arrow returns whatever `expect` or `push` does. */
function failureIn(result: unknown, args: readonly unknown[]): string | undefined {
  if (result === undefined || result === true) return undefined;
  if (!result) return `The check returned ${formatValue(result)}.`;
  if (args.includes(result)) return undefined;
  refuseUnfinished(result);
  if (Object.prototype.toString.call(result) === '[object Error]')
    return `The check returned an error: ${describeThrown(result)}`;
  if (isFailedParse(result)) {
    const { error, issues } = result as { error?: { issues?: unknown }; issues?: unknown };
    const [first] = [error?.issues ?? issues].flat();
    return `The check returned a failed parse: ${formatValue(fieldOf(first, 'message') ?? result)}.`;
  }
  if (Array.isArray(result) && result.some((item) => item === false || isFailedParse(item)))
    return `The check returned a list with a failure in it: ${formatValue(result)}.`;
  return undefined;
}

/** Runs a user's check, which fails by throwing or by what it returns. */
export function failureOfCheck(
  check: unknown,
  args: readonly unknown[],
  errors: TestErrors,
): string | undefined {
  let result: unknown;
  try {
    result = call('The check', check, ...args);
  } catch (error) {
    return errors.failureOf('The check', error);
  }
  return failureIn(result, args);
}
