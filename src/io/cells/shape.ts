import { zod3DefinitionOf } from './zod3.ts';

/** What a zod schema wants in one place, as far as converting text to it goes. */
export interface Shape {
  readonly kind:
    | 'text'
    | 'number'
    | 'bigint'
    | 'boolean'
    | 'date'
    | 'isoDate'
    | 'object'
    | 'list'
    | 'record'
    | 'other';
  /** What an empty cell stands for. Missing where the schema has no way to say "nothing". */
  readonly blank?: { readonly value: null | undefined };
  /** Whether the field may be left out. */
  readonly optional?: boolean;
  /** Text that a later step turns into something else, such as an empty cell into 0. */
  readonly coerced?: boolean;
  /** The options of a union whose cells cannot all be converted in one way. */
  readonly choices?: readonly unknown[];
  /** What a literal or an enum lists. */
  readonly values?: readonly unknown[];
  readonly allowsNaN?: boolean;
  /** Whether an object refuses fields that it does not list. */
  readonly isStrict?: boolean;
  /** Whether an object passes on fields that it does not list. */
  readonly keepsOthers?: boolean;
  readonly description?: string;
  readonly fallback?: unknown;
  readonly fields?: Readonly<Record<string, unknown>>;
  /** The schema of the item at a position or key. */
  itemAt?(position: number): unknown;
}

export interface Definition {
  readonly type: string;
  readonly [field: string]: unknown;
}

export function definitionOf(schema: unknown): Definition | undefined {
  return (
    (schema as { _zod?: { def: Definition } } | undefined)?._zod?.def ?? zod3DefinitionOf(schema)
  );
}

/** A schema without its wrappers, such as `optional`. */
export function coreOf(schema: unknown): Definition | undefined {
  const definition = definitionOf(schema);
  if (definition?.type === 'lazy') return coreOf((definition.getter as () => unknown)());
  const inner = definition?.innerType ?? definition?.in;
  return inner ? coreOf(inner) : definition;
}

const shapes = new WeakMap<object, Shape>();

export function shapeOf(schema: unknown): Shape {
  const definition = definitionOf(schema);
  if (!definition) return { kind: 'other' };
  let shape = shapes.get(definition);
  if (!shape) {
    shapes.set(definition, { kind: 'other' });
    shape = describe(definition);
    shape = {
      ...shape,
      description: (schema as { description?: string }).description ?? shape.description,
    };
    shapes.set(definition, shape);
  }
  return shape;
}

function describeValues(values: readonly unknown[]): Shape {
  const types = new Set(
    values.filter((value) => value !== null && value !== undefined).map((value) => typeof value),
  );
  const [type] = types;
  const isOneType =
    types.size === 1 && (type === 'number' || type === 'boolean' || type === 'bigint');
  return {
    kind: isOneType ? type : 'text',
    values,
    ...(values.includes(null) && { blank: { value: null } }),
    allowsNaN: values.includes(Number.NaN),
  };
}

