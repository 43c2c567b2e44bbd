import { scramble } from '../support/random.ts';
import { hashText } from '../values/hash.ts';
import { type Fields, isObject, kindOf } from '../values/kinds.ts';
import { isAsymmetric, requiredFieldsOf } from './asymmetric.ts';
import type { Place } from './place.ts';

// A fingerprint is a hash that equal rows share. It only narrows the search: equality decides.

/** The parts of a value that a fingerprint leaves out, because they may match unequal values. */
export type Mask =
  | undefined
  | 'all'
  | { readonly parts: Map<string | number, Mask> }
  /** Only these primitive fields count. */
  | { readonly only: readonly string[] };

/** Masks asymmetric matchers, and sealed instances, which plain objects of other fields may match. */
export function maskOf(value: unknown, place: Place): Mask {
  if (isAsymmetric(value)) {
    const required = requiredFieldsOf(value);
    if (!required) return 'all';
    const entries = Object.entries(required);
    return { only: entries.flatMap(([name, field]) => (Object(field) === field ? [] : [name])) };
  }
  if (!isObject(value)) return undefined;
  const kind = kindOf(value);
  if (kind === 'object' && isFlat(value)) return undefined;
  if (kind === 'sealed') return 'all';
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
  if (left === 'all' || right === 'all') return 'all';
  if ('only' in left && 'only' in right) {
    return { only: left.only.filter((name) => right.only.includes(name)) };
  }
  if ('only' in left || 'only' in right) return 'all';
  const parts = new Map(left.parts);
  for (const [part, mask] of right.parts) parts.set(part, widen(parts.get(part), mask));
  return { parts };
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
  if (typeof value !== 'number') return Object(value) === value ? 1 : hashText(String(value)) | 0;
  if (Number.isNaN(value)) return 2;
  // Adding 0 turns -0 into 0.
  float[0] = value + 0;
  return scramble(scramble(halves[0]) ^ halves[1]) | 0;
}

/** With `looseNumbers`, all numbers have one fingerprint. */
export function fingerprint(
  value: unknown,
  place: Place,
  mask: Mask,
  looseNumbers: boolean,
): number {
  if (mask === 'all') return 0;
  if (mask && 'only' in mask) return fingerprintOfFields(value, mask.only);
  if (!isObject(value)) return looseNumbers && typeof value === 'number' ? 3 : hashPrimitive(value);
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
      if (!at || (kind === 'instance' && !Object.hasOwn(value, name))) continue;
      const field = fingerprint((value as Fields)[name], at, mask?.parts.get(name), looseNumbers);
      hash = (hash + scramble(field ^ name.length ^ (name.charCodeAt(0) << 8))) | 0;
    }
  } else if (kind === 'date') hash = hashPrimitive((value as Date).getTime());
  else if (kind === 'bytes' && !looseNumbers && Symbol.iterator in value) {
    for (const item of value as Uint8Array) hash = scramble(hash + 1) ^ hashPrimitive(item);
  }
  return hash;
}

function fingerprintOfFields(value: unknown, names: readonly string[]): number {
  const fields = isAsymmetric(value) ? requiredFieldsOf(value) : value;
  let hash = 0;
  for (const name of names) hash = scramble(hash + 1) ^ hashPrimitive((fields as Fields)?.[name]);
  return hash;
}
