import { type AsymmetricMatcher, isAsymmetric } from '../src/compare/asymmetric.ts';
import { sessionOf } from '../src/recording/tested-stages.ts';
import { badArgument } from '../src/support/checks/arguments.ts';
import { alignColumns } from '../src/support/text/table.ts';
import { escapeControls, formatValue } from '../src/values/format.ts';
import { isObject, kindOf } from '../src/values/kinds.ts';
import { paragraphs } from '../src/views/messages/palette.ts';
import {
  type MatcherContext,
  type MatcherResult,
  paletteOf,
  refuseExtra,
  resultOf,
} from './runner.ts';

export interface ToHaveCounters<Result> {
  /** Checks what the actions run so far have left in the named counters of a context. */
  toHaveCounters(counts: Readonly<Record<string, number | AsymmetricMatcher>>): Result;
}

export function toHaveCounters(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toHaveCounters';
  const { counterTotals, hasRunAction } = sessionOf(method, received);
  const [counts, ...extra] = args;
  const entries = isObject(counts) && kindOf(counts) === 'object' ? Object.entries(counts) : [];
  if (entries.length === 0) throw badArgument(method, 'an object of one or more counts', counts);
  refuseExtra(method, extra);
  const checks = entries.map(([name, expected]) => {
    const actual = counterTotals.get(name);
    if (actual === undefined) {
      const declared = formatValue([...counterTotals.keys()]);
      throw new Error(`There is no counter named ${formatValue(name)}. Declared: ${declared}.`);
    }
    if (isAsymmetric(expected))
      return { name, expected, actual, pass: expected.asymmetricMatch(actual) };
    if (typeof expected !== 'number' || Number.isNaN(expected))
      throw badArgument(method, `a number for ${name}`, expected);
    return { name, expected, actual, pass: actual === expected };
  });
  const pass = checks.every((check) => check.pass);
  const explain = (): string => {
    const { received: wrong, dim } = paletteOf(this);
    const cells = checks.map(({ name, expected, actual }) => [
      escapeControls(name),
      formatValue(expected),
      String(actual),
    ]);
    const [heading, ...lines] = alignColumns([['counter', 'expected', 'received'], ...cells]);
    const marked = lines.map((line, at) => (checks[at].pass ? `  ${line}` : wrong(`× ${line}`)));
    return paragraphs(
      pass ? 'Some counter should differ, but all match.' : 'Some counters differ.',
      [dim(`  ${heading}`), ...marked].join('\n'),
      !pass &&
        !hasRunAction &&
        'No action has run. Matchers leave counters alone, so call one, such as count().',
    );
  };
  return resultOf(this, received, `${method}(expected)`, { pass, explain });
}
