import { scramble } from '../support/random.ts';
import { portableKeyText } from './key-text.ts';

const PYTHON_HASH_MODULUS = 2n ** 61n - 1n;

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
  return hashText(portableKeyText(key)) % count;
}

/** Like `%`, but never negative. */
export function remainder(integer: number, count: number): number {
  const rest = integer % count;
  return rest < 0 ? rest + count : Math.abs(rest);
}

/** An unsigned 32-bit hash (FNV-1a, scrambled). */
export function hashText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return scramble(hash);
}
