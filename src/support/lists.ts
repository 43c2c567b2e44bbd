/** Joins lists, however many and however long. A single list is returned as it is. */
export function concatAll<T>(lists: readonly T[][]): T[] {
  if (lists.length === 1) return lists[0];
  // concat is far faster than flat, but takes only so many arguments.
  return lists.length <= 20_000 ? ([] as T[]).concat(...lists) : lists.flat();
}

export function* mapped<From, To>(items: Iterable<From>, change: (item: From) => To): Iterable<To> {
  for (const item of items) yield change(item);
}
