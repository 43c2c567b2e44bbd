import { duplicator } from '../../values/copy.ts';
import { classNameOf, isObject } from '../../values/kinds.ts';
import { watchSharedParts } from '../../values/shared-parts.ts';

const watches = new WeakMap<object, () => object | undefined>();

/** A fresh zero. Throws if totals would share a part that has been changed, and so count rows twice. */
export function freshZero<T>(holder: object, zero: T): T {
  return zeroMaker(holder, zero)();
}

export function zeroMaker<T>(holder: object, zero: T): () => T {
  if (!isObject(zero)) return () => zero;
  const changedPart = watches.get(holder) ?? watchSharedParts(zero);
  watches.set(holder, changedPart);
  const duplicate = duplicator(zero);
  return () => {
    const changed = changedPart();
    if (changed) throw sharedZero(changed);
    return duplicate();
  };
}

function sharedZero(changed: object): Error {
  return new TypeError(
    `the zero value holds a ${classNameOf(changed)}, which cannot be copied for each total, and a ` +
      'function has changed it. Return a new one instead, or make one for each key with combineByKey.',
  );
}
