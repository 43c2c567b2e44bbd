import { definitionOf } from '../../io/cells/shape.ts';
import { type Arbitrary, fc } from '../fast-check.ts';
import type { Leaf } from '../leaves/leaf.ts';
import { freeText } from '../leaves/text.ts';

/** A field of an object or an item of a tuple. */
interface Member {
  readonly schema: unknown;
  readonly values: Arbitrary;
}

type Named = Member & { readonly name: string };

function mayLack(schema: unknown): boolean {
  const { optin } = (schema as { _zod: { optin?: string } })._zod;
  return optin === 'optional' && definitionOf(schema)?.type !== 'catch';
}

/** Not so an exact optional, which may only be left out. */
function mayBeUndefined(schema: unknown): boolean {
  const def = definitionOf(schema);
  if ((schema as { _zod: { traits: Set<string> } })._zod.traits.has('$ZodExactOptional'))
    return false;
  if (def?.type === 'optional') return true;
  const inner = def?.innerType ?? def?.in;
  return inner === undefined || mayBeUndefined(inner);
}

/** Whether what is undefined is spelt out, and not left out. It shrinks to left out. */
function spellings(members: readonly Member[]): Arbitrary<boolean> {
  return members.some(({ schema }) => mayLack(schema))
    ? fc().constantFrom(false, false, true)
    : fc().constant(false);
}

function absence({ schema }: Member): (value: unknown, isSpelt: boolean) => boolean {
  const [isOptional, isSpellable] = [mayLack(schema), mayBeUndefined(schema)];
  return (value, isSpelt) => isOptional && value === undefined && !(isSpelt && isSpellable);
}

export function objects(fields: readonly Named[]): Arbitrary<object> {
  const isAbsent = fields.map(absence);
  return fc()
    .tuple(spellings(fields), ...fields.map(({ values }) => values))
    .map(([isSpelt, ...drawn]) =>
      Object.fromEntries(
        fields.flatMap(({ name }, at) =>
          isAbsent[at](drawn[at], isSpelt) ? [] : [[name, drawn[at]]],
        ),
      ),
    );
}

export function tuples(
  items: readonly Member[],
  rest: Arbitrary<readonly unknown[]>,
): Arbitrary<unknown[]> {
  const isAbsent = items.map(absence);
  return fc()
    .tuple(spellings(items), fc().tuple(...items.map(({ values }) => values)), rest)
    .map(([isSpelt, fixed, more]) => {
      if (more.length > 0) return [...fixed, ...more];
      return fixed.slice(0, fixed.findLastIndex((item, at) => !isAbsent[at](item, isSpelt)) + 1);
    });
}

/** Keys for an object that takes any. One that hides an inherited method would break all printing of it. */
export function extraKeys(): Leaf<string> {
  return { ...freeText(0, undefined), allows: (key) => !(key in Object.prototype) };
}

export function withExtras(
  known: Arbitrary<object>,
  fields: readonly Named[],
  extras: Arbitrary<[string, unknown][]>,
): Arbitrary<object> {
  const names = new Set(fields.map(({ name }) => name));
  return fc()
    .tuple(known, extras)
    .map(([object, entries]) => ({
      ...object,
      ...Object.fromEntries(entries.filter(([key]) => !names.has(key))),
    }));
}
