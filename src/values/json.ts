import { type Anatomy, anatomyOf } from './anatomy.ts';
import { formatValue } from './format.ts';
import { classNameOf, isObject, kindOf } from './kinds.ts';
import { storedFieldsOf } from './stored-fields.ts';

const MAX_DEPTH = 1000;
const PLAIN: Anatomy = { fields: [], hidden: [], asides: [] };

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
    const { items, hidden, atom, isUnreadable } = kind === 'object' ? PLAIN : anatomyOf(given);
    if (isUnreadable) {
      throw new TypeError(
        `Cannot write ${formatValue(value)} as JSON: the state of a ${classNameOf(given)} cannot be read.`,
      );
    }
    if (items)
      return `[${Array.from(items, (item) => write(item, depth + 1) ?? 'null').join(',')}]`;
    const stored = storedFieldsOf(given);
    if (stored.length === 0 && atom !== undefined) return write(atom, depth + 1);
    let fields = '';
    for (const [name, field] of stored.length > 0 ? stored : hidden) {
      const text = write(field, depth + 1);
      if (text !== undefined) fields += `${fields ? ',' : ''}${JSON.stringify(name)}:${text}`;
    }
    return `{${fields}}`;
  };
  return write(value, 0) ?? 'null';
}
