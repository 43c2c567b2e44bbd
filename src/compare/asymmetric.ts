import { isObject } from '../values/kinds.ts';

/** What `expect.any(Number)` and the like return. */
export interface AsymmetricMatcher {
  asymmetricMatch(value: unknown, testers?: unknown): boolean;
}

export function isAsymmetric(value: unknown): value is AsymmetricMatcher {
  return (
    (isObject(value) || typeof value === 'function') &&
    typeof (value as AsymmetricMatcher).asymmetricMatch === 'function'
  );
}

/** A runner's matcher that holds expected values, which must be compared by our rules and not its own. */
export interface Container {
  readonly sort: 'ObjectContaining' | 'ArrayContaining' | 'ArrayOf';
  readonly sample: unknown;
  readonly inverse: boolean;
}

export function containerOf(matcher: AsymmetricMatcher): Container | undefined {
  if (!('sample' in matcher) || typeof matcher.toString !== 'function') return undefined;
  const { sample, inverse = false } = matcher as { sample: unknown; inverse?: boolean };
  const sort = String(matcher).replace('Not', '');
  const isWellFormed =
    (sort === 'ObjectContaining' && isObject(sample)) ||
    (sort === 'ArrayContaining' && Array.isArray(sample)) ||
    sort === 'ArrayOf';
  return isWellFormed ? { sort, sample, inverse } : undefined;
}

/** The fields that `expect.objectContaining` insists on, if this is one. */
export function requiredFieldsOf(matcher: AsymmetricMatcher): object | undefined {
  const container = containerOf(matcher);
  return container?.sort === 'ObjectContaining' && !container.inverse
    ? (container.sample as object)
    : undefined;
}