function describe(def: Definition): Shape {
  switch (def.type) {
    case 'string':
      return { kind: def.format === 'date' ? 'isoDate' : 'text' };
    case 'number':
    case 'bigint':
    case 'boolean':
    case 'date':
      return { kind: def.type };
    case 'nan':
      return { kind: 'number', allowsNaN: true };
    case 'null':
      return { kind: 'other', blank: { value: null } };
    case 'literal':
      return describeValues(def.values as unknown[]);
    case 'enum':
      return describeValues(
        Object.entries(def.entries as object).flatMap(([name, value]) =>
          /^\d+$/.test(name) && typeof value === 'string' && name !== value ? [] : [value],
        ),
      );
    case 'object':
      return {
        kind: 'object',
        fields: def.shape as Shape['fields'],
        isStrict: definitionOf(def.catchall)?.type === 'never',
        keepsOthers:
          def.isPassthrough === true || (definitionOf(def.catchall)?.type ?? 'never') !== 'never',
      };
    case 'array':
      return { kind: 'list', itemAt: () => def.element };
    case 'tuple':
      return { kind: 'list', itemAt: (position) => (def.items as unknown[])[position] ?? def.rest };
    case 'record':
      return { kind: 'record', itemAt: () => def.valueType };
    case 'nullable':
      return { ...shapeOf(def.innerType), blank: { value: null } };
    case 'optional':
    case 'catch':
      return { blank: { value: undefined }, ...shapeOf(def.innerType), optional: true };
    case 'default':
    case 'prefault':
      return {
        ...shapeOf(def.innerType),
        blank: { value: undefined },
        optional: true,
        fallback: def.defaultValue,
      };
    case 'readonly':
    case 'nonoptional':
      return shapeOf(def.innerType);
    case 'lazy':
      return shapeOf((def.getter as () => unknown)());
    case 'pipe':
      return { ...shapeOf(def.in), coerced: definitionOf(def.out)?.coerce === true };
    case 'intersection': {
      const [left, right] = [shapeOf(def.left), shapeOf(def.right)];
      if (!left.fields) return left;
      const keepsOthers = left.keepsOthers || right.keepsOthers || !right.fields;
      return right.fields
        ? { kind: 'object', fields: { ...left.fields, ...right.fields }, keepsOthers }
        : { ...left, keepsOthers };
    }
    case 'union':
      return describeUnion(def.options as unknown[]);
    default:
      return { kind: 'other' };
  }
}

function describeUnion(options: readonly unknown[]): Shape {
  const typeOf = (option: unknown): string | undefined => definitionOf(option)?.type;
  const choices = options.filter(
    (option) => typeOf(option) !== 'null' && typeOf(option) !== 'undefined',
  );
  const shapes = choices.map(shapeOf);
  const blanks = options.map((option) =>
    typeOf(option) === 'undefined' ? { value: undefined } : shapeOf(option).blank,
  );
  const blank = blanks.find((one) => one?.value === null) ?? blanks.find(Boolean);
  if (shapes.length === 1) return { ...shapes[0], blank };
  const kind = shapes[0]?.kind ?? 'other';
  const common = {
    blank,
    optional: shapes.some(({ optional }) => optional),
    allowsNaN: shapes.some(({ allowsNaN }) => allowsNaN),
    values: shapes.flatMap(({ values }) => values ?? []),
  };
  const isUniform = shapes.every(
    (shape) => shape.kind === kind && !shape.fields && !shape.itemAt && !shape.choices,
  );
  return isUniform ? { kind, ...common } : { kind: 'other', choices, ...common };
}

/** Whether a row might pass without a field. A schema that cannot be looked into may allow that. */
export function mayBeMissing(field: unknown): boolean {
  const { optional, blank, kind } = shapeOf(field);
  return !!optional || (!!blank && blank.value === undefined) || kind === 'other';
}

/** The schemas right inside one. */
export function partsOf({ fields = {}, choices = [], itemAt }: Shape): unknown[] {
  const parts = [...Object.values(fields), ...choices];
  for (let at = 0; itemAt?.(at) && at < 100; at++) parts.push(itemAt(at));
  return parts;
}

/** Whether any part of a schema is of one of these kinds. */
export function hasKind(
  schema: unknown,
  kinds: readonly Shape['kind'][],
  seen = new Set<unknown>(),
): boolean {
  if (!definitionOf(schema) || seen.has(schema)) return false;
  // A lazy schema may make new ones without end.
  if (seen.add(schema).size > 1000) return true;
  const shape = shapeOf(schema);
  return kinds.includes(shape.kind) || partsOf(shape).some((part) => hasKind(part, kinds, seen));
}

/** Case, spaces, dashes and underscores do not count when a header is matched to a schema. */
export function loosely(name: string): string {
  return name
    .normalize()
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}
