import { checkRowOptions, FIELD_OPTIONS, type FieldOptions } from '../src/compare/options.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { checkContained } from '../src/views/verdicts/contained.ts';
import type { ExpectedRows, SomeFields } from './expected.ts';
import {
  checkContextOf,
  type MatcherContext,
  type MatcherResult,
  refuseExtra,
  resultOf,
} from './runner.ts';

export interface ToContainRows<Result, Received> {
  /** Checks that these rows are among an RDD's, each as often as listed. Under `.not`, that none is. */
  toContainRows(rows: ExpectedRows<Received>, options?: FieldOptions): Result;
  toContainRows(rows: ExpectedRows<Received, true>, options: FieldOptions & SomeFields): Result;
}

export function toContainRows(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toContainRows';
  const [rows, given, ...extra] = args;
  const tested = testedRddOf(method, received);
  const options = checkRowOptions(method, given as FieldOptions, FIELD_OPTIONS);
  refuseExtra(method, extra);
  const verdict = checkContained(tested, rows, options, !!this.isNot, checkContextOf(this, method));
  return resultOf(this, received, `${method}(expected)`, verdict);
}
