import { formatPath, parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { quote } from '../../values/format.ts';
import { type Fields, isObject } from '../../values/kinds.ts';
import { loosely, mayBeMissing, partsOf, type Shape, shapeOf } from './shape.ts';

// A field that a row has in another spelling must not pass for one that is missing.

export interface Misspelling {
  readonly column: string;
  readonly reason: string;
}

type Path = readonly (string | number)[];

/** Names are remembered, but those in a map may have no end. */
const MOST_NAMES = 10_000;

export const spelledAs = (other: string): string =>
  `the file spells it ${quote(other)}. Use that name in the schema, and rename it after reading.`;

/** Whether an object can do without a field, and still keeps the value under its other spelling. */
export const keepsMisspelt = ({ fields, keepsOthers }: Shape, name: string): boolean =>
  !!keepsOthers && mayBeMissing(fields?.[name]);

/** A leading underscore marks another field, as in a database's `_id`. */
const spellingOf = (name: string): string => (name.startsWith('_') ? '_' : '') + loosely(name);

/** Gives those of some names that are another spelling of a name. */
function twinFinder(names: readonly string[]): (other: string) => readonly string[] {
  const spellings = names.map(spellingOf);
  const found = new Map<string, readonly string[]>();
  return (other) => {
    let twins = found.get(other);
    if (!twins) {
      const spelling = spellingOf(other);
      twins = names.filter((name, at) => spellings[at] === spelling && name !== other);
      if (found.size < MOST_NAMES) found.set(other, twins);
    }
    return twins;
  };
}

type TwinFinder = ReturnType<typeof twinFinder>;

const objectFinders = new WeakMap<Shape, TwinFinder>();

/** Looks at one object, and not into its fields. */
export function misspeltField(row: Fields, shape: Shape, path: Path): Misspelling | undefined {
  const { fields = {} } = shape;
  let twinsOf = objectFinders.get(shape);
  if (!twinsOf) {
    twinsOf = twinFinder(Object.keys(fields).filter((name) => !keepsMisspelt(shape, name)));
    objectFinders.set(shape, twinsOf);
  }
  for (const other in row) {
    for (const name of twinsOf(other))
      if (!Object.hasOwn(row, name) && !Object.hasOwn(fields, other))
        return { column: formatPath([...path, name]), reason: spelledAs(other) };
  }
  return undefined;
}

function misspeltAnywhere(value: unknown, schema: unknown, path: Path): Misspelling | undefined {
  if (!isObject(value)) return undefined;
  const shape = shapeOf(schema);
  const { choices, fields, itemAt } = shape;
  if (choices) {
    // zod takes the first choice that fits, also one that would lose a value.
    const chosen = choices.find((choice) => !parseWith(choice as StandardSchema, value).issues);
    return misspeltAnywhere(value, chosen, path);
  }
  if (!fields && !itemAt) return undefined;
  let found = fields && misspeltField(value as Fields, shape, path);
  for (const [step, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const inner = fields ? fields[step] : itemAt?.(typeof step === 'number' ? step : 0);
    found ??= misspeltAnywhere(part, inner, [...path, step]);
  }
  return found;
}

/** Tells the names that a union may drop by mistake. It is null if the union needs all its fields. */
const unionFinders = new WeakMap<Shape, TwinFinder | null>();

function finderForUnion(schema: unknown): TwinFinder | null {
  const names = new Set<string>();
  const parts = new Set([schema]);
  for (const part of parts) {
    const shape = shapeOf(part);
    for (const [name, field] of Object.entries(shape.fields ?? {}))
      if (mayBeMissing(field) || shapeOf(field).blank) names.add(name);
    // A lazy schema may make new ones without end.
    if (parts.size < 1000) for (const inner of partsOf(shape)) parts.add(inner);
  }
  return names.size > 0 ? twinFinder([...names]) : null;
}

function hasTwin(value: unknown, twinsOf: TwinFinder): boolean {
  if (!isObject(value) || ArrayBuffer.isView(value)) return false;
  if (Array.isArray(value)) return value.some((item) => hasTwin(item, twinsOf));
  for (const name in value)
    if (twinsOf(name).length > 0 || hasTwin((value as Fields)[name], twinsOf)) return true;
  return false;
}

/** Finding the choice takes another parse, so that is left for values with a suspect name. */
export function misspeltInUnion(
  value: unknown,
  schema: unknown,
  shape: Shape,
  path: Path,
): Misspelling | undefined {
  let twinsOf = unionFinders.get(shape);
  if (twinsOf === undefined) {
    twinsOf = finderForUnion(schema);
    unionFinders.set(shape, twinsOf);
  }
  return twinsOf && hasTwin(value, twinsOf) ? misspeltAnywhere(value, schema, path) : undefined;
}
