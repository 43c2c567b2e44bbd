import { types } from 'node:util';
import { formatPath } from '../../support/checks/schema.ts';
import { anatomyOf } from '../../values/anatomy.ts';
import { formatValue } from '../../values/format.ts';
import {
  bytesOf,
  classNameOf,
  type Fields,
  isObject,
  kindOf,
  setField,
} from '../../values/kinds.ts';
import {
  isStoredAsItLooks,
  ownsField,
  storedFieldsOf,
  valuesInOrder,
} from '../../values/stored-fields.ts';

/** A value that cannot be stored where it stands. Its path grows on the way out. */
export class Misfit extends Error {
  readonly path: (string | number)[] = [];

  /** As a sentence about the column. */
  get described(): string {
    const path = formatPath(this.path.length > 12 ? this.path.slice(0, 12) : this.path);
    return `${path ? `the column ${path}` : 'the row'} ${this.message}`;
  }
}

export function inside(step: string | number, error: unknown): unknown {
  if (error instanceof Misfit) error.path.unshift(step);
  return error;
}

export function misfit(holds: string, value: unknown): Misfit {
  return new Misfit(`holds ${holds}, so it cannot take ${formatValue(value, 60)}.`);
}

export const isStruct = (value: unknown): value is Fields =>
  isObject(value) && kindOf(value) === 'object';

/**
 * The top of a value as one of: null, a boolean, number, bigint or string, a Date, a Uint8Array,
 * an array, a Map or a plain object. An instance is what it is in saved JSON.
 */
export function plain(value: unknown): unknown {
  // Kept this short, it is inlined into the loops over fields.
  return typeof value === 'string' || typeof value === 'number' ? value : plainOther(value);
}

function plainOther(value: unknown): unknown {
  if (typeof value === 'function' || typeof value === 'symbol')
    throw new Misfit(`holds a ${typeof value}, which cannot be stored.`);
  if (!isObject(value)) return value ?? null;
  switch (kindOf(value)) {
    case 'object':
    case 'array':
    case 'map':
      return value;
    case 'date':
      if (Number.isNaN(+value)) throw new Misfit('holds an invalid Date, which cannot be stored.');
      return value;
    case 'set':
      return [...(value as Set<unknown>)];
    case 'regexp':
      return String(value);
    case 'bytes':
      if (types.isUint8Array(value)) return value;
      return types.isTypedArray(value) ? [...value] : bytesOf(value);
    default:
      return plainInstance(value);
  }
}

function plainInstance(value: object): unknown {
  const { toJSON } = value as { toJSON?: unknown };
  const json: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value;
  if (!isObject(json) || (json !== value && !/^(instance|sealed)$/.test(kindOf(json))))
    return plain(json);
  if (isStoredAsItLooks(json)) {
    const visible: Fields = {};
    let hasFields = false;
    for (const name in json) {
      if (!ownsField.call(json, name)) continue;
      setField(visible, name, (json as Fields)[name]);
      hasFields = true;
    }
    if (hasFields) return visible;
  }
  const { items, hidden, atom, isUnreadable } = anatomyOf(json);
  if (isUnreadable) throw new Misfit(`holds a ${classNameOf(json)}, whose state cannot be read.`);
  if (items) return Array.from(items);
  const fields = storedFieldsOf(json);
  if (fields.length === 0 && atom !== undefined) return atom;
  return Object.fromEntries(fields.length > 0 ? fields : hidden);
}

/** A row as columns, which are named as in CSV where it has no fields. */
export function asColumns(row: unknown): Fields {
  if (isStruct(row)) return row;
  const value = plain(row);
  if (isStruct(value)) return value;
  if (!Array.isArray(row)) return { value };
  if (row.length === 2) return { key: row[0], value: row[1] };
  return Object.fromEntries(Array.from(row, (cell, at) => [`_c${at}`, cell]));
}

export const fieldOf = (fields: Fields, name: string): unknown =>
  Object.hasOwn(fields, name) ? fields[name] : undefined;

/** Gives these fields of a plain object, which may have no others. */
export function structReader(names: readonly string[]): (value: unknown) => unknown[] {
  const known = new Set(names);
  function byName(struct: Fields): unknown[] {
    for (const name of Object.keys(struct)) {
      if (known.has(name) || struct[name] === undefined) continue;
      throw inside(
        name,
        new Misfit(`does not exist. Those that do are ${formatValue([...known])}.`),
      );
    }
    return names.map((name) => fieldOf(struct, name));
  }
  return (value) => {
    if (!isStruct(value)) throw misfit('objects', value);
    return valuesInOrder(value, names) ?? byName(value);
  };
}

export function asList(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw misfit('lists', value);
}

export function asEntries(value: unknown): (readonly [unknown, unknown])[] {
  if (types.isMap(value)) return [...(value as Map<unknown, unknown>)];
  if (isStruct(value)) return Object.entries(value);
  throw misfit('maps', value);
}
