import { compareRows } from '../src/compare/rows.ts';
import { handleOf } from '../src/engine/plan/session.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { SHOWN } from '../src/values/shown.ts';
import { ExplainedRun } from '../src/views/explained-run.ts';
import { equalityOf, OWN_TESTER, type Tester } from './runner.ts';

const SHOWN_ROWS = 100;
const RUNNER_STATE = Symbol.for('$$jest-matchers-object');

/** Those that a tester is handed include the runner's own, which would let a row be a subset. */
function usersTesters(): Tester[] {
  return Reflect.get(globalThis, RUNNER_STATE)?.customEqualityTesters ?? [];
}

function receivedOf(value: unknown): ReturnType<ExplainedRun['received']> {
  if (Array.isArray(value)) return { rows: value };
  const tested = testedRddOf('toEqual', value);
  const received = new ExplainedRun(tested, [tested.node]).received(tested.node);
  // The runner's diff prints this field.
  Object.assign(Reflect.get(value as object, SHOWN), { rows: received.rows.slice(0, SHOWN_ROWS) });
  return received;
}

/** Makes the runner's `toEqual` and its kin compare an RDD with another, or with an array, as `toHaveRows` does. */
export const rddsByRows: Tester = Object.assign(
  function (this: unknown, actual: unknown, expected: unknown, testers: Tester[] = []) {
    const [node, other] = [handleOf(actual)?.node, handleOf(expected)?.node];
    if (node && node === other) return true;
    if (!(node || other) || !(node || Array.isArray(actual)) || !(other || Array.isArray(expected)))
      return undefined;
    const [left, right] = [receivedOf(actual), receivedOf(expected)];
    const [received, rows] = node ? [left, right.rows] : [right, left.rows];
    const { equals } = (this ?? {}) as { equals?: unknown };
    const equality = equalityOf({ customTesters: usersTesters(), equals });
    const groups = left.groups ?? right.groups;
    return !compareRows({ ...received, groups }, rows, {}, { ...equality, testers });
  },
  { [OWN_TESTER]: true },
);
