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

/** The fields that `expect.objectContaining` insists on, if this is one. */
export function requiredFieldsOf(matcher: AsymmetricMatcher): object | undefined {
  const { sample, inverse } = matcher as { sample?: unknown; inverse?: boolean };
  return !inverse && isObject(sample) && String(matcher) === 'ObjectContaining'
    ? sample
    : undefined;
}
