import type { Tolerances } from './options.ts';

const RELATIVE_ROUNDING = 1e-11;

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

/** When two numbers count as equal. */
export class Nearness {
  readonly #tolerance: number;
  readonly #relative: number;
  readonly #forgivesRounding: boolean;

  constructor({ tolerance = 0, relativeTolerance = 0, forgivesRounding = false }: Tolerances) {
    this.#tolerance = tolerance;
    this.#relative = relativeTolerance;
    this.#forgivesRounding = forgivesRounding;
  }

  get isLoose(): boolean {
    return this.#tolerance > 0 || this.#relative > 0 || this.#forgivesRounding;
  }

  /** How far from a number another may be, at most, and still equal it. */
  reach(value: number): number {
    const relative = Math.max(this.#relative, this.#forgivesRounding ? RELATIVE_ROUNDING : 0);
    return Math.max(this.#tolerance, UNDERFLOW, (relative * Math.abs(value)) / (1 - relative));
  }

  holds(actual: number, expected: number): boolean {
    const gap = Math.abs(actual - expected);
    if (!Number.isFinite(gap)) return Object.is(actual, expected);
    return (
      gap <= this.#tolerance ||
      gap <= this.#relative * Math.max(Math.abs(actual), Math.abs(expected)) ||
      (this.#forgivesRounding && isRounding(actual, expected))
    );
  }
}
