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
  return (schema as { _zod?: { def: Definition } } | undefined)?._zod?.def;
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

function kindOfValues(values: readonly unknown[]): Shape['kind'] {
  const types = new Set(
    values.filter((value) => value !== null && value !== undefined).map((value) => typeof value),
  );
  const [type] = types;
  return types.size === 1 && (type === 'number' || type === 'boolean' || type === 'bigint')
    ? type
    : 'text';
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
    case 'literal':
      return { kind: kindOfValues(def.values as unknown[]) };
    case 'enum':
      return {
        kind: kindOfValues(
          Object.entries(def.entries as object).flatMap(([name, value]) =>
            /^\d+$/.test(name) && typeof value === 'string' && name !== value ? [] : [value],
          ),
        ),
      };
    case 'object':
      return { kind: 'object', fields: def.shape as Shape['fields'] };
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
      return left.fields && right.fields
        ? { kind: 'object', fields: { ...left.fields, ...right.fields } }
        : left;
    }
    case 'union':
      return describeUnion(def.options as unknown[]);
    default:
      return { kind: 'other' };
  }
}

function describeUnion(options: readonly unknown[]): Shape {
  const typeOf = (option: unknown): string | undefined => definitionOf(option)?.type;
  const real = options
    .filter((option) => typeOf(option) !== 'null' && typeOf(option) !== 'undefined')
    .map(shapeOf);
  const blank =
    real.length === options.length
      ? undefined
      : { value: options.some((option) => typeOf(option) === 'null') ? null : undefined };
  if (real.length === 1) return { ...real[0], blank };
  const isUniform = real.every(
    ({ kind, fields, itemAt }) => kind === real[0].kind && !fields && !itemAt,
  );
  return { kind: isUniform ? real[0].kind : 'other', blank };
}
