import { formatValue } from '../../values/format.ts';
import { isObject, kindOf, type UserFunction } from '../../values/kinds.ts';

const MAX_PARTITIONS = 1_000_000;

export function badArgument(method: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${method} needs ${expected}, but got ${formatValue(value)}.`);
}

export function aFunction(method: string, value: unknown): UserFunction {
  if (typeof value === 'function') return value as UserFunction;
  throw badArgument(method, 'a function', value);
}

export function anOptionalFunction(method: string, value: unknown): UserFunction | undefined {
  return value === undefined || value === null ? undefined : aFunction(method, value);
}

export function aBoolean(method: string, name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw badArgument(method, `true or false for ${name}`, value);
}

export function anInteger(method: string, name: string, value: unknown, least?: number): number {
  if (Number.isSafeInteger(value) && (value as number) >= (least ?? -Infinity))
    return value as number;
  const bound = least === undefined ? '' : ` of at least ${least}`;
  throw badArgument(method, `a whole number${bound} for ${name}`, value);
}

export function aFraction(method: string, name: string, value: unknown): number {
  if (Number.isFinite(value) && (value as number) >= 0) return value as number;
  throw badArgument(method, `a number of at least 0 for ${name}`, value);
}

export function aPartitionCount(method: string, value: unknown): number {
  const count = anInteger(method, 'the partition count', value, 1);
  if (count <= MAX_PARTITIONS) return count;
  throw new RangeError(`${method} takes at most ${MAX_PARTITIONS} partitions, not ${count}.`);
}

export function anOptionalPartitionCount(method: string, value: unknown): number | undefined {
  return value === undefined || value === null ? undefined : aPartitionCount(method, value);
}

/** An options object with no name outside `known`, since a mistyped option would be ignored. */
export function someOptions<Options extends object>(
  method: string,
  options: Options | undefined,
  known: readonly (keyof Options & string)[],
): Partial<Options> {
  if (options === undefined) return {};
  if (!isObject(options) || kindOf(options) !== 'object') {
    throw badArgument(method, 'an object of options', options);
  }
  const unknown = Object.keys(options).find((name) => !(known as readonly string[]).includes(name));
  if (unknown === undefined) return options;
  throw new TypeError(
    `${method} has no option ${formatValue(unknown)}. Its options are: ${known.join(', ')}.`,
  );
}
