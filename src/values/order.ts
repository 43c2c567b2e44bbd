import { anatomyOf } from './anatomy.ts';
import { formatValue } from './format.ts';
import { isSameKey } from './key-text.ts';
import { bytesOf, isObject, kindOf } from './kinds.ts';
import { compareNumbers, naturalOrder } from './natural-order.ts';

const MAX_SORT_KEY_DEPTH = 500;

/** Orders two sort keys as Python would. Throws where they have no order. */
export function compareKeys(left: unknown, right: unknown): number {
  const order = compare(left, right, 0);
  if (!Number.isNaN(order)) return order;
  throw new TypeError(
    `Cannot order the keys ${formatValue(left)} and ${formatValue(right)}. Sort keys must be of ` +
      'one type (numbers, strings, dates, decimals, or arrays of them), and not null, NaN or cyclic.',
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

function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

/** NaN where the two have no order. */
function compare(left: unknown, right: unknown, depth: number): number {
  if (isNumeric(left)) return isNumeric(right) ? compareNumbers(left, right) : Number.NaN;
  if (typeof left !== typeof right) return Number.NaN;
  if (typeof left === 'string') return compareText(left, right as string);
  if (typeof left === 'boolean') return Number(left) - Number(right);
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
    case 'instance':
    case 'sealed': {
      const order = naturalOrder(left, right);
      if (!Number.isNaN(order)) return order;
      const [one, other] = [anatomyOf(left), anatomyOf(right)];
      return one.items && other.items && !one.isUnordered && !other.isUnordered
        ? compareItems(one.items, other.items, depth + 1)
        : Number.NaN;
    }
    default:
      return Number.NaN;
  }
}

function compareItems(left: ArrayLike<unknown>, right: ArrayLike<unknown>, depth: number): number {
  const length = Math.min(left.length, right.length);
  for (let index = 0; index < length; index++) {
    const order = compare(left[index], right[index], depth);
    // As in Python, equal items need no order: [null, 1] comes before [null, 2].
    if (Number.isNaN(order) && isSameKey(left[index], right[index])) continue;
    if (order !== 0) return order;
  }
  return left.length - right.length;
}
