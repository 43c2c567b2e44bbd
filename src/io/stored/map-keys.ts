import { types } from 'node:util';
import { bytesOf, isObject } from '../../values/kinds.ts';
import { plain } from './plain.ts';

/** Text that is the same for keys that a file holds alike, as 1 and 1n, or two Dates of one time. */
function identityOf(given: unknown): string {
  const key = plain(given);
  if (!isObject(key)) return typeof key === 'string' ? JSON.stringify(key) : String(key);
  if (types.isDate(key)) return `@${+key}`;
  if (types.isUint8Array(key)) return `#${bytesOf(key).toString('hex')}`;
  if (Array.isArray(key)) return `[${key.map(identityOf)}]`;
  const entries = types.isMap(key)
    ? [...key]
    : Object.entries(key).filter(([, field]) => field !== null && field !== undefined);
  return `{${entries.map(identityOf).sort()}}`;
}

/** Whether the keys of a map differ in value, where a Map would ask only for other objects. */
export function areDistinct(keys: readonly unknown[]): boolean {
  if (keys.length < 2) return true;
  const arePlain = keys.every((key) => typeof key === 'string');
  return new Set(arePlain ? keys : keys.map(identityOf)).size === keys.length;
}
