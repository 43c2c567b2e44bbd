import { TestErrors } from '../src/property/checks.ts';
import { type Generator, outputsOf, sourceFor } from '../src/property/generators.ts';
import { literalsIn } from '../src/property/literals/collect.ts';
import type { RunOptions } from '../src/property/options.ts';
import { RUN_OPTIONS, search } from '../src/property/search.ts';
import { arbitraryValues } from '../src/property/single-values.ts';
import { faultOfTransform } from '../src/property/transform.ts';
import { aFunction, anOptionalFunction, someOptions } from '../src/support/checks/arguments.ts';
import { aSchema, type StandardSchema } from '../src/support/checks/schema.ts';
import type { ArgumentOf, GeneratorOf, ReturnOf } from './generated.ts';
import { type MatcherContext, type MatcherResult, refuseExtra, resultOf } from './runner.ts';

interface Transform<Input, Output> extends RunOptions {
  from: GeneratorOf<Input>;
  /** The output must be a value that this gives out: nothing is coerced or filled in. */
  to?: StandardSchema;
  /** Fails by returning false, 0 or null, or by throwing. */
  check?(output: Output, input: Input): unknown;
}

export interface ToTransform<Result, Received> {
  /**
   * Checks on generated inputs that a function does not throw, stays within `to`, passes `check`,
   * leaves its input alone and answers the same twice.
   */
  toTransform<Input extends ArgumentOf<Received>>(
    transform: Transform<Input, ReturnOf<Received>>,
    options?: RunOptions,
  ): Result;
}

export function toTransform(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toTransform';
  const fn = aFunction(method, received);
  const { from, to, check, ...inline } = someOptions(
    method,
    args[0] as Transform<unknown, unknown>,
    ['from', 'to', 'check', ...RUN_OPTIONS],
  );
  const options = { ...inline, ...someOptions(method, args[1] as RunOptions, RUN_OPTIONS) };
  refuseExtra(method, args.slice(2));
  const source = sourceFor(method, from as Generator);
  const schema = to === undefined ? undefined : aSchema(method, to);
  const judge = anOptionalFunction(method, check);
  const inputs = arbitraryValues(source, literalsIn([fn, judge, schema]));
  const [outputs, errors] = [schema && outputsOf(schema), new TestErrors(this.isNot)];
  const verdict = search(method, 'it transformed its input', inputs, options, (input) =>
    faultOfTransform(fn, input, outputs, judge, errors),
  );
  return resultOf(this, received, `${method}({ from, to, check })`, errors.confirmed(verdict));
}
