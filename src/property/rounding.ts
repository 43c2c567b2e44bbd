import type { AsymmetricMatcher } from '../compare/asymmetric.ts';
import { isRounding } from '../compare/numbers.ts';
import { seededRandom } from '../support/random.ts';
import { jsonPrimitiveOf } from '../values/anatomy.ts';
import { copy, isCopyable } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { type Fields, isObject, kindOf } from '../values/kinds.ts';

// A result's rounding error grows with the numbers that went into it, which may be far larger than
// the result. Their size is found by experiment: nudge some inputs, and see how far each result moves.

/** Gives a row of one input with some of its numbers moved a little. */
export type Nudge = (input: number, row: unknown) => unknown;

type Change = (number: number, path: string) => unknown;

const DRAWS = 3;
const MOST_STEPS = 8;
const MOST_GROUPS = 200;

/** Stands in an expected value for a number, and takes any that rounding may have made of it. */
function roughly(number: number, madeFrom: number): AsymmetricMatcher {
  const asymmetricMatch = (actual: unknown): boolean =>
    typeof actual === 'number' && isRounding(actual, number, madeFrom);
  return { asymmetricMatch, toAsymmetricMatcher: () => String(number) } as AsymmetricMatcher;
}

/** A typed array cannot hold matchers, so one stands for all of it. */
function floatsLike(floats: Float64Array, items: readonly unknown[]): AsymmetricMatcher {
  const fits = (number: number, at: number): boolean =>
    (items[at] as AsymmetricMatcher).asymmetricMatch?.(number) ?? isRounding(number, floats[at]);
  const asymmetricMatch = (actual: unknown): boolean =>
    actual instanceof floats.constructor &&
    (actual as Float64Array).length === items.length &&
    (actual as Float64Array).every(fits);
  return { asymmetricMatch, toAsymmetricMatcher: () => formatValue(floats) } as AsymmetricMatcher;
}

/** A copy with each finite number changed. The digits of a decimal and the like are left alone. */
function withNumbers(whole: unknown, change: Change): unknown {
  const seen = new Set<object>();
  const visit = (value: unknown, path: string): unknown => {
    if (!isObject(value)) return Number.isFinite(value) ? change(value as number, path) : value;
    if (seen.has(value) || !isCopyable(value) || jsonPrimitiveOf(value) !== undefined) return value;
    seen.add(value);
    const kind = kindOf(value);
    if (kind === 'bytes') {
      if (!(value instanceof Float64Array || value instanceof Float32Array)) return value;
      const items = Array.from(value, (number, at) => visit(number, `${path}.${at}`));
      if (items.some(isObject)) return floatsLike(value as Float64Array, items);
      value.set(items as number[]);
    } else if (kind === 'map') {
      const map = value as Map<unknown, unknown>;
      for (const [key, item] of map) map.set(key, visit(item, `${path}.*`));
    } else if (kind === 'set') {
      const set = value as Set<unknown>;
      const members = Array.from(set, (member) => visit(member, `${path}.*`));
      set.clear();
      for (const member of members) set.add(member);
    } else {
      const isList = Array.isArray(value) && value.length > 4;
      for (const [name, part] of Object.entries(value))
        (value as Fields)[name] = visit(part, `${path}.${isList ? '*' : name}`);
    }
    return value;
  };
  return visit(copy(whole), '');
}

function numbersIn(value: unknown): { numbers: number[]; paths: string[] } {
  const [numbers, paths]: [number[], string[]] = [[], []];
  withNumbers(value, (number, path) => {
    numbers.push(number);
    paths.push(path);
    return number;
  });
  return { numbers, paths };
}

export function largestNumberIn(value: unknown): number {
  return numbersIn(value).numbers.reduce((most, number) => Math.max(most, Math.abs(number)), 0);
}

/** Small beside the number, and small in itself too, as a timestamp needs. A whole number stays whole. */
function stepFor(number: number): number {
  const size = Math.abs(number);
  const step = Math.max(size * 2 ** -32, Math.min(1, size * 2 ** -10));
  return Number.isInteger(number) ? Math.ceil(step) : step;
}

/** Numbers of one field that are about as many steps large are nudged together. */
function groupOf(input: number, number: number, path: string): [id: string, steps: number] {
  const steps = Math.abs(number) / stepFor(number) || 0;
  return [`${input} ${path} ${Math.round(Math.log2(steps))}`, steps];
}

function groupsIn(inputs: readonly (readonly unknown[])[]): [id: string, steps: number][] {
  const groups = inputs.flatMap((rows, input) =>
    rows.flatMap((row) => {
      const { numbers, paths } = numbersIn(row);
      return numbers.map((number, at) => groupOf(input, number, paths[at]));
    }),
  );
  return [...new Map(groups)].filter(([, steps]) => Number.isFinite(steps) && steps > 0);
}

/**
 * A copy of `result` to compare other results with, in which each number takes as much rounding as
 * its own inputs can cause. `rerun` works the result out again from nudged inputs, and may throw.
 */
export function withRoundingAllowed(
  result: unknown,
  inputs: readonly (readonly unknown[])[],
  rerun: (nudge: Nudge) => unknown,
): unknown {
  const { numbers, paths } = numbersIn(result);
  const random = seededRandom(0);

  /** For each number, how far it moves for each step that a group's numbers take. */
  const movesWith = (group: string, stride: number): number[] | undefined => {
    let moves: number[] | undefined;
    const move: (input: number) => Change = (input) => (number, path) => {
      if (groupOf(input, number, path)[0] !== group) return number;
      const steps = stride * (1 + Math.floor(random() * MOST_STEPS));
      return number + Math.sign(number) * stepFor(number) * steps;
    };
    for (let draw = 0; draw < DRAWS; draw++) {
      let moved: ReturnType<typeof numbersIn>;
      try {
        moved = numbersIn(rerun((input, row) => withNumbers(row, move(input))));
      } catch {
        continue;
      }
      if (moved.paths.join() !== paths.join()) continue;
      const known = moves;
      moves = numbers.map((number, at) =>
        Math.max(known?.[at] ?? 0, Math.abs(moved.numbers[at] - number) / (stride * MOST_STEPS)),
      );
    }
    return moves;
  };

  const sizes = numbers.map(() => 0);
  for (const [group, steps] of groupsIn(inputs).slice(-MOST_GROUPS)) {
    const moves = movesWith(group, 1);
    if (!moves?.some(Boolean)) continue;
    // A result that jumps, as when a row changes sides, moves no further for a far larger nudge.
    const larger = steps > 2 ** 16 ? movesWith(group, 2 ** 10) : undefined;
    for (const [at, move] of moves.entries())
      sizes[at] += steps * Math.min(move, larger?.[at] ?? move);
  }
  let at = 0;
  return withNumbers(result, (number) => {
    const size = sizes[at++];
    return size > Math.abs(number) && Number.isFinite(size) ? roughly(number, size) : number;
  });
}
