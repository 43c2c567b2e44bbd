import { checkRowOptions } from '../src/compare/options.ts';
import { labelOf } from '../src/engine/origins/labels.ts';
import { type StageSelector, selectStage } from '../src/engine/plan/selectors.ts';
import { testedStagesOf } from '../src/recording/tested-stages.ts';
import { anInteger, badArgument } from '../src/support/checks/arguments.ts';
import { isObject } from '../src/values/kinds.ts';
import { ExplainedRun } from '../src/views/explained-run.ts';
import { type SnapshotOptions, snapshotText } from '../src/views/snapshot-text.ts';
import { type MatcherContext, type MatcherResult, refuseExtra } from './runner.ts';
import { matchSnapshot } from './snapshots.ts';

export interface ToMatchStageSnapshot<Result> {
  /** Checks the rows of one stage, or of all, against a snapshot. */
  toMatchStageSnapshot(stage?: StageSelector, options?: SnapshotOptions): Result;
  toMatchStageSnapshot(options: SnapshotOptions): Result;
}

export function toMatchStageSnapshot(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toMatchStageSnapshot';
  const [selector, given, ...extra] = isObject(args[0]) ? [undefined, ...args] : args;
  const tested = testedStagesOf(method, received);
  const options = checkRowOptions(method, given as SnapshotOptions, [
    'precision',
    'ignoreFields',
    'ordered',
  ]);
  const { precision } = options;
  if (precision !== undefined && anInteger(method, 'precision', precision, 0) > 100) {
    throw badArgument(method, 'a precision of at most 100', precision);
  }
  refuseExtra(method, extra);
  const stages =
    selector === undefined
      ? tested.stages
      : [selectStage(tested.stages, selector as StageSelector)];
  if (stages.length === 0) throw new Error(`${method} found no stage in this context.`);
  return matchSnapshot(this, method, () => {
    const run = new ExplainedRun(tested, stages);
    const nameOf = selector === undefined ? run.nameOf : labelOf;
    return stages.map((node) => snapshotText(nameOf(node), run.stored(node), options)).join('\n\n');
  });
}
