import { Equality } from '../compare/equality.ts';
import { placeFor } from '../compare/field-paths.ts';
import type { ToleranceOptions, Tolerances } from '../compare/options.ts';

/** Tells a difference in numbers alone from any other, which no rounding can explain. */
export const ANY_NUMBERS: Tolerances = { tolerance: Number.MAX_VALUE };

/** The user's tolerances; or, where none is given, forgiveness for rounding. */
export function forgiving<Options extends ToleranceOptions>(
  options: Options,
): Options & Tolerances {
  const isGiven = options.tolerance !== undefined || options.relativeTolerance !== undefined;
  return isGiven ? options : { ...options, forgivesRounding: true };
}

export function areEqual(left: unknown, right: unknown, tolerances: Tolerances = {}): boolean {
  const equality = new Equality(tolerances);
  return equality.decide([left], () =>
    equality.equals(left, right, placeFor(undefined, tolerances, [left], [right])),
  );
}
