import { aBoolean, aFraction, badArgument, someOptions } from '../support/checks/arguments.ts';
import { isObject, kindOf } from '../values/kinds.ts';

/** A number for each of some fields, by name or path as in `ignoreFields`. */
export type ByField = Readonly<Record<string, number>>;

export interface ToleranceOptions {
  /** Numbers at any depth may differ by this much. Given by field, so may Dates, in milliseconds. */
  tolerance?: number | ByField;
  /** Numbers at any depth, or in the given fields, may differ by this fraction of the larger one. */
  relativeTolerance?: number | ByField;
}

export interface Tolerances extends ToleranceOptions {
  /** Forgives the last digits of each number. */
  readonly forgivesRounding?: boolean;
}

export interface FieldOptions extends ToleranceOptions {
  /** Field names, which apply at any depth, or dotted paths from the top of the row. */
  ignoreFields?: readonly string[];
  /** Compares these fields alone, with names and paths as in `ignoreFields`. */
  onlyFields?: readonly string[];
}

export interface RowOptions extends FieldOptions {
  /** `true` compares position by position; `false` ignores order even after a sort. */
  ordered?: boolean;
}

export const FIELD_OPTIONS = [
  'tolerance',
  'relativeTolerance',
  'ignoreFields',
  'onlyFields',
] as const;
export const ROW_OPTIONS = ['ordered', ...FIELD_OPTIONS] as const;

function someFieldNames(method: string, option: string, names: unknown): string[] {
  if (Array.isArray(names) && names.every((name) => typeof name === 'string' && name !== ''))
    return [...names];
  throw badArgument(method, `a list of field names for ${option}`, names);
}

function aTolerance(method: string, option: string, given: unknown): number | ByField {
  const checked = (value: unknown, name: string): number => {
    const size = aFraction(method, name, value);
    if (option === 'tolerance' || size < 1) return size;
    throw badArgument(method, 'a relativeTolerance below 1 (0.01 is 1%)', value);
  };
  if (!isObject(given) || kindOf(given) !== 'object') return checked(given, option);
  return Object.fromEntries(
    Object.entries(given).map(([path, value]) => [
      path,
      checked(value, `the ${option} of ${path}`),
    ]),
  );
}

/** The lists and objects in the result are copies, which belong to one assertion. */
export function checkRowOptions<Options extends RowOptions>(
  method: string,
  given: Options | undefined,
  known: readonly (keyof Options & string)[] = ROW_OPTIONS,
): Partial<Options> {
  const options: RowOptions = { ...someOptions(method, given, known) };
  if (options.ordered !== undefined) aBoolean(method, 'ordered', options.ordered);
  for (const name of ['tolerance', 'relativeTolerance'] as const)
    if (options[name] !== undefined) options[name] = aTolerance(method, name, options[name]);
  for (const name of ['ignoreFields', 'onlyFields'] as const)
    if (options[name] !== undefined) options[name] = someFieldNames(method, name, options[name]);
  if (options.onlyFields?.length === 0)
    throw new TypeError(`${method} was given no field in onlyFields, so any rows would be equal.`);
  const both = options.onlyFields?.find((name) => options.ignoreFields?.includes(name));
  if (both)
    throw new TypeError(`${method} was given '${both}' in both onlyFields and ignoreFields.`);
  return options as Partial<Options>;
}
