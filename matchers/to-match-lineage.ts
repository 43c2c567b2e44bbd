import { whyListCannotMatch, whyTreeCannotMatch } from '../src/compare/impossible-lineage.ts';
import { entriesOf } from '../src/compare/lineage.ts';
import type { StageSelector } from '../src/engine/plan/selectors.ts';
import { treeText } from '../src/engine/plan/tree-text.ts';
import type { RDD } from '../src/rdd.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { aBoolean, badArgument, someOptions } from '../src/support/checks/arguments.ts';
import {
  checkLineageText,
  checkPartialLineage,
  checkWholeLineage,
} from '../src/views/verdicts/lineage.ts';
import type { Verdict } from '../src/views/verdicts/stages.ts';
import {
  type MatcherContext,
  type MatcherResult,
  paletteOf,
  refuseExtra,
  resultOf,
} from './runner.ts';
import { matchSnapshot } from './snapshots.ts';

export interface ToMatchLineage<Result> {
  /**
   * Checks which stages lead to an RDD, without running them: parents before children, left input
   * before right. With `partial`, each named stage need only be an ancestor of the next.
   */
  toMatchLineage(stages: readonly StageSelector[], options?: { partial?: boolean }): Result;
  /** Checks the tree that `toDebugString()` draws, ignoring indentation. */
  toMatchLineage(tree: string): Result;
  /** Checks that tree against a snapshot. */
  toMatchLineage(): Result;
}

function refuseIfCertain(reason: string | undefined): void {
  if (reason)
    throw new TypeError(`not.toMatchLineage could never fail: ${reason.replace(/(?<!\?)$/, '.')}`);
}

export function toMatchLineage(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toMatchLineage';
  const tested = testedRddOf(method, received);
  if (args.length === 0) return matchSnapshot(this, method, () => treeText(tested.node));
  const [expected, given, ...extra] = args;
  let verdict: Verdict;
  if (typeof expected === 'string' && expected.trim() !== '') {
    refuseExtra(method, [given, ...extra]);
    if (this.isNot) refuseIfCertain(whyTreeCannotMatch(tested, expected));
    verdict = checkLineageText(tested, expected, paletteOf(this));
  } else if (Array.isArray(expected) && expected.length > 0) {
    const { partial = false } = someOptions(method, given as { partial?: boolean }, ['partial']);
    refuseExtra(method, extra);
    const rdd = received as RDD<unknown>;
    const entries = entriesOf(tested, expected, (name) => name in rdd || name in rdd.context);
    aBoolean(method, 'partial', partial);
    if (this.isNot) refuseIfCertain(whyListCannotMatch(tested, expected, partial));
    verdict = partial
      ? checkPartialLineage(tested, entries)
      : checkWholeLineage(tested, entries, paletteOf(this));
  } else throw badArgument(method, 'a list of one or more stages, or the text of a tree', expected);
  return resultOf(this, received, `${method}(expected)`, verdict);
}
