import { aBoolean, aFraction, badArgument, someOptions } from '../support/checks/arguments.ts';

export interface ToleranceOptions {
  /** Numbers at any depth may differ by this much. */
  tolerance?: number;
  /** Numbers at any depth may differ by this fraction of the larger one. */
  relativeTolerance?: number;
}

export interface Tolerances extends ToleranceOptions {
  /** Forgives the last digits of each number. */
  readonly forgivesRounding?: boolean;
}

export interface RowOptions extends ToleranceOptions {
  /** `true` compares position by position; `false` ignores order even after a sort. */
  ordered?: boolean;
  /** Field names, which apply at any depth, or dotted paths from the top of the row. */
  ignoreFields?: readonly string[];
}

export const ROW_OPTIONS = ['ordered', 'tolerance', 'relativeTolerance', 'ignoreFields'] as const;

export function checkRowOptions<Options extends RowOptions>(
  method: string,
  given: Options | undefined,
  known: readonly (keyof Options & string)[] = ROW_OPTIONS,
): Partial<Options> {
  const options = someOptions(method, given, known);
  const { ordered, tolerance, relativeTolerance, ignoreFields } = options as RowOptions;
  if (ordered !== undefined) aBoolean(method, 'ordered', ordered);
  if (tolerance !== undefined) aFraction(method, 'tolerance', tolerance);
  if (
    relativeTolerance !== undefined &&
    aFraction(method, 'relativeTolerance', relativeTolerance) >= 1
  ) {
    throw badArgument(method, 'a relativeTolerance below 1 (0.01 is 1%)', relativeTolerance);
  }
  const isName = (name: unknown): boolean => typeof name === 'string' && name !== '';
  if (ignoreFields !== undefined && !(Array.isArray(ignoreFields) && ignoreFields.every(isName))) {
    throw badArgument(method, 'a list of field names for ignoreFields', ignoreFields);
  }
  return options;
}
