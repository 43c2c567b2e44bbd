import { anatomyOf } from './anatomy.ts';
import { tryReading } from './classes.ts';
import type { Fields } from './kinds.ts';

const ORDER_METHODS = ['comparedTo', 'cmp', 'compareTo', 'compare'];
const DECIMAL = /^([+-]?)(\d+)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const HEX_ID = /^[\da-f-]{24,}$/;

/** The one number that an instance says it is, as a date, a duration or a decimal does. */
export function numberBehind(value: object): number | bigint | string | undefined {
  const { valueOf: primitive, toNumber, toJSON } = value as Fields;
  const given = tryReading(value, primitive)?.value;
  if (typeof given === 'number' || typeof given === 'bigint') return given;
  if (typeof given === 'string') return DECIMAL.test(given) ? given : undefined;
  if (typeof toNumber === 'function') return Number(tryReading(value, toNumber)?.value);
  if ((value as Fields)._bsontype !== 'Decimal128') return undefined;
  return (tryReading(value, toJSON)?.value as { $numberDecimal: string } | undefined)
    ?.$numberDecimal;
}

/** Orders decimals that are written out, without rounding them to floats. */
function compareDecimals(left: string, right: string): number {
  // Rounding never turns an order round, so only a tie needs a closer look.
  if (Number(left) !== Number(right)) return Number(left) - Number(right);
  const [one, other] = [left, right].map((text) => {
    const [, sign = '', whole = '0', fraction = '', exponent = 0] = DECIMAL.exec(text) ?? [];
    return { digits: BigInt(sign + whole + fraction), scale: Number(exponent) - fraction.length };
  });
  const least = Math.min(one.scale, other.scale);
  const scaled = ({ digits, scale }: typeof one): bigint => digits * 10n ** BigInt(scale - least);
  return Math.sign(Number(scaled(one) - scaled(other)));
}

export function compareNumbers(left: number | bigint, right: number | bigint): number {
  if (left < right) return -1;
  if (left > right) return 1;
  return left >= right ? 0 : Number.NaN;
}

/** The order that their class gives two instances, or NaN if it gives none. */
export function naturalOrder(left: object, right: object): number {
  if (Object.getPrototypeOf(left) !== Object.getPrototypeOf(right)) return Number.NaN;
  const type = left.constructor as unknown as Fields | undefined;
  const method = ORDER_METHODS.map((name) => (left as Fields)[name]).find(
    (found) => typeof found === 'function',
  );
  if (typeof type?.compare === 'function' || method) {
    const order: unknown = method
      ? method.call(left, right)
      : (type as { compare(left: object, right: object): unknown }).compare(left, right);
    return typeof order === 'number' ? order : Number.NaN;
  }
  const [one, other] = [numberBehind(left), numberBehind(right)];
  if (one !== undefined && other !== undefined) {
    return typeof one === 'string' || typeof other === 'string'
      ? compareDecimals(String(one), String(other))
      : compareNumbers(one, other);
  }
  // ObjectIds and UUIDs are ordered by their bytes.
  const [id, otherId] = [left, right].map((value) => String(anatomyOf(value).atom));
  if (!HEX_ID.test(id) || !HEX_ID.test(otherId) || id.length !== otherId.length) return Number.NaN;
  return Number(id > otherId) - Number(id < otherId);
}
