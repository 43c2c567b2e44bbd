export interface Preview<Item> {
  readonly first: readonly Item[];
  /** Whether nothing comes after `first`. */
  readonly isAll: boolean;
  /** Every item, from the first. An error met while previewing is thrown in its turn. */
  readonly all: Iterable<Item>;
  /** Must be called when done, in case `all` was not read to its end. */
  close(): void;
}

/** Reads ahead up to the item of which `isEnough` says so. */
export function previewUntil<Item>(
  items: Iterable<Item>,
  isEnough: (item: Item) => boolean,
): Preview<Item> {
  const rest = items[Symbol.iterator]();
  const first: Item[] = [];
  let isAll = false;
  let failure: { readonly error: unknown } | undefined;
  try {
    while (!isAll) {
      const next = rest.next();
      if (next.done) isAll = true;
      else if (first.push(next.value) && isEnough(next.value)) break;
    }
  } catch (error) {
    failure = { error };
  }
  let given = 0;
  // By hand, since a generator would cost each row a step.
  const next = (): IteratorResult<Item> => {
    if (given < first.length) return { done: false, value: first[given++] };
    if (failure) throw failure.error;
    return rest.next();
  };
  return {
    first,
    isAll,
    all: { [Symbol.iterator]: () => ({ next }) },
    close: () => rest.return?.(),
  };
}

const LONGEST_PREVIEW = 2 ** 21;

/** Reads text ahead until it has `length` characters and, within reason, `lines` line ends. */
export function previewText(
  pieces: Iterable<string>,
  length: number,
  lines = 0,
): Omit<Preview<string>, 'first'> & { readonly start: string } {
  let [read, ends] = [0, 0];
  const { first, ...rest } = previewUntil(pieces, (piece) => {
    read += piece.length;
    if (ends < lines) ends += piece.split(/\r\n|\n|\r/, lines + 1).length - 1;
    return read >= length && (ends >= lines || read >= LONGEST_PREVIEW);
  });
  return { start: first.join(''), ...rest };
}
