import { labelOf } from '../src/engine/origins/labels.ts';
import { handleOf } from '../src/engine/plan/session.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { shared } from '../src/support/shared.ts';
import { isObject } from '../src/values/kinds.ts';
import { ExplainedRun } from '../src/views/explained-run.ts';
import { snapshotText } from '../src/views/snapshot-text.ts';
import type { MatcherContext, MatcherResult } from './runner.ts';

/** Runners store a plain string in quotes, so snapshot text travels in an object with this field. */
const TEXT = Symbol.for('rddkit.snapshotText');

export interface SnapshotRunner {
  /** Checks a value through the runner's own snapshot state. */
  match(context: MatcherContext, value: object): MatcherResult;
}

const registered = shared('snapshotRunner', () => ({
  runner: undefined as SnapshotRunner | undefined,
}));

/** Connects the snapshot matchers to a runner, and gives the serializer to add to it. */
export function connectSnapshots(runner: SnapshotRunner): {
  test(value: unknown): boolean;
  serialize(value: unknown, config: unknown, indentation: string): string;
} {
  registered.runner = runner;
  return {
    test: (value) => isObject(value) && (TEXT in value || handleOf(value)?.node !== undefined),
    serialize: (value, _, indentation) =>
      textOf(value as object).replaceAll('\n', `\n${indentation}`),
  };
}

function textOf(value: object): string {
  if (TEXT in value) return value[TEXT] as string;
  const tested = testedRddOf('toMatchSnapshot', value);
  const { node } = tested;
  return snapshotText(labelOf(node), new ExplainedRun(tested, [node]).stored(node));
}

export function matchSnapshot(
  context: MatcherContext,
  method: string,
  text: () => string,
): MatcherResult {
  if (context.isNot) throw new TypeError(`${method} cannot use a snapshot under .not.`);
  if (!registered.runner) {
    throw new Error(
      `${method} needs a runner's snapshots: import 'rddkit/vitest' or 'rddkit/jest'.`,
    );
  }
  return registered.runner.match(context, { [TEXT]: text() });
}
