import { defineField, type Fields, isBareList, kindOf } from '../values/kinds.ts';
import { isAsymmetric } from './asymmetric.ts';
import type { Equality } from './equality.ts';
import { hasFields, partsOf } from './near-misses.ts';
import type { Place } from './place.ts';

/**
 * The expected value with every part that matches replaced by the received part. A diff against it
 * shows only what is wrong, not a matcher that matched or a number within tolerance.
 */
export function reconcile(
  equality: Equality,
  actual: unknown,
  expected: unknown,
  place: Place | null,
): unknown {
  if (!place || equality.equals(actual, expected, place)) return actual;
  if (isAsymmetric(expected)) return expected;
  let result: object;
  if (Array.isArray(actual) && Array.isArray(expected)) {
    if (place.groups?.here) {
      const { actualOf, expectedOf } = equality.pairUp(actual, expected, place.member());
      const missing = expected.filter((_, at) => actualOf[at] < 0);
      const kept = actual.flatMap((item, at) =>
        expectedOf[at] < 0 ? missing.splice(0, 1) : [item],
      );
      return kept.concat(missing);
    }
    if (!isBareList(expected)) return expected;
    result = [...expected];
  } else if (hasFields(actual) && hasFields(expected)) {
    const isPlain = kindOf(expected) === 'object';
    result = Object.create(Object.getPrototypeOf(isPlain ? actual : expected));
    for (const name of new Set([...Object.keys(actual), ...Object.keys(expected)])) {
      const at = place.field(name);
      const source = at && (!at.isOptional || Object.hasOwn(expected, name)) ? expected : actual;
      if (Object.hasOwn(source, name)) defineField(result, name, source[name]);
    }
  } else return expected;
  for (const [part, at] of partsOf(actual, expected, place)) {
    defineField(
      result,
      part,
      reconcile(equality, (actual as Fields)[part], (expected as Fields)[part], at),
    );
  }
  return result;
}
