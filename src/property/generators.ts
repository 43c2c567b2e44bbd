import { definitionOf } from '../io/cells/shape.ts';
import { badArgument, someOptions } from '../support/checks/arguments.ts';
import { isSchema, parseWith, type StandardSchema } from '../support/checks/schema.ts';
import { shared } from '../support/shared.ts';
import { copy } from '../values/copy.ts';
import type { Arbitrary } from './fast-check.ts';
import { Inputs } from './zod/inputs.ts';

/** A zod schema or a fast-check arbitrary. */
export type Generator<T = unknown> = StandardSchema<T> | Arbitrary<T>;

export interface ArbitraryOptions {
  /** Pairs of a part of the schema and an arbitrary for the values which that part takes in. */
  overrides?: Iterable<readonly [part: StandardSchema, values: Arbitrary]>;
}

const made = shared('arbitraries', () => ({
  bySchema: new WeakMap<object, Arbitrary>(),
  schemaOf: new WeakMap<object, StandardSchema>(),
}));

function isArbitrary(value: unknown): value is Arbitrary {
  return (
    typeof (value as Arbitrary)?.generate === 'function' &&
    typeof (value as Arbitrary).shrink === 'function'
  );
}

/**
 * A fast-check arbitrary for what a zod 4 schema gives out. Throws at once, with the path, if some
 * part cannot be generated.
 */
export function arbitraryOf<T>(
  schema: StandardSchema<T>,
  options?: ArbitraryOptions,
): Arbitrary<T> {
  if (!isSchema(schema) || !definitionOf(schema))
    throw badArgument('arbitraryOf', 'a zod 4 schema', schema);
  const overrides = new Map<unknown, Arbitrary>(
    someOptions('arbitraryOf', options, ['overrides']).overrides,
  );
  for (const values of overrides.values())
    if (!isArbitrary(values)) throw badArgument('overrides', 'fast-check arbitraries', values);
  const arbitrary = new Inputs(overrides).root(schema).map((input) => {
    const { value, issues } = parseWith(schema, copy(input));
    if (issues)
      throw new TypeError(
        `The schema refuses a generated value at \`${issues[0].path}\`: ${issues[0].message}. Check its overrides.`,
      );
    return value as T;
  });
  made.schemaOf.set(arbitrary, schema);
  return arbitrary;
}

export function arbitraryFor<T>(method: string, generator: Generator<T>): Arbitrary<T> {
  if (isArbitrary(generator)) return generator as Arbitrary<T>;
  if (!definitionOf(generator))
    throw badArgument(method, 'a zod 4 schema or a fast-check arbitrary', generator);
  if (!made.bySchema.has(generator)) made.bySchema.set(generator, arbitraryOf(generator));
  return made.bySchema.get(generator) as Arbitrary<T>;
}

/** The schema that an arbitrary was made from, if it was. */
export function schemaBehind(arbitrary: Arbitrary): StandardSchema | undefined {
  return made.schemaOf.get(arbitrary);
}
