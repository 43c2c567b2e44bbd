import { refuseUnknownFields } from '../src/compare/field-paths.ts';
import { checkRowOptions, type ToleranceOptions } from '../src/compare/options.ts';
import { type Generator, sourceFor } from '../src/property/generators.ts';
import { ASSOCIATIVE, COMMUTATIVE, checkLaw, identityLaw, type Law } from '../src/property/laws.ts';
import type { RunOptions } from '../src/property/options.ts';
import { RUN_OPTIONS } from '../src/property/search.ts';
import { aFunction } from '../src/support/checks/arguments.ts';
import type { ArgumentOf, GeneratorOf } from './generated.ts';
import { type MatcherContext, type MatcherResult, refuseExtra, resultOf } from './runner.ts';

type LawOptions = RunOptions & ToleranceOptions;

export interface LawMatchers<Result, Received> {
  /** Checks that `f(f(a, b), c)` equals `f(a, f(b, c))`. */
  toBeAssociative(values: GeneratorOf<ArgumentOf<Received>>, options?: LawOptions): Result;
  /** Checks that `f(a, b)` equals `f(b, a)`. */
  toBeCommutative(values: GeneratorOf<ArgumentOf<Received>>, options?: LawOptions): Result;
  /** Checks that `f(zero, a)` and `f(a, zero)` equal `a`. */
  toHaveIdentity(
    zero: unknown,
    values: GeneratorOf<ArgumentOf<Received>>,
    options?: LawOptions,
  ): Result;
}

function matchLaw(
  context: MatcherContext,
  method: string,
  law: Law,
  received: unknown,
  [generator, given, ...extra]: unknown[],
): MatcherResult {
  const fn = aFunction(method, received);
  const options = checkRowOptions(method, given as LawOptions, [
    ...RUN_OPTIONS,
    'tolerance',
    'relativeTolerance',
  ]);
  refuseExtra(method, extra);
  const verdict = checkLaw(method, law, fn, sourceFor(method, generator as Generator), options);
  if (verdict.pass) refuseUnknownFields(method, options);
  return resultOf(context, received, `${method}(values)`, verdict);
}

export function toBeAssociative(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  return matchLaw(this, 'toBeAssociative', ASSOCIATIVE, received, args);
}

export function toBeCommutative(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  return matchLaw(this, 'toBeCommutative', COMMUTATIVE, received, args);
}

export function toHaveIdentity(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  return matchLaw(this, 'toHaveIdentity', identityLaw(args[0]), received, args.slice(1));
}
