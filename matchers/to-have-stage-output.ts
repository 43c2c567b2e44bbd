import { checkRowOptions, type RowOptions } from '../src/compare/options.ts';
import type { StageRows } from '../src/context.ts';
import type { StageSelector } from '../src/engine/plan/selectors.ts';
import { testedStagesOf } from '../src/recording/tested-stages.ts';
import { checkStages, expectationsOf } from '../src/views/verdicts/stages.ts';
import type { ExpectedRows } from './expected.ts';
import {
  checkContextOf,
  type MatcherContext,
  type MatcherResult,
  refuseExtra,
  resultOf,
} from './runner.ts';

export interface ToHaveStageOutput<Result> {
  /** Checks the rows of one stage of an RDD or a context. */
  toHaveStageOutput(
    stage: StageSelector,
    rows: ExpectedRows<unknown>,
    options?: RowOptions,
  ): Result;
  /** Checks the rows of several stages, and names the first that is wrong. */
  toHaveStageOutput(stages: StageRows, options?: RowOptions): Result;
}

export function toHaveStageOutput(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toHaveStageOutput';
  const isOneStage = typeof args[0] === 'string' || typeof args[0] === 'function';
  const [stages, given, ...extra] = isOneStage
    ? [new Map([[args[0], args[1]]]), ...args.slice(2)]
    : args;
  const tested = testedStagesOf(method, received);
  const options = checkRowOptions(method, given as RowOptions);
  refuseExtra(method, extra);
  const expectations = expectationsOf(method, tested, stages);
  const verdict = checkStages(tested, expectations, options, checkContextOf(this, method));
  return resultOf(this, received, `${method}(expected)`, verdict);
}
