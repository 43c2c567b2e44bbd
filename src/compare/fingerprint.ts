import { scramble } from '../support/random.ts';
import { anatomyOf } from '../values/anatomy.ts';
import { hashText } from '../values/hash.ts';
import { type Field, type Fields, isObject, kindOf } from '../values/kinds.ts';
import { isAsymmetric, requiredFieldsOf } from './asymmetric.ts';
import type { Place } from './place.ts';

// A fingerprint is a hash that equal rows share. It only narrows the search: equality decides.

/** The parts of a value that a fingerprint leaves out, because they may match unequal values. */
export type Mask =
  | undefined
  | 'all'
  /** An instance that a plain object could describe in other terms than its parts. */
  | 'instance'
  | { readonly parts: Map<string | number, Mask> }
  /** Only these primitive fields count. */
  | { readonly only: readonly string[] };

export function maskOf(value: unknown, place: Place): Mask {
  if (isAsymmetric(value)) {
    const required = requiredFieldsOf(value);
    if (!required || kindOf(required) !== 'object') return 'all';
    const counts = ([name, field]: Field): boolean =>
      Object(field) !== field && !/^(\d+|key|value)$/.test(name) && !!place.field(name);
    return { only: Object.entries(required).flatMap((field) => (counts(field) ? field[0] : [])) };
  }
  if (!isObject(value)) return undefined;
  const kind = kindOf(value);
  if (kind === 'object' && isFlat(value)) return undefined;
  if (kind === 'sealed' || kind === 'instance') {
    const { atom, items, fields, hidden } = anatomyOf(value);
    if (kind === 'sealed' || atom !== undefined || items || hidden.length > 0) {
      const isMasked = (part: unknown): boolean => !!maskOf(part, place.member());
      const parts = [...(items ?? []), ...[...fields, ...hidden].map(([, part]) => part)];
      return parts.some(isMasked) ? 'all' : 'instance';
    }
  }
  if (kind === 'set' || kind === 'map' || (kind === 'array' && place.groups?.here)) {
    for (const member of value as Iterable<unknown>)
      if (maskOf(member, place.member())) return 'all';
    return undefined;
  }
  if (kind !== 'array' && kind !== 'object' && kind !== 'instance') return undefined;
  let parts: Map<string | number, Mask> | undefined;
  for (const part of kind === 'array' ? (value as unknown[]).keys() : Object.keys(value)) {
    const inner = (value as Fields)[part];
    if (typeof inner !== 'object' && typeof inner !== 'function') continue;
    const at = typeof part === 'number' ? place.item(part) : place.field(part);
    const mask = at && maskOf(inner, at);
    if (mask) parts = (parts ?? new Map()).set(part, mask);
  }
  return parts && { parts };
}

function isFlat(fields: object): boolean {
  for (const name in fields) {
    const type = typeof (fields as Fields)[name];
    if (type === 'object' || type === 'function') return false;
  }
  return true;
}

/** A mask that leaves out whatever either does. */
export function widen(left: Mask, right: Mask): Mask {
  if (!left || !right) return left ?? right;
  if (typeof left === 'string' || typeof right === 'string') return left === right ? left : 'all';
  if ('only' in left && 'only' in right) {
    return { only: left.only.filter((name) => right.only.includes(name)) };
  }
  if ('only' in left || 'only' in right) return 'all';
  const parts = new Map(left.parts);
  for (const [part, mask] of right.parts) parts.set(part, widen(parts.get(part), mask));
  return { parts };
}

/**
 * The mask for comparing received rows with some expected ones. Where an instance is expected, only
 * an instance can equal it, so it need not be left out.
 */
export function maskBetween(received: Mask, expected: Mask): Mask {
  if (expected === 'instance') return received === 'all' ? 'all' : 'instance';
  if (received === 'instance') return 'all';
  if (typeof received !== 'object' || !('parts' in received)) return widen(received, expected);
  if (expected && (expected === 'all' || !('parts' in expected))) return 'all';
  const parts = new Map(expected?.parts);
  for (const [part, mask] of received.parts) parts.set(part, maskBetween(mask, parts.get(part)));
  return { parts };
}

