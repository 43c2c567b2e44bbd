import { KeyIndex } from './key-index.ts';

/**
 * A Map whose `get` and `has` compare keys by value. Of repeated keys the last wins. It is no
 * subclass, so that test runners find it equal to an ordinary Map.
 */
export function valueMap<K, V>(entries: Iterable<readonly [K, V]>): ReadonlyMap<K, V> {
  const index = new KeyIndex();
  const values: V[] = [];
  for (const [key, value] of entries) values[index.add(key)] = value;
  return Object.defineProperties(new Map(values.map((value, at) => [index.keys[at] as K, value])), {
    get: { value: (key: K): V | undefined => values[index.find(key)] },
    has: { value: (key: K): boolean => index.find(key) >= 0 },
  });
}
