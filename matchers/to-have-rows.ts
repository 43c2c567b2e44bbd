import { checkRowOptions, type RowOptions } from '../src/compare/options.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { checkStages } from '../src/views/verdicts/stages.ts';
import type { ExpectedRows, SomeFields } from './expected.ts';
import {
  checkContextOf,
  type MatcherContext,
  type MatcherResult,
  refuseExtra,
  resultOf,
} from './runner.ts';

export interface ToHaveRows<Result, Received> {
  /** Checks an RDD's rows. Order counts only after a sort; duplicates always do. */
  toHaveRows(rows: ExpectedRows<Received>, options?: RowOptions): Result;
  toHaveRows(rows: ExpectedRows<Received, true>, options: RowOptions & SomeFields): Result;
}

export function toHaveRows(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toHaveRows';
  const [rows, given, ...extra] = args;
  const tested = testedRddOf(method, received);
  const options = checkRowOptions(method, given as RowOptions);
  refuseExtra(method, extra);
  const verdict = checkStages(
    tested,
    [{ node: tested.node, rows }],
    options,
    checkContextOf(this, method),
  );
  return resultOf(this, received, `${method}(expected)`, verdict);
}
