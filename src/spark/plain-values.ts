import { types } from 'node:util';
import { decodeRows } from '../values/decode.ts';
import { encodeRows, type References } from '../values/encode.ts';
import { formatValue } from '../values/format.ts';

/** Between a test and a job, which have no classes in common. An instance arrives as a plain object. */
const WITHOUT_CLASSES: References = {
  tokenFor(value, role) {
    if (role === 'prototype') return null;
    if (value instanceof URL || value instanceof URLSearchParams)
      return { type: value.constructor.name, text: String(value) };
    if (!types.isNativeError(value))
      throw new TypeError(`${formatValue(value)} cannot be passed to or from a job on Spark.`);
    return { name: value.name, message: value.message, stack: value.stack };
  },
  resolve(token) {
    if (token === null) return Object.prototype;
    const { type, text } = token as { type?: 'URL' | 'URLSearchParams'; text: string };
    return type ? new globalThis[type](text) : Object.assign(new Error(), token);
  },
};

export function encodePlain(value: unknown): string {
  return encodeRows([value], WITHOUT_CLASSES);
}

export function decodePlain(text: string): unknown {
  return decodeRows(text, WITHOUT_CLASSES)[0];
}
