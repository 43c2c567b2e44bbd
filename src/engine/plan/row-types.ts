/** Any value. The tuple member makes TypeScript infer `[string, number]` for `['a', 1]`. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns nothing gives a row too
export type Row = NonNullable<unknown> | null | undefined | void | [Row, unknown];

export type Pair = readonly [key: unknown, value: unknown];
export type Key<T> = T extends Pair ? T[0] : never;
export type Value<T> = T extends Pair ? T[1] : never;

/** A zero value. `Row` would pin a zero of 0 to the type `0`. */
export type Zero = NonNullable<unknown> | [];

/** Gives a key's partition. The result is taken modulo the partition count. */
export type PartitionFunc<K> = (key: K) => number;

export type Merge<T> = (left: T, right: T) => T;

/** The rows of one partition, which can be read once: by `next()`, and then by a loop over the rest. */
export interface PartitionRows<T> extends IterableIterator<T> {
  next(): IteratorResult<T, undefined>;
}
