import { describeStage } from '../src/engine/origins/labels.ts';
import { shuffles } from '../src/engine/plan/layout.ts';
import { namerFor, testedRddOf } from '../src/recording/tested-stages.ts';
import { anInteger } from '../src/support/checks/arguments.ts';
import { counted } from '../src/support/text/words.ts';
import { type MatcherContext, type MatcherResult, refuseExtra, resultOf } from './runner.ts';

const SHOWN_STAGES = 20;

export interface ToHaveShuffleCount<Result> {
  /** Checks how many stages shuffle. One whose input is already in place does not. */
  toHaveShuffleCount(count: number): Result;
}

export function toHaveShuffleCount(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toHaveShuffleCount';
  const { stages } = testedRddOf(method, received);
  const expected = anInteger(method, 'the count', args[0], 0);
  refuseExtra(method, args.slice(1));
  const found = stages.filter(shuffles);
  const explain = (): string => {
    const nameOf = namerFor(stages);
    const lines = found
      .slice(0, SHOWN_STAGES)
      .map((stage) => `  ${describeStage(stage, nameOf(stage))}`);
    if (found.length > SHOWN_STAGES) lines.push(`  … ${found.length - SHOWN_STAGES} more`);
    const wanted = `${this.isNot ? 'anything but ' : ''}${counted(expected, 'shuffle')}`;
    return [
      `Expected ${wanted}, received ${found.length}${found.length > 0 ? ':' : ''}`,
      ...lines,
    ].join('\n');
  };
  return resultOf(this, received, `${method}(${expected})`, {
    pass: found.length === expected,
    explain,
  });
}
