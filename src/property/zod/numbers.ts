import { dates as datesBetween, YEAR_0001, YEAR_9999 } from '../leaves/instants.ts';
import type { Leaf } from '../leaves/leaf.ts';
import { bigMultiples, floats, multiples, nextFloat, SAFE, tidy } from '../leaves/numbers.ts';
import { CannotGenerate, checksOf, type Definition } from './definition.ts';

const FORMAT_RANGES: Readonly<Record<string, readonly [number | bigint, number | bigint]>> = {
  safeint: [-SAFE, SAFE],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
};

interface Range<N> {
  min?: N;
  max?: N;
  minExcluded?: boolean;
  maxExcluded?: boolean;
  isWhole?: boolean;
  readonly steps: N[];
}

function rangeOf<N extends number | bigint>(
  def: Definition,
  convert: (bound: never) => N,
): Range<N> {
  const range: Range<N> = { steps: [] };
  const raise = (min: N, excluded: boolean): void => {
    if (range.min === undefined || min > range.min || (min === range.min && excluded))
      Object.assign(range, { min, minExcluded: excluded });
  };
  const lower = (max: N, excluded: boolean): void => {
    if (range.max === undefined || max < range.max || (max === range.max && excluded))
      Object.assign(range, { max, maxExcluded: excluded });
  };
  for (const { check, value, inclusive, format } of checksOf(def)) {
    if (check === 'greater_than') raise(convert(value as never), !inclusive);
    if (check === 'less_than') lower(convert(value as never), !inclusive);
    if (check === 'multiple_of') range.steps.push(convert(value as never));
    const limits = FORMAT_RANGES[format as string];
    if (!limits) continue;
    range.isWhole = true;
    raise(convert(limits[0] as never), false);
    lower(convert(limits[1] as never), false);
  }
  return range;
}

function nonEmpty<N>(min: N, max: N): { min: N; max: N } {
  if (min > max) throw new CannotGenerate('no value lies within its bounds');
  return { min, max };
}

export function numbers(def: Definition): Leaf<number> {
  const range = rangeOf(def, Number);
  // Beyond this, sums overflow and whole numbers are no longer exact, which drowns out real faults.
  const min = Number.isFinite(range.min)
    ? (range.min as number)
    : Math.min(-SAFE, 2 * Math.min(range.max ?? 0, 0));
  const max = Number.isFinite(range.max) ? (range.max as number) : Math.max(SAFE, 2 * min);
  const { minExcluded, maxExcluded, isWhole, steps } = range;
  if (!isWhole && steps.length === 0) {
    const within = nonEmpty(
      minExcluded ? nextFloat(min, 1) : min,
      maxExcluded ? nextFloat(max, -1) : max,
    );
    return floats(within.min, within.max);
  }
  const step = Math.abs(
    steps.every(Number.isInteger) ? steps.reduce((product, next) => product * next, 1) : steps[0],
  );
  const [low, high] = [min / step, max / step].map((count) =>
    Math.abs(count) < 1e12 ? tidy(count) : count,
  );
  const first = minExcluded ? Math.floor(low) + 1 : Math.ceil(low);
  const last = maxExcluded ? Math.ceil(high) - 1 : Math.floor(high);
  const reach = Number.isInteger(step)
    ? [-SAFE, SAFE]
    : [Math.min(-1e9, last), Math.max(1e9, first)];
  const counts = nonEmpty(Math.max(first, reach[0]) + 0, Math.min(last, reach[1]) + 0);
  return multiples(step, counts.min, counts.max);
}

export function bigints(def: Definition): Leaf<bigint> {
  const range = rangeOf<bigint>(def, BigInt);
  const reach = 2n ** 80n;
  const min =
    range.min === undefined
      ? (range.max ?? 0n) - reach
      : range.min + BigInt(range.minExcluded ?? 0);
  const max =
    range.max === undefined
      ? (range.min ?? 0n) + reach
      : range.max - BigInt(range.maxExcluded ?? 0);
  const step = range.steps.reduce((product, next) => product * (next < 0n ? -next : next), 1n);
  const floor = (n: bigint): bigint => (n - (((n % step) + step) % step)) / step;
  const counts = nonEmpty(-floor(-min), floor(max));
  return bigMultiples(step, counts.min, counts.max);
}

export function dates(def: Definition): Leaf<Date> {
  const range = rangeOf(def, Number);
  const { min, max } = nonEmpty(
    range.min ?? Math.min(YEAR_0001, range.max ?? 0),
    range.max ?? Math.max(YEAR_9999, range.min ?? 0),
  );
  return datesBetween(min, max);
}
