import type { Dice } from '../draw/dice.ts';
import { fc } from '../fast-check.ts';
import { isDate, type Literal } from '../literals/literal.ts';
import { integersTowards, numbersTowards, wholesTowards } from '../shrink/numbers.ts';
import { instantIn } from './instants.ts';
import { type Leaf, NOTHING } from './leaf.ts';

export const SAFE = Number.MAX_SAFE_INTEGER;

const WHOLE_EDGES = [0, 1, -1, 2, 9, 10, 60, 100, -100, 256, 1000, 1e6, 2 ** 31, 2 ** 32 + 1];
const FRACTION_EDGES = [0.5, -0.5, 1.5, -1.5, 2.5, 0.1, 0.2, 0.07, 0.29, 1.005, 0.999, 1e-7];

/** The float next to a number, above it (1) or below it (-1). */
export function nextFloat(value: number, direction: number): number {
  if (value === 0) return direction * Number.MIN_VALUE;
  const floats = new Float64Array([value]);
  new BigInt64Array(floats.buffer)[0] += value > 0 === direction > 0 ? 1n : -1n;
  return floats[0];
}

/** Without the dust that arithmetic on decimals leaves. */
export function tidy(value: number): number {
  return (Number.isInteger(value) ? value : Number(value.toPrecision(15))) + 0;
}

/** The numbers that a literal stands for. A date counts in milliseconds or in seconds. */
function numbersIn({ value, isLength }: Literal): number[] {
  if (typeof value === 'boolean' || isLength) return [];
  const instant = isDate(value) ? value.getTime() : instantIn(String(value));
  if (instant !== undefined) return [instant, instant / 1000];
  return typeof value !== 'string' || /^-?\d+(\.\d+)?$/.test(value) ? [Number(value)] : [];
}

/** Mostly everyday sizes, and sometimes the whole range. */
function wholeNumber(dice: Dice, min: number, max: number): number {
  const centre = Math.min(Math.max(0, min), max);
  const reach = dice.pick([
    1000,
    1000,
    1000,
    100,
    10,
    10 ** dice.nextInt(4, 12),
    2 * SAFE,
    2 * SAFE,
  ]);
  return dice.nextInt(Math.max(min, centre - reach), Math.min(max, centre + reach));
}

/** A number with one digit that is not 0, up to the size of `value`. */
function roundNumber(dice: Dice, value: number): number {
  const unit = 10 ** dice.nextInt(0, String(Math.trunc(Math.abs(value))).length - 1);
  return Math.round(value / unit) * unit + 0;
}

/** The multiples of `step` from `first` times it to `last` times it. */
export function multiples(step: number, first: number, last: number): Leaf<number> {
  const times = (count: number): number => tidy(count * step);
  const countOf = (value: number): number => Math.round(value / step) + 0;
  const centre = Math.min(Math.max(0, first), last);
  return {
    type: 'number',
    scale: { measure: Number, valueAt: tidy },
    allows: (value) => countOf(value) >= first && countOf(value) <= last && !Object.is(value, -0),
    plain: (dice) => times(wholeNumber(dice, first, last)),
    odd: (dice) =>
      times(
        dice.chance(0.35)
          ? dice.pick([centre, centre, centre + 1, centre - 1, last])
          : roundNumber(dice, wholeNumber(dice, first, last)),
      ),
    edges: () => [
      ...[first, first + 1, last - 1, last, Math.round((first + last) / 2)].map(times),
      ...WHOLE_EDGES,
      ...FRACTION_EDGES,
    ],
    around(literal) {
      const counts = numbersIn(literal).map((value) => tidy(value / step));
      return {
        at: counts.flatMap((count) => [Math.floor(count), Math.ceil(count)]).map(times),
        near: counts.flatMap((count) => [count + 1, count - 1, 2 * count, -count]).map(times),
      };
    },
    relatives(value) {
      const count = countOf(value);
      return [count + 1, -count, count - 1, count * 10, count + 2].map(times);
    },
    smaller: (value) => Array.from(integersTowards(centre, countOf(value)), times),
  };
}

