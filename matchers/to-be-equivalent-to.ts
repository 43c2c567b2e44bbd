import { refuseUnknownFields } from '../src/compare/field-paths.ts';
import { checkRowOptions, ROW_OPTIONS, type RowOptions } from '../src/compare/options.ts';
import { TestErrors } from '../src/property/checks.ts';
import type { PipelineOptions } from '../src/property/options.ts';
import { checkPipeline, PIPELINE_OPTIONS } from '../src/property/pipelines.ts';
import { faultAgainst } from '../src/property/reference.ts';
import { aFunction } from '../src/support/checks/arguments.ts';
import type { GeneratorOf, GeneratorsFor, RowsOf } from './generated.ts';
import {
  checkContextOf,
  type MatcherContext,
  type MatcherResult,
  refuseExtra,
  resultOf,
} from './runner.ts';

export interface ToBeEquivalentTo<Result, Received> {
  /** Checks on generated inputs that a pipeline gives what a function over plain arrays does. */
  toBeEquivalentTo<const Inputs extends readonly GeneratorOf[]>(
    reference: (...inputs: RowsOf<Inputs>) => unknown,
    inputs: Inputs & GeneratorsFor<Received>,
    options?: PipelineOptions & RowOptions,
  ): Result;
}

export function toBeEquivalentTo(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toBeEquivalentTo';
  const [reference, generators, given, ...extra] = args;
  aFunction(method, reference);
  const options = checkRowOptions(method, given as PipelineOptions & RowOptions, [
    ...PIPELINE_OPTIONS,
    ...ROW_OPTIONS,
  ]);
  refuseExtra(method, extra);
  const context = checkContextOf(this, method);
  const errors = new TestErrors(this.isNot);
  const verdict = checkPipeline(
    method,
    received,
    generators,
    options,
    reference,
    (output, inputs) => faultAgainst(reference, output, inputs, options, context, errors),
  );
  if (errors.confirmed(verdict).pass) refuseUnknownFields(method, options);
  return resultOf(this, received, `${method}(reference, inputs)`, verdict);
}