/** For expected rows of several shapes, of which only some may have an instance in a place. */
export function withoutInstances(mask: Mask): Mask {
  if (typeof mask !== 'object' || !('parts' in mask)) return mask === 'instance' ? 'all' : mask;
  return {
    parts: new Map([...mask.parts].map(([part, inner]) => [part, withoutInstances(inner)])),
  };
}

export function maskText(mask: Mask): string {
  if (typeof mask !== 'object') return mask ?? '';
  if ('only' in mask) return JSON.stringify(mask.only);
  let text = '';
  for (const [part, inner] of mask.parts)
    text += `${String(part).length}${typeof part}${part}(${maskText(inner)})`;
  return text;
}

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

function hashPrimitive(value: unknown): number {
  if (typeof value === 'string') return hashText(value) | 0;
  if (typeof value === 'boolean') return value ? 5 : 6;
  if (typeof value !== 'number') return Object(value) === value ? 1 : hashText(String(value)) | 0;
  if (Number.isNaN(value)) return 2;
  // Adding 0 turns -0 into 0.
  float[0] = value + 0;
  return scramble(scramble(halves[0]) ^ halves[1]) | 0;
}

const hashLeaf = (value: unknown, looseNumbers: boolean): number =>
  looseNumbers && typeof value === 'number' ? 3 : hashPrimitive(value);

/** With `isLoose`, or in a field with a tolerance, all numbers have one fingerprint. */
export function fingerprint(value: unknown, place: Place, mask: Mask, isLoose: boolean): number {
  if (mask === 'all') return 0;
  const looseNumbers = isLoose || !!place.slack;
  if (mask === 'instance') return fingerprintOfInstance(value, place, looseNumbers);
  if (mask && 'only' in mask) return fingerprintOfFields(value, place, mask.only, looseNumbers);
  if (!isObject(value)) return hashLeaf(value, looseNumbers);
  const kind = kindOf(value);
  let hash = 0;
  if (kind === 'set' || kind === 'map' || (kind === 'array' && place.groups?.here)) {
    for (const member of value as Iterable<unknown>) {
      hash = (hash + scramble(fingerprint(member, place.member(), undefined, looseNumbers))) | 0;
    }
  } else if (kind === 'array') {
    const items = value as unknown[];
    for (let position = 0; position < items.length; position++) {
      const at = place.item(position);
      if (at)
        hash =
          scramble(hash + 1) ^
          fingerprint(items[position], at, mask?.parts.get(position), looseNumbers);
    }
  } else if (kind === 'object' || kind === 'instance') {
    for (const name in value) {
      const at = place.field(name);
      if (!at || at.isOptional || (kind === 'instance' && !Object.hasOwn(value, name))) continue;
      const part = (value as Fields)[name];
      const field =
        mask || isObject(part)
          ? fingerprint(part, at, mask?.parts.get(name), looseNumbers)
          : hashLeaf(part, looseNumbers || !!at.slack);
      hash = (hash + scramble(field ^ name.length ^ (name.charCodeAt(0) << 8))) | 0;
    }
  } else if (kind === 'date') hash = place.slack ? 4 : hashPrimitive((value as Date).getTime());
  else if (kind === 'bytes' && !looseNumbers && Symbol.iterator in value) {
    for (const item of value as Uint8Array) hash = scramble(hash + 1) ^ hashPrimitive(item);
  }
  return hash;
}

function fingerprintOfFields(
  value: unknown,
  place: Place,
  names: readonly string[],
  looseNumbers: boolean,
): number {
  const fields = isAsymmetric(value) ? requiredFieldsOf(value) : value;
  let hash = 0;
  for (const name of names) {
    const field = (fields as Fields)?.[name];
    const isLoose = looseNumbers || place.field(name)?.slack;
    hash = scramble(hash + 1) ^ hashLeaf(field, !!isLoose);
  }
  return hash;
}

function fingerprintOfInstance(value: unknown, place: Place, looseNumbers: boolean): number {
  if (!isObject(value)) return 0;
  const { atom, items = [], fields, hidden } = anatomyOf(value);
  let hash = hashPrimitive(atom);
  const add = (part: unknown, at: Place | null): void => {
    if (at && !at.isOptional)
      hash = (hash + scramble(fingerprint(part, at, undefined, looseNumbers))) | 0;
  };
  for (const item of items) add(item, place.member());
  for (const [name, part] of [...fields, ...hidden]) add(part, place.part(name));
  return hash;
}