/** Any number between two that it may be. */
export function floats(min: number, max: number): Leaf<number> {
  const any = fc().double({ min, max, noNaN: true });
  const isRoomy = max - min > 2 && min < SAFE / 1000 && max > -SAFE / 1000;
  const whole = (dice: Dice, times: number): number =>
    wholeNumber(
      dice,
      Math.max(Math.ceil(min * times), -1e9 * times),
      Math.min(Math.floor(max * times), Math.max(1e9, 2 * min) * times),
    );
  const everyday = (dice: Dice): number => {
    if (isRoomy && max > -1e9) return dice.chance(0.5) ? whole(dice, 1) : whole(dice, 100) / 100;
    const part = dice.nextInt(1, 999) / 1000;
    return tidy(min * (1 - part) + max * part);
  };
  const centre = Math.min(Math.max(0, Math.ceil(min)), Math.floor(max)) + 0;
  return {
    type: 'number',
    scale: { measure: Number, valueAt: tidy },
    allows: (value) => value >= min && value <= max && (min < 0 || !Object.is(value, -0)),
    plain: (dice) =>
      dice.chance(0.25) ? any.generate(dice.random, undefined).value_ : everyday(dice),
    odd(dice) {
      if (dice.chance(0.2)) return centre;
      const round = roundNumber(dice, everyday(dice));
      return isRoomy
        ? tidy(round + dice.pick([0, 0, 0.5, 0.005, 0.1, -0.01]))
        : tidy(Number(everyday(dice).toPrecision(1)));
    },
    edges: () => [
      min,
      max,
      min + 1,
      max - 1,
      (min + max) / 2,
      -0,
      ...WHOLE_EDGES,
      ...FRACTION_EDGES,
    ],
    around(literal) {
      const at = numbersIn(literal);
      const near = at.flatMap((value) => {
        const unit = Number.isInteger(value) ? 1 : 0.01;
        const steps = (...all: number[]): number[] => all.map((step) => tidy(value + step * unit));
        return [
          ...steps(0.5, -0.5, 1, -1),
          ...[nextFloat(value, 1), nextFloat(value, -1)],
          ...[...steps(0.01, -0.001), 2 * value, 0 - value],
        ];
      });
      return { at, near };
    },
    relatives: (value) =>
      [value + 1, -value, value + 0.001, Math.round(value), value * 10].map(tidy),
    smaller: (value) => numbersTowards(centre, value),
  };
}

/** The multiples of `step` from `first` times it to `last` times it. */
export function bigMultiples(step: bigint, first: bigint, last: bigint): Leaf<bigint> {
  const clamp = (count: bigint): bigint => (count < first ? first : count > last ? last : count);
  const centre = clamp(0n);
  const within = (dice: Dice, reach: bigint): bigint =>
    dice.nextBigInt(clamp(centre - reach), clamp(centre + reach)) * step;
  return {
    type: 'bigint',
    scale: {
      measure: Number,
      valueAt: (value) => (Number.isInteger(value) ? BigInt(value) : undefined),
    },
    allows: (value) => clamp(value / step) === value / step,
    plain: (dice) => within(dice, dice.pick([1000n, last - first])),
    odd: (dice) => within(dice, dice.pick([2n, 2n ** 64n])),
    edges: () => [
      ...[first, first + 1n, last - 1n, last].map((count) => count * step),
      ...[...WHOLE_EDGES.map(BigInt), 2n ** 53n + 1n, 2n ** 63n - 1n, 2n ** 63n],
    ],
    around({ value }) {
      if (typeof value !== 'bigint' && !Number.isInteger(value)) return NOTHING;
      const exact = BigInt(value as number | bigint);
      return { at: [exact], near: [exact + step, exact - step, 2n * exact, -exact] };
    },
    relatives: (value) => [value + step, -value, value - step, value * 10n],
    smaller: (value) => Array.from(wholesTowards(centre, value / step), (count) => count * step),
  };
}
