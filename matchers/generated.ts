import type { StandardSchema } from '../src/support/checks/schema.ts';

/** A fast-check arbitrary, described here so that the matchers' types do not need fast-check. */
interface ArbitraryOf<T> {
  generate(...args: never[]): { readonly value: T };
}

/** A zod schema or a fast-check arbitrary. */
export type GeneratorOf<T = unknown> = StandardSchema<T> | ArbitraryOf<T>;

/** For a list of generators, an array of the rows of each. */
export type RowsOf<Generators extends readonly unknown[]> = {
  -readonly [At in keyof Generators]: Generators[At] extends GeneratorOf<infer T> ? T[] : never;
};

export type ReturnOf<Received> = Received extends (...args: never[]) => infer Result
  ? Result
  : unknown;

/** What a check is given of a pipeline's result: an RDD is collected. */
export type OutputOf<Received> =
  ReturnOf<Received> extends { collect(): infer Rows } ? Rows : ReturnOf<Received>;

/** A list that is no tuple, as `[a, b]` is inferred where nothing says otherwise. */
type List<Item> = readonly Item[] & { readonly 0?: never; readonly length: number };

type LooseParts<T> = { readonly [Part in keyof T]: Accepted<T[Part]> };

/** What may be generated for a `T`: it may be read-only, and a list may stand for a tuple. */
type Accepted<T> =
  | T
  | (T extends readonly (infer Item)[]
      ? number extends T['length']
        ? readonly Accepted<Item>[]
        : LooseParts<T> | List<Accepted<Item>>
      : T extends (...args: never[]) => unknown
        ? never
        : T extends object
          ? LooseParts<T>
          : never);

/** The parameters of each of a function's last four overloads. Anything, where it is no function. */
type ParametersOf<Received> = Received extends {
  (...args: infer A): unknown;
  (...args: infer B): unknown;
  (...args: infer C): unknown;
  (...args: infer D): unknown;
}
  ? A | B | C | D
  : unknown[];

type First<Parameters> = Parameters extends readonly []
  ? unknown
  : Parameters[0 & keyof Parameters];

/** What may be generated for the first argument of the function under test. */
export type ArgumentOf<Received> = Accepted<First<ParametersOf<Received>>>;

type ForEachRdd<Parameters> = {
  readonly [At in keyof Parameters]: GeneratorOf<
    NonNullable<Parameters[At]> extends { collect(): (infer T)[] } ? Accepted<T> : unknown
  >;
};

type AtLeast<Generators> = Generators extends readonly unknown[]
  ? readonly [...Generators, ...GeneratorOf[]]
  : never;

/** Generators for the rows of each RDD that the pipeline under test takes, in its order. */
export type GeneratorsFor<Received> =
  AtLeast<ForEachRdd<ParametersOf<Received>>> | List<GeneratorOf>;
