import type { RunnerEquality } from '../src/compare/equality.ts';
import { handleOf } from '../src/engine/plan/session.ts';
import { NO_COLOURS, type Palette, paragraphs } from '../src/views/messages/palette.ts';
import type { CheckContext, Verdict } from '../src/views/verdicts/stages.ts';

/** What Vitest, Jest and `expect` pass to a matcher as `this`. Only what all three have is named. */
export interface MatcherContext {
  readonly isNot?: boolean;
  readonly currentTestName?: string;
}

export interface MatcherResult {
  pass: boolean;
  message(): string;
}

/** Marks the tester that rddkit itself adds to a runner. */
export const OWN_TESTER: unique symbol = Symbol.for('rddkit.tester');

export type Tester = (
  this: unknown,
  a: unknown,
  b: unknown,
  testers: Tester[],
) => boolean | undefined;

interface FullContext extends MatcherContext {
  readonly customTesters?: Tester[];
  readonly equals?: unknown;
  readonly utils?: Partial<
    Record<`${'EXPECTED' | 'RECEIVED' | 'DIM' | 'BOLD'}_${'COLOR' | 'WEIGHT'}`, Palette['dim']>
  > & {
    readonly iterableEquality?: Tester;
  };
}

export function paletteOf(context: MatcherContext): Palette {
  const { utils } = context as FullContext;
  // Jest does not look at NO_COLOR itself.
  if (process.env.NO_COLOR || !utils) return NO_COLOURS;
  return {
    expected: utils.EXPECTED_COLOR ?? NO_COLOURS.expected,
    received: utils.RECEIVED_COLOR ?? NO_COLOURS.received,
    dim: utils.DIM_COLOR ?? NO_COLOURS.dim,
    bold: utils.BOLD_WEIGHT ?? NO_COLOURS.bold,
  };
}

export function equalityOf({
  customTesters: all = [],
  equals,
  utils,
}: FullContext): RunnerEquality {
  const testers = utils?.iterableEquality ? [...all, utils.iterableEquality] : all;
  const customTesters = all.filter((tester) => !(OWN_TESTER in tester));
  if (customTesters.length === 0) return { testers };
  const custom = (actual: unknown, expected: unknown): boolean | undefined => {
    for (const tester of customTesters) {
      const verdict = tester.call({ equals }, actual, expected, testers);
      if (verdict !== undefined) return verdict;
    }
    return undefined;
  };
  return { testers, custom };
}

export function checkContextOf(context: MatcherContext, method: string): CheckContext {
  return {
    method,
    palette: paletteOf(context),
    equality: equalityOf(context),
  };
}

function nameFor(received: unknown): string {
  if (typeof received === 'function')
    return /^(?!__|default$)./.test(received.name) ? received.name : 'fn';
  return handleOf(received)?.node ? 'rdd' : 'sc';
}

/** A verdict as a matcher's result, under a line such as `expect(rdd).not.toHaveRows(expected)`. */
export function resultOf(
  context: MatcherContext,
  received: unknown,
  call: string,
  { pass, explain }: Verdict,
): MatcherResult {
  let text: string | undefined;
  const message = (): string => {
    const hint = `expect(${nameFor(received)})${context.isNot ? '.not' : ''}.${call}`;
    text ??= paragraphs(paletteOf(context).dim(hint), explain());
    return text;
  };
  return { pass, message };
}

/** An extra argument is usually an option in the wrong place, which must not be ignored. */
export function refuseExtra(method: string, extra: readonly unknown[]): void {
  if (extra.some((argument) => argument !== undefined)) {
    throw new TypeError(`${method} was given more arguments than it takes.`);
  }
}
