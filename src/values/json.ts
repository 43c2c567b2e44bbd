import { formatValue } from './format.ts';
import { bytesOf, isObject, kindOf } from './kinds.ts';
import { stateOf } from './state.ts';

const MAX_DEPTH = 1000;

/**
 * A value as JSON, where `JSON.stringify` would throw or lose data: a bigint is its digits, a Set or
 * typed array an array, a Map an array of entries, and NaN and the infinities are strings.
 */
export function toJson(value: unknown): string {
  const write = (given: unknown, depth: number): string | undefined => {
    if (typeof given === 'bigint') return String(given);
    if (typeof given === 'number' && !Number.isFinite(given)) return `"${given}"`;
    // Written out in digits, it would be read back as a bigint.
    if (Number.isInteger(given) && !Number.isSafeInteger(given))
      return (given as number).toExponential();
    if (!isObject(given)) return JSON.stringify(given);
    if (depth > MAX_DEPTH) {
      throw new TypeError(
        `Cannot write ${formatValue(value)} as JSON: it is cyclic, or nested more than ${MAX_DEPTH} deep.`,
      );
    }
    const kind = kindOf(given);
    const { toJSON } = given as { toJSON?: unknown };
    if (kind !== 'bytes' && typeof toJSON === 'function')
      return write(toJSON.call(given), depth + 1);
    if (kind === 'regexp') return JSON.stringify(String(given));
    if (kind === 'array' || kind === 'map' || kind === 'set' || kind === 'bytes') {
      const items = Symbol.iterator in given ? (given as Iterable<unknown>) : bytesOf(given);
      return `[${Array.from(items, (item) => write(item, depth + 1) ?? 'null').join(',')}]`;
    }
    let fields = '';
    for (const [name, field] of stateOf(given)) {
      const text = write(field, depth + 1);
      if (text !== undefined) fields += `${fields ? ',' : ''}${JSON.stringify(name)}:${text}`;
    }
    return `{${fields}}`;
  };
  return write(value, 0) ?? 'null';
}
