import { inside, Misfit } from './plain.ts';

/**
 * The type of a column that is yet to be written, as plain data. `none` has seen no value so far.
 * `wide` is an integer that a double would round. `unknown` is where a schema leaves it to the rows.
 */
export type StoredType = { readonly isRequired?: boolean } & (
  | { readonly kind: Scalar | 'none' | 'unknown' }
  | { readonly kind: 'list'; readonly item: StoredType }
  | { readonly kind: 'map'; readonly key: StoredType; readonly value: StoredType }
  | StructType
);

export type Scalar =
  'boolean' | 'int' | 'long' | 'wide' | 'double' | 'string' | 'bytes' | 'date' | 'timestamp';

export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly (readonly [name: string, type: StoredType])[];
  /** Whether the rows may add fields. */
  readonly isOpen?: boolean;
}

export const NONE: StoredType = { kind: 'none' };
export const UNKNOWN: StoredType = { kind: 'unknown' };

const WORDS: Readonly<Record<StoredType['kind'], string>> = {
  none: 'nulls',
  unknown: 'any values',
  boolean: 'booleans',
  int: 'numbers',
  long: 'numbers',
  wide: 'integers past 2 ** 53',
  double: 'floating-point numbers',
  string: 'text',
  bytes: 'bytes',
  date: 'days',
  timestamp: 'Dates',
  list: 'lists',
  map: 'Maps',
  struct: 'objects',
};

/** Each of these kinds holds all values of those before it. */
const WIDENINGS = [
  ['int', 'long', 'wide'],
  ['int', 'long', 'double'],
  ['date', 'string'],
];

export const nullable = (type: StoredType): StoredType => ({ ...type, isRequired: false });

function mergedAt(step: string | number, a: StoredType, b: StoredType): StoredType {
  try {
    return merged(a, b);
  } catch (error) {
    throw inside(step, error);
  }
}

/** A type for the values of both. Throws a Misfit if there is none. */
export function merged(a: StoredType, b: StoredType): StoredType {
  if (a.kind === 'unknown' || b.kind === 'unknown') return UNKNOWN;
  const isRequired = a.isRequired === true && b.isRequired === true;
  if (a.kind === 'none' || b.kind === 'none') return { ...(a.kind === 'none' ? b : a), isRequired };
  if (a.kind === 'list' && b.kind === 'list')
    return { kind: 'list', item: mergedAt(0, a.item, b.item), isRequired };
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [mergedAt('key', a.key, b.key), mergedAt('value', a.value, b.value)];
    return { kind: 'map', key, value, isRequired };
  }
  if (a.kind === 'struct' && b.kind === 'struct') {
    const [left, right] = [new Map(a.fields), new Map(b.fields)];
    const fields = [...new Set([...left.keys(), ...right.keys()])].map(
      (name) => [name, mergedAt(name, left.get(name) ?? NONE, right.get(name) ?? NONE)] as const,
    );
    return { kind: 'struct', fields, isOpen: a.isOpen || b.isOpen, isRequired };
  }
  if (a.kind === b.kind) return { ...a, isRequired };
  const kinds = WIDENINGS.find((kinds) => kinds.includes(a.kind) && kinds.includes(b.kind));
  if (kinds) return { ...(kinds.indexOf(a.kind) > kinds.indexOf(b.kind) ? a : b), isRequired };
  throw new Misfit(`holds both ${WORDS[a.kind]} and ${WORDS[b.kind]}, but can have only one type.`);
}

/** Whether the rows must be seen before the type is known. */
export function hasGaps(type: StoredType): boolean {
  if (type.kind === 'list') return hasGaps(type.item);
  if (type.kind === 'map') return hasGaps(type.key) || hasGaps(type.value);
  if (type.kind === 'struct') return !!type.isOpen || type.fields.some(([, one]) => hasGaps(one));
  return type.kind === 'unknown';
}

/** A declared type, with what was seen in the rows in its gaps. */
export function filled(declared: StoredType, seen: StoredType): StoredType {
  switch (declared.kind) {
    case 'unknown':
      return seen;
    case 'list':
      return { ...declared, item: filled(declared.item, seen.kind === 'list' ? seen.item : NONE) };
    case 'map': {
      const { key, value } = seen.kind === 'map' ? seen : { key: NONE, value: NONE };
      return { ...declared, key: filled(declared.key, key), value: filled(declared.value, value) };
    }
    case 'struct': {
      const found = new Map(seen.kind === 'struct' ? seen.fields : []);
      const fields = new Map(
        declared.fields.map(([name, type]) => [name, filled(type, found.get(name) ?? NONE)]),
      );
      for (const [name, type] of found) if (!fields.has(name)) fields.set(name, type);
      return { ...declared, fields: [...fields], isOpen: false };
    }
    default:
      return declared;
  }
}
