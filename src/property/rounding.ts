import type { AsymmetricMatcher } from '../compare/asymmetric.ts';
import { EXACT_UP_TO, isRounding, type Making } from '../compare/numbers.ts';
import { seededRandom } from '../support/random.ts';
import { hashText } from '../values/hash.ts';
import { type Change, numbersIn, withNumbers } from './numbers-in.ts';

// A result's rounding error grows with the numbers that went into it, which may be far larger than
// the result. Their size is found by experiment: nudge some inputs, and see how far each result moves.

/** Gives a row of one input with some of its numbers moved. */
export type Nudge = (input: number, row: unknown) => unknown;

/** Works a result out again from nudged inputs. It may throw. */
export type Rerun = (nudge: Nudge) => unknown;

/** Numbers of one field and sign that are about as many steps large. They are nudged together. */
interface Group {
  readonly id: string;
  readonly input: number;
  steps: number;
  count: number;
}

const DRAWS = 3;
const SMALL_DRAWS = 8;
const MOST_STEPS = 8;
const MOST_GROUPS = 200;
/** No difference beyond this share of the largest number in sight is worth an experiment. */
export const MOST_ROUNDING = 2 ** -28;

/** Stands in an expected value for a number, and takes any that rounding may have made of it. */
function roughly(number: number, making: Making): AsymmetricMatcher {
  const asymmetricMatch = (actual: unknown): boolean =>
    typeof actual === 'number' && isRounding(actual, number, making);
  return { asymmetricMatch, toAsymmetricMatcher: () => String(number) } as AsymmetricMatcher;
}

/** Small beside the number, and small in itself too, as a timestamp needs. A whole number stays whole. */
function stepFor(number: number): number {
  const size = Math.abs(number);
  const step = Math.max(size * 2 ** -32, Math.min(1, size * 2 ** -10));
  return Number.isInteger(number) ? Math.ceil(step) : step;
}

function groupOf(input: number, number: number, path: string): Group {
  const steps = Math.abs(number) / stepFor(number);
  return {
    id: `${input} ${path} ${number < 0} ${Math.round(Math.log2(steps))}`,
    input,
    steps,
    count: 0,
  };
}

function groupsIn(inputs: readonly (readonly unknown[])[]): Group[] {
  const groups = new Map<string, Group>();
  for (const [input, rows] of inputs.entries()) {
    for (const { numbers, paths } of rows.map(numbersIn)) {
      for (const [at, number] of numbers.entries()) {
        const fresh = groupOf(input, number, paths[at]);
        const group = groups.get(fresh.id) ?? fresh;
        group.count++;
        group.steps = Math.max(group.steps, fresh.steps);
        if (Number.isFinite(group.steps)) groups.set(group.id, group);
      }
    }
  }
  return [...groups.values()];
}

class Experiment {
  readonly numbers: readonly number[];
  readonly #shape: string;
  readonly #rerun: Rerun;
  readonly #random = seededRandom(0);

  constructor(result: unknown, rerun: Rerun) {
    const { numbers, paths } = numbersIn(result);
    this.numbers = numbers;
    this.#shape = paths.join();
    this.#rerun = rerun;
  }

  /** For each number of the result, how far it moves for each step that a group's numbers take. */
  movesWith({ id }: Group, stride: number): number[] | undefined {
    let moves: number[] | undefined;
    for (let draw = 0; draw < DRAWS; draw++) {
      // Even steps add up in a sum, and uneven ones do not cancel in a difference.
      const most = draw === 0 ? 1 : MOST_STEPS;
      const moved = this.#resultWith((input) => (number, path) => {
        if (groupOf(input, number, path).id !== id) return number;
        const steps = stride * (1 + Math.floor(this.#random() * most));
        return number + Math.sign(number) * stepFor(number) * steps;
      });
      const known = moves;
      moves =
        moved?.map((number, at) =>
          Math.max(known?.[at] ?? 0, Math.abs(number - this.numbers[at]) / (stride * most)),
        ) ?? known;
    }
    return moves;
  }

  /** Which results have a fraction once the large inputs are small enough to leave room for one. */
  fractionalOnes(): boolean[] {
    let found: boolean[] | undefined;
    for (let draw = 0; draw < SMALL_DRAWS; draw++) {
      // Equal numbers stay equal in every other draw, since they may be keys.
      const small = (number: number): number =>
        hashText(`${number} ${draw % 2 ? this.#random() : draw}`) % 1009;
      const moved = this.#resultWith(() => (number) => {
        const size = Math.abs(number) > 2 ** 30 ? 1 + small(number) : Math.abs(number);
        // Two halves would make a whole.
        return Math.sign(number) * (Number.isInteger(number) ? size : size + small(number) / 4001);
      });
      const known = found;
      found = moved?.map((number, at) => !!known?.[at] || !Number.isInteger(number)) ?? known;
    }
    return found ?? this.numbers.map(() => true);
  }

  #resultWith(changeFor: (input: number) => Change): number[] | undefined {
    try {
      const result = this.#rerun((input, row) => withNumbers(row, changeFor(input)));
      const { numbers, paths } = numbersIn(result);
      return paths.join() === this.#shape ? numbers : undefined;
    } catch {
      return undefined;
    }
  }
}

/**
 * A copy of `result` to compare others with, in which each number takes the rounding that its own
 * inputs can cause. Inputs that are `stages` pass the same numbers on, which then count once.
 */
export function withRoundingAllowed(
  result: unknown,
  inputs: readonly (readonly unknown[])[],
  rerun: Rerun,
  sort: 'inputs' | 'stages' = 'inputs',
): unknown {
  const experiment = new Experiment(result, rerun);
  const { numbers } = experiment;
  const sizesByInput = new Map<number, number[]>();
  const counts = numbers.map(() => 0);
  for (const group of groupsIn(inputs).slice(-MOST_GROUPS)) {
    const moves = experiment.movesWith(group, 1);
    if (!moves?.some(Boolean)) continue;
    // A result that jumps, as when a row changes sides, moves no further for a far larger nudge.
    const larger = group.steps > 2 ** 16 ? experiment.movesWith(group, 2 ** 10) : undefined;
    const own = sizesByInput.get(group.input) ?? numbers.map(() => 0);
    sizesByInput.set(group.input, own);
    for (const [at, move] of moves.entries()) {
      own[at] += group.steps * Math.min(move, larger?.[at] ?? move);
      if (move > 0) counts[at] += group.count;
    }
  }
  const sizes = numbers.map((_, at) =>
    [...sizesByInput.values()].reduce(
      (size, own) => (sort === 'stages' ? Math.max(size, own[at]) : size + own[at]),
      0,
    ),
  );
  const isNearLimit = numbers.some(
    (number, at) => Number.isInteger(number) && Math.max(sizes[at], Math.abs(number)) > 2 ** 48,
  );
  const fractional = isNearLimit ? experiment.fractionalOnes() : [];
  let next = 0;
  return withNumbers(result, (number) => {
    const at = next++;
    const isFractional = fractional[at] ?? !Number.isInteger(number);
    // Each step of a long sum may round. Most errors cancel, but not those of many equal terms.
    const drift = Math.max(
      (sizes[at] * Math.sqrt(counts[at])) / 4,
      (Math.abs(number) * counts[at]) / 32,
    );
    const isExact = !isFractional && sizes[at] <= EXACT_UP_TO && isNearLimit;
    const size = Math.max(sizes[at], isExact ? 0 : drift);
    return Number.isFinite(size) && counts[at] > 0
      ? roughly(number, { size, isFractional })
      : number;
  });
}
