import type { Definition } from './shape.ts';

// zod 3 describes a schema in `_def`. This gives what reading needs of it in zod 4's words.

interface Zod3Definition {
  readonly typeName: string;
  readonly checks?: readonly { readonly kind: string }[];
  readonly [field: string]: unknown;
}

const call = (getter: unknown): unknown => (getter as () => unknown)();

const definitions = new WeakMap<object, Definition>();

export function isZod3(schema: unknown): schema is { _def: Zod3Definition } {
  return /^Zod/.test((schema as { _def?: Zod3Definition } | undefined)?._def?.typeName ?? '');
}

export function zod3DefinitionOf(schema: unknown): Definition | undefined {
  if (!isZod3(schema)) return undefined;
  if (!definitions.has(schema)) definitions.set(schema, translated(schema._def));
  return definitions.get(schema);
}

function translated(def: Zod3Definition): Definition {
  const type = def.typeName.slice('Zod'.length).toLowerCase();
  const has = (kind: string): boolean => def.checks?.some((check) => check.kind === kind) ?? false;
  const { coerce } = def;
  switch (type) {
    case 'string':
      return { type, coerce, format: ['date', 'datetime'].find(has) };
    case 'number':
      return { type, coerce, ...(has('int') && { check: 'number_format', format: 'safeint' }) };
    case 'bigint':
    case 'date':
      return { type, coerce };
    case 'literal':
      return { type, values: [def.value] };
    case 'enum':
      return {
        type,
        entries: Object.fromEntries((def.values as string[]).map((one) => [one, one])),
      };
    case 'nativeenum':
      return { type: 'enum', entries: def.values };
    case 'object': {
      const { catchall, unknownKeys } = def;
      const isListed = zod3DefinitionOf(catchall)?.type !== 'never';
      const others = isListed || unknownKeys === 'strict' ? catchall : undefined;
      return {
        type,
        shape: call(def.shape),
        catchall: others,
        isPassthrough: unknownKeys === 'passthrough',
      };
    }
    case 'array':
      return { type, element: def.type };
    case 'default':
      return {
        type,
        innerType: def.innerType,
        get defaultValue() {
          return call(def.defaultValue);
        },
      };
    case 'discriminatedunion':
      return { type: 'union', options: def.options };
    case 'branded':
      return { type: 'readonly', innerType: def.type };
    case 'pipeline':
      return { type: 'pipe', in: def.in, out: def.out };
    case 'effects': {
      const effect = (def.effect as { type: string }).type;
      if (effect === 'refinement') return { type: 'readonly', innerType: def.schema };
      return effect === 'transform'
        ? { type: 'pipe', in: def.schema }
        : { type: 'pipe', out: def.schema };
    }
    default:
      return { ...def, type };
  }
}
