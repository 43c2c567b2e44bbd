import { type AsymmetricMatcher, isAsymmetric } from '../src/compare/asymmetric.ts';
import { countsOfRun } from '../src/recording/counts.ts';
import { testedStagesOf } from '../src/recording/tested-stages.ts';
import { badArgument } from '../src/support/checks/arguments.ts';
import { alignColumns } from '../src/support/text/table.ts';
import { escapeControls, formatValue } from '../src/values/format.ts';
import { isObject, kindOf } from '../src/values/kinds.ts';
import { type Palette, paragraphs } from '../src/views/messages/palette.ts';
import type { Verdict } from '../src/views/verdicts/stages.ts';
import { resultWhenKnown, whenKnown } from './pending.ts';
import { type MatcherContext, type MatcherResult, paletteOf, refuseExtra } from './runner.ts';

type Counts = Readonly<Record<string, number | AsymmetricMatcher>>;

export interface ToHaveCounters<Result> {
  /**
   * Checks what one run of an RDD counts, or what the actions so far have left in a context's counters.
   * Await it where a stage is async.
   */
  toHaveCounters(counts: Counts): Result;
}

function compare(
  counts: Counts,
  totals: ReadonlyMap<string, number>,
  { received: wrong, dim }: Palette,
  hint: string | false,
): Verdict {
  const checks = Object.entries(counts).map(([name, expected]) => {
    const actual = totals.get(name) ?? 0;
    const pass = isAsymmetric(expected) ? expected.asymmetricMatch(actual) : actual === expected;
    return { pass, cells: [escapeControls(name), formatValue(expected), String(actual)] };
  });
  const pass = checks.every((check) => check.pass);
  const explain = (): string => {
    const [heading, ...lines] = alignColumns([
      ['counter', 'expected', 'received'],
      ...checks.map(({ cells }) => cells),
    ]);
    const marked = lines.map((line, at) => (checks[at].pass ? `  ${line}` : wrong(`× ${line}`)));
    return paragraphs(
      pass ? 'Some counter should differ, but all match.' : 'Some counters differ.',
      [dim(`  ${heading}`), ...marked].join('\n'),
      !pass && hint,
    );
  };
  return { pass, explain };
}

export function toHaveCounters(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult | Promise<MatcherResult> {
  const method = 'toHaveCounters';
  const { session, node } = testedStagesOf(method, received);
  const [counts, ...extra] = args;
  const entries = isObject(counts) && kindOf(counts) === 'object' ? Object.entries(counts) : [];
  if (entries.length === 0) throw badArgument(method, 'an object of one or more counts', counts);
  refuseExtra(method, extra);
  for (const [name, expected] of entries) {
    if (!session.counterTotals.has(name)) {
      const declared = formatValue([...session.counterTotals.keys()]);
      throw new Error(`There is no counter named ${formatValue(name)}. Declared: ${declared}.`);
    }
    if (!isAsymmetric(expected) && (typeof expected !== 'number' || Number.isNaN(expected)))
      throw badArgument(method, `a number for ${name}`, expected);
  }
  if (node) session.assertUsable('a matcher');
  const hint =
    !node &&
    !session.hasRunAction &&
    'No action has run. Matchers leave counters alone, so call one, such as count(), or aim at an RDD.';
  const verdict = whenKnown(node ? countsOfRun(node, session) : session.counterTotals, (totals) =>
    compare(counts as Counts, totals, paletteOf(this), hint),
  );
  return resultWhenKnown(this, received, `${method}(expected)`, verdict);
}
