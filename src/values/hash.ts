import { scramble } from '../support/random.ts';
import { type FieldLayout, fieldLayoutOf } from './field-layout.ts';
import { portableKeyText } from './key-text.ts';
import { type Fields, isBareDate, isBareList } from './kinds.ts';

const PYTHON_HASH_MODULUS = 2n ** 61n - 1n;
const FNV_START = 0x811c9dc5 | 0;
const MAX_DEPTH = 12;

/** A key's partition: PySpark's for integers, booleans and null, and stable for all other keys. */
export function hashPartition(key: unknown, count: number): number {
  if (typeof key === 'string') return hashText(key) % count;
  // Python keeps a hash of -1 for errors.
  if (Number.isSafeInteger(key)) return remainder(key === -1 ? -2 : (key as number), count);
  if (typeof key === 'bigint' || Number.isInteger(key)) {
    const hash = BigInt(key as bigint | number) % PYTHON_HASH_MODULUS;
    return remainder(Number((hash === -1n ? -2n : hash) % BigInt(count)), count);
  }
  if (key === null || typeof key === 'boolean') return Number(key) % count;
  return hashKey(key) % count;
}

/** Like `%`, but never negative. */
export function remainder(integer: number, count: number): number {
  const rest = integer % count;
  return rest < 0 ? rest + count : Math.abs(rest);
}

/** An unsigned 32-bit hash (FNV-1a, scrambled). */
export function hashText(text: string): number {
  return scramble(withText(FNV_START, text));
}

/** The hash of a key's portable text. Ordinary keys are hashed piece by piece, without joining it. */
export function hashKey(key: unknown): number {
  const hash = withKey(FNV_START, key, 0);
  return hash === undefined ? hashText(portableKeyText(key)) : scramble(hash);
}

function withKey(start: number, key: unknown, depth: number): number | undefined {
  if (typeof key === 'string')
    return withText(withText(withText(start, String(key.length)), '"'), key);
  if (typeof key === 'number' || typeof key === 'boolean' || key === null || key === undefined)
    return withText(start, String(key));
  if (typeof key !== 'object' || depth > MAX_DEPTH) return undefined;
  if (Array.isArray(key))
    return key.constructor === Array && isBareList(key) ? withList(start, key, depth) : undefined;
  if (isBareDate(key))
    return withText(withText(withText(start, 'date('), String(key.getTime())), ')');
  const layout = fieldLayoutOf(key);
  return layout && withRecord(start, key as Fields, layout, depth);
}

function withList(start: number, items: readonly unknown[], depth: number): number | undefined {
  let hash = withText(start, '[');
  for (let at = 0; at < items.length; at++) {
    const next = withKey(hash, items[at], depth + 1);
    if (next === undefined) return next;
    hash = withText(next, ',');
  }
  return withText(hash, ']');
}

function withRecord(
  start: number,
  record: Fields,
  { type, names, labels, order }: FieldLayout,
  depth: number,
): number | undefined {
  let hash = withText(start, type === '' ? '{' : 'class{');
  for (let at = 0; at < order.length; at++) {
    const next = withKey(withText(hash, labels[order[at]]), record[names[order[at]]], depth + 1);
    if (next === undefined) return next;
    hash = withText(next, at + 1 < order.length ? ',' : '}');
  }
  return hash;
}

function withText(start: number, text: string): number {
  let hash = start;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return hash;
}
