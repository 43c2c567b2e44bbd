import { isThenable } from './promises.ts';

/** Work that yields each promise that it must wait for, and so stays synchronous if it meets none. */
export type Steps<Result> = Generator<PromiseLike<unknown>, Result, unknown>;

export function* awaited<Value>(value: Value | PromiseLike<Value>): Steps<Value> {
  return isThenable(value) ? ((yield value) as Value) : (value as Value);
}

/** Gives the result at once, or a promise of it if the steps have to wait. */
export function runSteps<Result>(steps: Steps<Result>): Result | Promise<Result> {
  const first = steps.next();
  if (first.done) return first.value;
  return (async () => {
    let step: IteratorResult<PromiseLike<unknown>, Result> = first;
    while (!step.done) {
      step = await Promise.resolve(step.value).then(
        (value) => steps.next(value),
        (error) => steps.throw(error),
      );
    }
    return step.value;
  })();
}

/** Calls `end` once `work` is over, also where it gives a promise. */
export function ending<Result>(work: () => Result, end: () => void): Result {
  let result: Result | undefined;
  try {
    result = work();
    return isThenable(result) ? (Promise.resolve(result).finally(end) as Result) : result;
  } finally {
    if (!isThenable(result)) end();
  }
}
