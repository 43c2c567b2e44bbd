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

/** A type without its literals: a sum of `0 | 1` is a `number`. */
export type Widened<T> = T extends number
  ? number
  : T extends string
    ? string
    : T extends boolean
      ? boolean
      : T extends bigint
        ? bigint
        : T extends readonly unknown[] | Record<string, unknown>
          ? { [Part in keyof T]: Widened<T[Part]> }
          : T;

/** A merge whose result outgrows the literal types of its inputs. */
export type WideningMerge<T> = (left: T, right: T) => Widened<T>;

/** What TypeScript infers for a tuple that is written inside a pair. */
type AsList<T> = T extends readonly unknown[] ? readonly AsList<T[number]>[] : T;

/** The tuple that some values must be, or `never`: they are lists of its items, or read-only. */
type TupleIn<Values, Tuple> = [Values, Tuple, number] extends [
  AsList<Tuple>,
  Readonly<Values>,
  Values['length' & keyof Values],
]
  ? Tuple
  : [Values] extends [Readonly<Tuple>]
    ? Tuple
    : never;

/** A merge of tuples, for values that TypeScript did not infer as those. */
export type TupleMerge<Values, Tuple> = ((left: Tuple, right: Tuple) => Tuple | Values) &
  ([TupleIn<Values, Tuple>] extends [never] ? never : unknown);

/** For a tuple of one, such as `[value]`, the list that it is the start of. */
export type ListFrom<C> = C extends readonly [infer Item] ? Item[] : never;

/** Admits only a tuple of one, and `Row`, which stands for `C` until that is inferred. */
export type IfStartsList<C> = Row extends C
  ? unknown
  : [C] extends [readonly [unknown]]
    ? unknown
    : never;
