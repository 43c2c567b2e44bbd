/** What `expect.any(Number)` and the like return in Jest. */
interface Asymmetric {
  asymmetricMatch(other: unknown): boolean;
}

type Method = (...args: never[]) => unknown;
type Atom =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | null
  | undefined
  | Date
  | RegExp
  | ArrayBufferView
  | Method;
type DataNames<T> = { [Name in keyof T]-?: T[Name] extends Method ? never : Name }[keyof T];

/** A class's getters cannot be told from its fields, so any of them may be left out. */
type ExpectedFields<T, Loose> = [Loose, keyof T] extends [false, DataNames<T>]
  ? { readonly [Name in keyof T]: Expected<T[Name], Loose> }
  : { readonly [Name in DataNames<T>]?: Expected<T[Name], Loose> };

/** What may stand for a `T`. With `Loose`, any field may be left out. */
type Expected<T, Loose> = unknown extends T
  ? unknown
  :
      | Asymmetric
      | (T extends Atom
          ? T
          : T extends ReadonlyMap<infer K, infer V>
            ? ReadonlyMap<Expected<K, Loose>, Expected<V, Loose>>
            : T extends ReadonlySet<infer Member>
              ? ReadonlySet<Expected<Member, Loose>>
              : T extends readonly unknown[]
                ? { readonly [At in keyof T]: Expected<T[At], Loose> }
                : T | ExpectedFields<T, Loose>);

type ExpectedRow<T, Loose> =
  | Expected<T, Loose>
  | (T extends readonly [infer K, infer V]
      ? { readonly key: Expected<K, Loose>; readonly value: Expected<V, Loose> }
      : never);

/** Options under which an expected row may leave fields out. */
export type SomeFields = { ignoreFields: readonly string[] } | { onlyFields: readonly string[] };

/** The rows that may be expected of the RDD `Received`: an array of them, or another RDD. */
export type ExpectedRows<Received, Loose = false> = unknown extends Received
  ? readonly unknown[] | { collect(): unknown[] }
  : Awaited<Received> extends { collect(): (infer T)[] }
    ? readonly ExpectedRow<T, Loose>[] | { collect(): Expected<T, Loose>[] }
    : never;

/** A row of the RDD `Received`. Where a runner does not say what that is, a function may take any row. */
export type RowOf<Received> = Awaited<Received> extends { collect(): (infer T)[] } ? T : never;
