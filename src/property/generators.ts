import { definitionOf } from '../io/cells/shape.ts';
import { isZod3 } from '../io/cells/zod3.ts';
import { badArgument, someOptions } from '../support/checks/arguments.ts';
import { isSchema, parseWith, type StandardSchema } from '../support/checks/schema.ts';
import { shared } from '../support/shared.ts';
import { copy } from '../values/copy.ts';
import { formatValue } from '../values/format.ts';
import { activeDrawing } from './draw/drawing.ts';
import { opaqueRows, type Source, schemaRows } from './draw/rows.ts';
import { type Arbitrary, customArbitrary, fc, type Value, valueWith } from './fast-check.ts';
import { literalsIn } from './literals/collect.ts';
import { arbitraryValues } from './single-values.ts';
import { warn } from './warn.ts';
import { Inputs } from './zod/inputs.ts';
import { outputSchemaOf } from './zod/outputs.ts';
import { definitionsIn } from './zod/parts.ts';

/** A zod schema or a fast-check arbitrary. */
export type Generator<T = unknown> = StandardSchema<T> | Arbitrary<T>;

export interface ArbitraryOptions {
  /** Pairs of a part of the schema and an arbitrary for the values which that part takes in. */
  overrides?: Iterable<readonly [part: StandardSchema, values: Arbitrary]>;
}

/** By schema, and by the arbitrary that `arbitraryOf` gave. */
const sources = shared('rowSources', () => new WeakMap<object, Source>());

function isArbitrary(value: unknown): value is Arbitrary {
  return (
    typeof (value as Arbitrary)?.generate === 'function' &&
    typeof (value as Arbitrary).shrink === 'function'
  );
}

function refuseZod3(method: string, schema: unknown): void {
  if (!isZod3(schema)) return;
  throw new TypeError(
    `${method} needs zod 4 to generate values, and this schema is from zod 3. From zod 3.25 on, import { z } from 'zod/v4'. Or pass a fast-check arbitrary.`,
  );
}

function sourceOf(schema: StandardSchema, overrides: ReadonlyMap<unknown, Arbitrary>): Source {
  const inputs = new Inputs(overrides);
  const outputs = inputs.root(schema).map((input) => {
    const { value, issues } = parseWith(schema, copy(input));
    if (issues)
      throw new TypeError(
        `The schema refuses a generated value at \`${issues[0].path}\`: ${issues[0].message}. Check its overrides.`,
      );
    return value;
  });
  return { ...schemaRows(outputs, inputs.fields), schema, overridden: inputs.overridden };
}

/** One list of overrides may serve several schemas, so this is no error. */
function warnOfUnused(schema: StandardSchema, parts: readonly unknown[]): void {
  const known = parts.length > 0 ? definitionsIn(schema) : undefined;
  for (const [at, part] of parts.entries())
    if (!known?.has(part))
      warn(
        `overrides[${at}] has no effect: ${formatValue(part)} is no part of the schema. It must be ` +
          'the very object that the schema holds, and methods such as .min() make a new one.',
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
  refuseZod3('arbitraryOf', schema);
  if (!isSchema(schema) || !definitionOf(schema))
    throw badArgument('arbitraryOf', 'a zod 4 schema', schema);
  const overrides = new Map<unknown, Arbitrary>(
    someOptions('arbitraryOf', options, ['overrides']).overrides,
  );
  for (const values of overrides.values())
    if (!isArbitrary(values)) throw badArgument('overrides', 'fast-check arbitraries', values);
  warnOfUnused(schema, [...overrides.keys()]);
  const source = sourceOf(schema, overrides);
  const alone = arbitraryValues(source);
  const by = (from: Arbitrary, { value_, context }: Value): Value<T> =>
    valueWith(value_ as T, { from, context });
  const arbitrary = customArbitrary(
    (random, bias) => {
      // Inside another arbitrary's rows, it shares their pools.
      const from = activeDrawing() ? source.arbitrary : alone;
      return by(from, from.generate(random, bias));
    },
    (value, known) => {
      const { from, context } = known as { from: Arbitrary; context: unknown };
      return from.shrink(value, context).map((smaller) => by(from, smaller));
    },
  );
  sources.set(arbitrary, source);
  return arbitrary;
}

export function sourceFor(method: string, generator: Generator): Source {
  if (isArbitrary(generator)) return sources.get(generator) ?? opaqueRows(generator);
  refuseZod3(method, generator);
  if (!isSchema(generator) || !definitionOf(generator))
    throw badArgument(method, 'a zod 4 schema or a fast-check arbitrary', generator);
  if (!sources.has(generator)) sources.set(generator, sourceOf(generator, new Map()));
  return sources.get(generator) as Source;
}

function samplesOf(schema: StandardSchema): unknown[] {
  try {
    const values = arbitraryValues(sourceFor('to', schema), literalsIn(transformsIn(schema)));
    return fc().sample(values, { seed: 1, numRuns: 300, path: '', examples: [] });
  } catch {
    // It is then checked by parsing, as a schema of another library is.
    return [];
  }
}

function transformsIn(schema: StandardSchema): unknown[] {
  return [...definitionsIn(schema).values()].map(({ transform }) => transform);
}

const outputSchemas = new WeakMap<StandardSchema, StandardSchema>();

/** A schema that accepts just what this one gives out. */
export function outputsOf(schema: StandardSchema): StandardSchema {
  if (!outputSchemas.has(schema)) outputSchemas.set(schema, outputSchemaOf(schema, samplesOf));
  return outputSchemas.get(schema) as StandardSchema;
}
