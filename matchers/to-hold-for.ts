import { failureOfCheck, TestErrors } from '../src/property/checks.ts';
import type { PipelineOptions } from '../src/property/options.ts';
import { checkPipeline, PIPELINE_OPTIONS } from '../src/property/pipelines.ts';
import { aFunction, someOptions } from '../src/support/checks/arguments.ts';
import { copyRows } from '../src/values/copy.ts';
import type { GeneratorOf, GeneratorsFor, OutputOf, RowsOf } from './generated.ts';
import { type MatcherContext, type MatcherResult, refuseExtra, resultOf } from './runner.ts';

export interface ToHoldFor<Result, Received> {
  /** Runs a pipeline on generated RDDs. `check` gets plain arrays, and fails by returning false, 0 or null, or by throwing. */
  toHoldFor<const Inputs extends readonly GeneratorOf[]>(
    inputs: Inputs & GeneratorsFor<Received>,
    check: (output: OutputOf<Received>, ...inputs: RowsOf<Inputs>) => unknown,
    options?: PipelineOptions,
  ): Result;
}

export function toHoldFor(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toHoldFor';
  const [generators, check, given, ...extra] = args;
  aFunction(method, check);
  const options = someOptions(method, given as PipelineOptions, PIPELINE_OPTIONS);
  refuseExtra(method, extra);
  const errors = new TestErrors(this.isNot);
  const verdict = checkPipeline(
    method,
    received,
    generators,
    options,
    check,
    ({ value }, inputs) => {
      const failure = failureOfCheck(check, [value, ...inputs.map(copyRows)], errors);
      return failure === undefined ? undefined : () => failure;
    },
  );
  return resultOf(this, received, `${method}(inputs, check)`, errors.confirmed(verdict));
}
