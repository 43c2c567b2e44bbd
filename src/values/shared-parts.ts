import { stepsIn } from './anatomy.ts';
import { isCopyable } from './copy.ts';
import { identityOf } from './key-text.ts';
import { isObject } from './kinds.ts';

/** Notes the parts that a value shares with its copies. What it returns gives one that has changed since. */
export function watchSharedParts(value: unknown): () => object | undefined {
  const parts = new Set([value].filter(isObject));
  for (const part of parts) {
    if (!isCopyable(part)) continue;
    for (const [, inner] of stepsIn(part)) if (isObject(inner)) parts.add(inner);
  }
  const shared = [...parts].filter((part) => !isCopyable(part));
  const identities = shared.map(identityOf);
  return () => shared.find((part, at) => identityOf(part) !== identities[at]);
}
