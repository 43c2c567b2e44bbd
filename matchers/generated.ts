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
