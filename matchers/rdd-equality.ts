import { type AsymmetricMatcher, isAsymmetric } from '../src/compare/asymmetric.ts';
import { compareRows } from '../src/compare/rows.ts';
import { handleOf } from '../src/engine/plan/session.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { isObject, kindOf } from '../src/values/kinds.ts';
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

interface TesterContext {
  equals?(actual: unknown, expected: unknown, testers?: unknown): boolean;
}

/** What `toMatchObject` means by a value: any plain object in it may leave fields out. */
function asSubset(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asSubset);
  if (!isObject(value) || isAsymmetric(value) || kindOf(value) !== 'object') return value;
  const fields = Object.entries(value).map(([name, field]) => [name, asSubset(field)]);
  const sample = Object.fromEntries(fields);
  return { sample, asymmetricMatch: () => false, toString: () => 'ObjectContaining' };
}

function compareOwn(
  this: unknown,
  actual: unknown,
  expected: unknown,
  testers: Tester[] = [],
): boolean | undefined {
  if (!isObject(actual) || !isObject(expected) || !(SHOWN in actual || SHOWN in expected))
    return undefined;
  const { equals } = (this ?? {}) as TesterContext;
  const [node, other] = [handleOf(actual)?.node, handleOf(expected)?.node];
  // Vitest's toMatchObject looks at no symbol.
  if (!node && !other)
    return SHOWN in actual && SHOWN in expected
      ? equals?.(actual[SHOWN], expected[SHOWN], testers)
      : undefined;
  if (node === other) return true;
  if (!(node || Array.isArray(actual)) || !(other || Array.isArray(expected))) return undefined;
  const [left, right] = [receivedOf(actual), receivedOf(expected)];
  const takesSubsets = equals?.({ a: 1, b: 1 }, { a: 1 }, testers);
  const rows = takesSubsets ? right.rows.map(asSubset) : right.rows;
  const received = {
    ...left,
    groups: left.groups ?? right.groups,
    order: node ? left.order : right.order,
  };
  const equality = equalityOf({ customTesters: usersTesters(), equals });
  return !compareRows(received, rows, {}, { ...equality, testers });
}

/** The parts of a runner's `expect` that are needed here. */
interface Expect {
  /** Jest has this from 29.4. */
  addEqualityTesters?(testers: never[]): void;
  arrayContaining(items: never[]): unknown;
  arrayOf?(item: unknown): unknown;
}

/** Makes the runner's `toEqual` and its kin go by an RDD's rows, as `toHaveRows` does. */
export function teachRunnerAboutRdds(expect: Expect): void {
  expect.addEqualityTesters?.([Object.assign(compareOwn, { [OWN_TESTER]: true }) as never]);
  // These are asked before any tester, and find nothing in what is not an array.
  for (const matcher of [expect.arrayContaining([]), expect.arrayOf?.(0)].filter(isAsymmetric)) {
    const prototype = Object.getPrototypeOf(matcher) as AsymmetricMatcher;
    const { asymmetricMatch } = prototype;
    if (OWN_TESTER in asymmetricMatch) continue;
    function matchRows(this: AsymmetricMatcher, value: unknown, testers?: unknown): boolean {
      if (!handleOf(value)?.node) return asymmetricMatch.call(this, value, testers);
      const { rows, groups } = receivedOf(value);
      return !compareRows(
        { rows: [rows], groups: groups && { each: groups } },
        [this],
        {},
        { testers },
      );
    }
    prototype.asymmetricMatch = Object.assign(matchRows, { [OWN_TESTER]: true });
  }
}
