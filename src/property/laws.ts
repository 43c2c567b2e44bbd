import type { ToleranceOptions, Tolerances } from '../compare/options.ts';
import { describeThrown } from '../engine/tasks/task-error.ts';
import { alignColumns } from '../support/text/table.ts';
import { copy } from '../values/copy.ts';
import { classNameOf } from '../values/kinds.ts';
import { watchSharedParts } from '../values/shared-parts.ts';
import { paragraphs } from '../views/messages/palette.ts';
import type { Verdict } from '../views/verdicts/stages.ts';
import { asCode } from './code.ts';
import type { Source } from './draw/rows.ts';
import { literalsIn } from './literals/collect.ts';
import type { RunOptions } from './options.ts';
import { withRoundingAllowed } from './rounding.ts';
import { ANY_NUMBERS, areEqual, forgiving } from './sameness.ts';
import { call, Misuse, rethrowUnlessFault, search } from './search.ts';
import { arbitraryTables } from './tables.ts';

type Merge = (left: unknown, right: unknown) => unknown;

/** Expressions over the values `a`, `b` and `c` that must all be equal. */
export interface Law {
  readonly holds: string;
  readonly fails: string;
  readonly arity: number;
  readonly why: string;
  readonly zero?: unknown;
  sides(f: Merge, values: readonly unknown[]): [code: string, value: unknown][];
}

export const ASSOCIATIVE: Law = {
  holds: 'it is associative',
  fails: 'is not associative',
  arity: 3,
  why: 'On a cluster, the result would depend on where the partitions are cut.',
  sides: (f, [a, b, c]) => [
    ['f(f(a, b), c)', f(f(a, b), c)],
    ['f(a, f(b, c))', f(a, f(b, c))],
  ],
};

export const COMMUTATIVE: Law = {
  holds: 'it is commutative',
  fails: 'is not commutative',
  arity: 2,
  why: 'On a cluster, the result would depend on which partition arrives first.',
  sides: (f, [a, b]) => [
    ['f(a, b)', f(a, b)],
    ['f(b, a)', f(b, a)],
  ],
};

export function identityLaw(zero: unknown): Law {
  const code = asCode(zero);
  return {
    holds: `${code} is its identity`,
    fails: `does not have ${code} as its identity`,
    arity: 1,
    zero,
    why: 'As the zero of a fold, it would count once for every partition.',
    sides: (f, [a]) => [
      ['a', a],
      [`f(${code}, a)`, f(zero, a)],
      [`f(a, ${code})`, f(a, zero)],
    ],
  };
}

export function checkLaw(
  method: string,
  law: Law,
  fn: Merge,
  values: Source,
  options: RunOptions & ToleranceOptions,
): Verdict {
  const name = /^[\w$]+$/.test(fn.name) ? fn.name : 'f';
  // A reducer may change its arguments.
  const f: Merge = (left, right) => {
    const changedPart = watchSharedParts([left, right]);
    const merged = call('The function', fn, copy(left), copy(right));
    const changed = changedPart();
    if (!changed) return merged;
    throw new Misuse(
      `${name} changes a ${classNameOf(changed)}, which cannot be copied, so the two sides of the law ` +
        'would share it. Let it return a new one, or generate plain values and build it inside.',
    );
  };
  // Pooled values tie, and many reducers go wrong only on a tie.
  const inputs = arbitraryTables(
    [values],
    {
      minLength: law.arity,
      maxLength: law.arity,
      maxPartitions: 1,
    },
    literalsIn([fn, law.zero]),
  );
  const tolerances = forgiving(options);
  return search(method, law.holds, inputs, options, ([[drawn]]) => {
    const given = (): string =>
      drawn.map((value, at) => `  const ${'abc'[at]} = ${asCode(value)};`).join('\n');
    let sides: ReturnType<Law['sides']>;
    try {
      sides = law.sides(f, drawn);
    } catch (error) {
      rethrowUnlessFault(error);
      return () => paragraphs(`${name} threw: ${describeThrown(error)}`, given());
    }
    const [[, first], ...others] = sides;
    const allEqual = (expected: unknown, within: Tolerances): boolean =>
      others.every(([, value]) => areEqual(value, expected, within));
    if (allEqual(first, tolerances)) return undefined;
    if (tolerances.forgivesRounding && allEqual(first, ANY_NUMBERS)) {
      const allowed = withRoundingAllowed(
        first,
        [drawn],
        (nudge) =>
          law.sides(
            f,
            drawn.map((value) => nudge(0, value)),
          )[0][1],
      );
      if (allEqual(allowed, tolerances)) return undefined;
    }
    const cells = sides.map(([code, value]) => [
      `  ${code.replace(/\bf\(/g, () => `${name}(`)}`,
      `is ${asCode(value)}`,
    ]);
    return () =>
      paragraphs(`${name} ${law.fails}.`, given(), alignColumns(cells).join('\n'), law.why);
  });
}
