import { formatValue } from './format.ts';
import { bytesOf, isObject, kindOf } from './kinds.ts';

const MAX_SORT_KEY_DEPTH = 500;

/** Orders two sort keys as Python would. Throws where they have no order. */
export function compareKeys(left: unknown, right: unknown): number {
  const order = compare(left, right, 0);
  if (!Number.isNaN(order)) return order;
  throw new TypeError(
    `Cannot order the keys ${formatValue(left)} and ${formatValue(right)}. Sort keys must be of ` +
      'one type (numbers, strings, Dates, or arrays of them), and not null, NaN or cyclic.',
  );
}

/** By code point, where `<` goes by UTF-16 unit and puts emoji before U+E000 to U+FFFF. */
export function compareText(left: string, right: string): number {
  const length = Math.min(left.length, right.length);
  for (let index = 0; index < length; index++) {
    if (left.charCodeAt(index) !== right.charCodeAt(index)) {
      return unitRank(left.charCodeAt(index)) - unitRank(right.charCodeAt(index));
    }
  }
  return left.length - right.length;
}

function unitRank(unit: number): number {
  return unit >= 0xd800 && unit <= 0xdfff ? unit + 0x10000 : unit;
}

/** NaN where the two have no order. */
function compare(left: unknown, right: unknown, depth: number): number {
  if (typeof left !== typeof right) return Number.NaN;
  if (typeof left === 'string') return compareText(left, right as string);
  if (typeof left === 'number' || typeof left === 'bigint' || typeof left === 'boolean') {
    return left === right ? 0 : Number((left as number) - (right as number));
  }
  if (!isObject(left) || !isObject(right) || depth > MAX_SORT_KEY_DEPTH) return Number.NaN;
  switch (kindOf(left) === kindOf(right) && kindOf(left)) {
    case 'date':
      return (left as Date).getTime() - (right as Date).getTime();
    case 'bytes':
      return left.constructor.name === 'Buffer' || left.constructor.name === 'Uint8Array'
        ? Buffer.compare(bytesOf(left), bytesOf(right))
        : Number.NaN;
    case 'array':
      return compareItems(left as unknown[], right as unknown[], depth + 1);
    default:
      return Number.NaN;
  }
}

function compareItems(left: unknown[], right: unknown[], depth: number): number {
  const length = Math.min(left.length, right.length);
  for (let index = 0; index < length; index++) {
    // As in Python, equal items need no order: [null, 1] comes before [null, 2].
    if (left[index] === null && right[index] === null) continue;
    const order = compare(left[index], right[index], depth);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}
