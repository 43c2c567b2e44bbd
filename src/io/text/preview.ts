export interface Preview<Item> {
  readonly first: readonly Item[];
  /** Whether nothing comes after `first`. */
  readonly isAll: boolean;
  /** Every item, from the first. An error met while previewing is thrown in its turn. */
  readonly all: Iterable<Item>;
  /** Must be called when done, in case `all` was not read to its end. */
  close(): void;
}

/** Reads up to `count` items ahead. */
export function preview<Item>(items: Iterable<Item>, count: number): Preview<Item> {
  const rest = items[Symbol.iterator]();
  const first: Item[] = [];
  let isAll = false;
  let failure: { readonly error: unknown } | undefined;
  try {
    while (!isAll && first.length < count) {
      const next = rest.next();
      if (next.done) isAll = true;
      else first.push(next.value);
    }
  } catch (error) {
    failure = { error };
  }
  function* all(): Iterable<Item> {
    yield* first;
    if (failure) throw failure.error;
    for (let next = rest.next(); !next.done; next = rest.next()) yield next.value;
  }
  return { first, isAll, all: all(), close: () => rest.return?.() };
}
