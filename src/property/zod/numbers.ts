import { type Arbitrary, fc } from '../fast-check.ts';
import { CannotGenerate, checksOf, type Definition } from './definition.ts';

const SAFE = Number.MAX_SAFE_INTEGER;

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

/** Mostly everyday sizes, and sometimes the whole range. */
function wholeNumbers(least: number, most: number): Arbitrary<number> {
  const { min, max } = nonEmpty(Math.max(least, -SAFE) + 0, Math.min(most, SAFE) + 0);
  const centre = Math.min(Math.max(0, min), max);
  const near = fc().integer({
    min: Math.max(min, centre - 1000),
    max: Math.min(max, centre + 1000),
  });
  return max - min <= 2000
    ? near
    : fc().oneof(
        { withCrossShrink: true },
        { arbitrary: near, weight: 3 },
        fc().integer({ min, max }),
      );
}

export function numbers(def: Definition): Arbitrary<number> {
  const range = rangeOf(def, Number);
  // Beyond this, sums overflow and whole numbers are no longer exact, which drowns out real faults.
  const min = Number.isFinite(range.min)
    ? (range.min as number)
    : Math.min(-SAFE, 2 * Math.min(range.max ?? 0, 0));
  const max = Number.isFinite(range.max) ? (range.max as number) : Math.max(SAFE, 2 * min);
  const { minExcluded, maxExcluded, isWhole, steps } = range;
  const multiplesOf = (step: number): Arbitrary<number> => {
    const first = minExcluded ? Math.floor(min / step) + 1 : Math.ceil(min / step);
    const last = maxExcluded ? Math.ceil(max / step) - 1 : Math.floor(max / step);
    if (Number.isInteger(step)) return wholeNumbers(first, last).map((count) => count * step);
    const reach = (count: number): number =>
      Math.min(Math.max(count, Math.min(-1e9, last)), Math.max(1e9, first));
    return wholeNumbers(reach(first), reach(last)).map((count) =>
      Number((count * step).toPrecision(15)),
    );
  };
  const step = steps.every(Number.isInteger)
    ? steps.reduce((product, next) => product * next, 1)
    : steps[0];
  if (isWhole || steps.length > 0) return multiplesOf(Math.abs(step));
  if (min === max && (minExcluded || maxExcluded)) nonEmpty(1, 0);
  const any = fc().double({ ...nonEmpty(min, max), minExcluded, maxExcluded, noNaN: true });
  const isRoomy = max - min > 2 && min < SAFE / 1000 && max > -SAFE / 1000;
  const share = fc()
    .integer({ min: 1, max: 999 })
    .map((part) => min + ((max - min) * part) / 1000);
  const everyday = isRoomy
    ? [multiplesOf(1), multiplesOf(0.01)]
    : Number.isFinite(max - min)
      ? [share]
      : [];
  return fc().oneof({ withCrossShrink: true }, ...everyday, any);
}

export function bigints(def: Definition): Arbitrary<bigint> {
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
  return fc()
    .bigInt(nonEmpty(-floor(-min), floor(max)))
    .map((count) => count * step);
}

const YEAR_0001 = -62_135_596_800_000;
const YEAR_9999 = 253_402_300_799_999;

export function dates(def: Definition): Arbitrary<Date> {
  const range = rangeOf(def, Number);
  const { min, max } = nonEmpty(
    range.min ?? Math.min(YEAR_0001, range.max ?? 0),
    range.max ?? Math.max(YEAR_9999, range.min ?? 0),
  );
  return fc().date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
}
