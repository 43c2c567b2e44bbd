import type { ByField, Tolerances } from './options.ts';
import type { Slack } from './place.ts';

const RELATIVE_ROUNDING = 1e-11;
const NO_SLACK: Slack = {};

/** Below this, a product may have passed through numbers too small to hold any digits. */
const UNDERFLOW = 1e-280;

/** A little below 2^53, since the size of what went into a result is measured, not known. */
export const EXACT_UP_TO = 0.9999 * 2 ** 53;

/** What is known of how a result was worked out. */
export interface Making {
  /** The size of the numbers that went into it. */
  readonly size: number;
  /** Set where fractions or division had a part, so that it may be whole by chance. */
  readonly isFractional: boolean;
}

/**
 * Whether rounding explains a difference. Small results get the benefit of the doubt, since a
 * constant in the code may have been larger than any input.
 */
export function isRounding(actual: number, expected: number, making?: Making): boolean {
  const gap = Math.abs(actual - expected);
  if (!Number.isFinite(gap)) return Object.is(actual, expected);
  const size = Math.max(Math.abs(actual), Math.abs(expected), making?.size ?? 0);
  // Whole numbers are exact up to 2^53, and two timestamps must not pass for one.
  if (Number.isInteger(actual) && Number.isInteger(expected))
    return gap === 0 || ((making?.isFractional || size > EXACT_UP_TO) && gap <= 2 ** -50 * size);
  return gap <= Math.max(2 ** -47 * size, Math.min(RELATIVE_ROUNDING * size, 1e-9), UNDERFLOW);
}

/** 0.31 - 0.3 is a little over 0.01. */
const withRoom = (tolerance: number): number => tolerance + Math.min(tolerance, 1) * 1e-9;

const everywhere = (size: number | ByField = 0): number => (typeof size === 'number' ? size : 0);

const atMost = (size: number | ByField = 0): number =>
  typeof size === 'number' ? size : Math.max(0, ...Object.values(size));

/** When two numbers count as equal. */
export class Nearness {
  readonly #tolerances: Tolerances;
  readonly #tolerance: number;
  readonly #relative: number;
  readonly #forgivesRounding: boolean;
  /** Whether any numbers may differ, and whether all may. */
  readonly isLoose: boolean;
  readonly isLooseEverywhere: boolean;

  constructor(tolerances: Tolerances) {
    const { tolerance, relativeTolerance, forgivesRounding = false } = tolerances;
    this.#tolerances = tolerances;
    this.#tolerance = everywhere(tolerance);
    this.#relative = everywhere(relativeTolerance);
    this.#forgivesRounding = forgivesRounding;
    this.isLoose = atMost(tolerance) > 0 || atMost(relativeTolerance) > 0 || forgivesRounding;
    this.isLooseEverywhere = this.#tolerance > 0 || this.#relative > 0 || forgivesRounding;
  }

  /** How far from a number another may be, at most, and still equal it. */
  reach(value: number): number {
    const { tolerance, relativeTolerance } = this.#tolerances;
    const relative = Math.max(
      atMost(relativeTolerance),
      this.#forgivesRounding ? RELATIVE_ROUNDING : 0,
    );
    return Math.max(
      withRoom(atMost(tolerance)),
      UNDERFLOW,
      (relative * Math.abs(value)) / (1 - relative),
    );
  }

  /** `slack` is that of the field in which they stand. */
  holds(actual: number, expected: number, slack?: Slack): boolean {
    const gap = Math.abs(actual - expected);
    if (!Number.isFinite(gap)) return Object.is(actual, expected);
    const { tolerance = this.#tolerance, relativeTolerance = this.#relative } =
      (this.isLoose && slack) || NO_SLACK;
    return (
      gap <= withRoom(tolerance) ||
      gap <= relativeTolerance * Math.max(Math.abs(actual), Math.abs(expected)) ||
      (this.#forgivesRounding && isRounding(actual, expected))
    );
  }

  /** Only a field's own tolerance is in milliseconds. */
  holdsForTimes(actual: number, expected: number, slack?: Slack): boolean {
    return this.isLoose && Math.abs(actual - expected) <= (slack?.tolerance ?? 0);
  }
}
