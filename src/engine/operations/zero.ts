import { stepsIn } from '../../values/anatomy.ts';
import { copy, isCopyable } from '../../values/copy.ts';
import { identityOf } from '../../values/key-text.ts';
import { classNameOf, isObject } from '../../values/kinds.ts';

/** For each holder of a zero, the parts that have no copy, and what they were at first. */
const sharedParts = new WeakMap<object, [part: object, identity: string][]>();

function uncopyableIn(zero: object): object[] {
  const parts = new Set([zero]);
  for (const part of parts) {
    if (!isCopyable(part)) continue;
    for (const [, inner] of stepsIn(part)) if (isObject(inner)) parts.add(inner);
  }
  return [...parts].filter((part) => !isCopyable(part));
}

/** A fresh zero. Throws if totals would share one that has been changed, and so count rows twice. */
export function freshZero<T>(holder: object, zero: T): T {
  if (!isObject(zero)) return zero;
  let parts = sharedParts.get(holder);
  if (!parts) {
    parts = uncopyableIn(zero).map((part) => [part, identityOf(part)]);
    sharedParts.set(holder, parts);
  }
  for (const [part, identity] of parts) {
    if (identityOf(part) === identity) continue;
    throw new TypeError(
      `the zero value holds a ${classNameOf(part)}, which cannot be copied for each total, and a ` +
        'function has changed it. Return a new one instead, or make one for each key with combineByKey.',
    );
  }
  return copy(zero);
}
