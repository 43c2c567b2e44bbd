import { Equality } from '../compare/equality.ts';
import type { ToleranceOptions, Tolerances } from '../compare/options.ts';
import { Place } from '../compare/place.ts';
import { isObject, kindOf } from '../values/kinds.ts';

const MAX_DEPTH = 20;

/** The size of the largest number in a value. Rounding errors scale with it. */
export function magnitudeOf(value: unknown, depth = 0): number {
  if (!isObject(value)) return Number.isFinite(value) ? Math.abs(value as number) : 0;
  if (depth > MAX_DEPTH || kindOf(value) === 'sealed') return 0;
  let largest = 0;
  for (const part of Symbol.iterator in value
    ? (value as Iterable<unknown>)
    : Object.values(value)) {
    largest = Math.max(largest, magnitudeOf(part, depth + 1));
  }
  return largest;
}

/** The user's tolerances; or, where none is given, forgiveness for rounding in numbers of this size. */
export function forgiving<Options extends ToleranceOptions>(
  options: Options,
  magnitude: number,
): Options & Tolerances {
  const isGiven = options.tolerance !== undefined || options.relativeTolerance !== undefined;
  return isGiven ? options : { ...options, roundingAt: magnitude };
}

export function areEqual(left: unknown, right: unknown, tolerances: Tolerances = {}): boolean {
  return new Equality(tolerances).equals(left, right, Place.top(undefined));
}
