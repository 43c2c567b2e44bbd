import { parseWith, type StandardSchema } from '../../support/checks/schema.ts';
import { type Definition, definitionOf, shapeOf } from '../cells/shape.ts';
import { Inference } from './infer.ts';
import { Misfit } from './plain.ts';
import { merged, NONE, nullable, type Scalar, type StoredType, UNKNOWN } from './types.ts';

/** A lazy schema may make new ones without end. */
const MOST_LAZY = 3;

const NUMBER_FORMATS: Readonly<Record<string, Scalar>> = {
  int32: 'int',
  uint32: 'long',
  safeint: 'long',
};

const required = (kind: Scalar | 'none'): StoredType => ({ kind, isRequired: true });

/** Where no one type holds them all, the rows may yet keep to one. */
function mergeAll(types: readonly StoredType[]): StoredType {
  try {
    return types.reduce(merged, required('none'));
  } catch (error) {
    if (error instanceof Misfit) return UNKNOWN;
    throw error;
  }
}

function formatsOf(definition: Definition): string[] {
  const checks = (definition.checks as unknown[] | undefined) ?? [];
  return [definition, ...checks.map(definitionOf)].map((one) => String(one?.format));
}

function typeOfValue(value: unknown): StoredType {
  const inference = new Inference();
  const isRequired = inference.see(value) !== null;
  return { ...inference.type, isRequired };
}

/** `z.instanceof(Uint8Array)` does not say what it checks, so it is tried. */
function isForBytes(schema: unknown): boolean {
  const accepts = (value: unknown): boolean => !parseWith(schema as StandardSchema, value).issues;
  try {
    return [Buffer.alloc(1), new Uint8Array(1)].some(accepts) && ![{}, [0], 'a'].some(accepts);
  } catch {
    return false;
  }
}

/** The type of what a schema gives. Where zod does not say, or a schema holds itself, it is `unknown`. */
function declaredType(schema: unknown, above: readonly Definition[] = []): StoredType {
  const definition = definitionOf(schema);
  const isEndless = above.filter(({ type }) => type === 'lazy').length > MOST_LAZY;
  if (!definition || above.includes(definition) || isEndless || above.length > 64) return UNKNOWN;
  const typeOf = (inner: unknown): StoredType => declaredType(inner, [...above, definition]);
  const listOf = (item: StoredType): StoredType => ({ kind: 'list', item, isRequired: true });
  switch (definition.type) {
    case 'string':
      return required(formatsOf(definition).includes('date') ? 'date' : 'string');
    case 'template_literal':
      return required('string');
    case 'number':
      return required(
        formatsOf(definition)
          .map((format) => NUMBER_FORMATS[format])
          .find(Boolean) ?? 'double',
      );
    case 'nan':
      return required('double');
    case 'bigint':
      return required('long');
    case 'boolean':
      return required('boolean');
    case 'date':
      return required('timestamp');
    case 'null':
    case 'undefined':
    case 'void':
      return NONE;
    case 'literal':
    case 'enum':
      return mergeAll((shapeOf(schema).values ?? []).map(typeOfValue));
    case 'custom':
      return isForBytes(schema) ? required('bytes') : UNKNOWN;
    case 'array':
      return listOf(typeOf(definition.element));
    case 'set':
      return listOf(typeOf(definition.valueType));
    case 'tuple':
      return listOf(
        mergeAll([...(definition.items as unknown[]), definition.rest].filter(Boolean).map(typeOf)),
      );
    case 'record':
    case 'map': {
      const key = definition.type === 'map' ? typeOf(definition.keyType) : required('string');
      return { kind: 'map', key, value: typeOf(definition.valueType), isRequired: true };
    }
    case 'object': {
      const fields = Object.entries(definition.shape as object).map(
        ([name, field]) => [name, typeOf(field)] as const,
      );
      const isOpen = (definitionOf(definition.catchall)?.type ?? 'never') !== 'never';
      return { kind: 'struct', fields, isOpen, isRequired: true };
    }
    case 'intersection': {
      const [left, right] = [typeOf(definition.left), typeOf(definition.right)];
      if (left.kind !== 'struct' || right.kind !== 'struct') return UNKNOWN;
      const fields = [...new Map([...left.fields, ...right.fields])];
      return { ...left, fields, isOpen: left.isOpen || right.isOpen };
    }
    case 'union':
      return mergeAll((definition.options as unknown[]).map(typeOf));
    case 'optional':
    case 'nullable':
      return nullable(typeOf(definition.innerType));
    case 'default':
    case 'prefault':
    case 'catch':
    case 'readonly':
    case 'nonoptional':
      return typeOf(definition.innerType);
    case 'lazy':
      return typeOf((definition.getter as () => unknown)());
    case 'pipe':
      return typeOf(definition.out);
    default:
      return UNKNOWN;
  }
}

/** The columns of a schema's rows, but for those that go into folders. */
export function declaredColumns(schema: unknown, inFolders: readonly string[]): StoredType {
  const { items, rest } = definitionOf(schema) ?? { type: '' };
  if (Array.isArray(items) && items.length === 2 && !rest) {
    const fields = ['key', 'value'].map((name, at) => [name, declaredType(items[at])] as const);
    return { kind: 'struct', fields };
  }
  const type = declaredType(schema);
  if (type.kind === 'struct')
    return { ...type, fields: type.fields.filter(([name]) => !inFolders.includes(name)) };
  const isScalar = !/^(list|map|unknown)$/.test(type.kind);
  return isScalar ? { kind: 'struct', fields: [['value', type]] } : UNKNOWN;
}
