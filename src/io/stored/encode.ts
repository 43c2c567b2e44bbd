import { types } from 'node:util';
import { type Long, narrowed } from '../compression/cursor.ts';
import { isWellFormed } from '../text/well-formed.ts';
import { DAY, isText, type Meaning, TICKS_PER_MILLISECOND, type Unit } from './meaning.ts';
import { Misfit, misfit } from './plain.ts';

// Makes stored integers and bytes of plain values. Each is exact, or throws a Misfit.

const DECIMAL = /^(-?)(\d+)(?:\.(\d+))?(?:e([-+]?\d{1,3}))?$/i;
const TIME_OF_DAY = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d+))?$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export function asBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw misfit('booleans', value);
}

export function asText(value: unknown): string {
  if (typeof value !== 'string') throw misfit('text', value);
  if (isWellFormed(value)) return value;
  throw new Misfit('holds half of a surrogate pair, which UTF-8 cannot store.');
}

export function asDouble(value: unknown): number {
  const number = typeof value === 'bigint' ? narrowed(value) : value;
  if (typeof number === 'number') return number;
  throw misfit('floating-point numbers', value);
}

export function asFloat(value: unknown): number {
  const number = asDouble(value);
  if (Object.is(Math.fround(number), number)) return number;
  throw misfit('32-bit floating-point numbers', value);
}

/** Gives an integer back if it has at most this many bits. */
function ranged(bits: number, isSigned: boolean): (value: Long) => Long | undefined {
  const end = 2 ** (isSigned ? bits - 1 : bits);
  const least = isSigned ? -end : 0;
  return (value) => (value >= least && value < end ? value : undefined);
}

function unscaled(value: unknown, precision: number, scale: number): bigint | undefined {
  const parts = typeof value === 'object' ? null : DECIMAL.exec(String(value));
  if (!parts) return undefined;
  const [, sign, whole, fraction = '', exponent = 0] = parts;
  const shift = scale - fraction.length + Number(exponent);
  const [digits, power] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift < 0 && digits % power !== 0n) return undefined;
  const size = shift < 0 ? digits / power : digits * power;
  return size < 10n ** BigInt(precision) ? (sign ? -size : size) : undefined;
}

/** From a Date at midnight in UTC, or its day as text. */
function days(value: unknown): number | undefined {
  const date = typeof value === 'string' ? new Date(value) : value;
  if (!types.isDate(date) || +date % DAY !== 0) return undefined;
  return date === value || date.toISOString().split('T')[0] === value ? +date / DAY : undefined;
}

function ticksSince1970(value: unknown, unit: Unit): Long | undefined {
  if (!types.isDate(value)) return undefined;
  const ticks = +value * TICKS_PER_MILLISECOND[unit];
  return Number.isSafeInteger(ticks) ? ticks : BigInt(+value) * BigInt(TICKS_PER_MILLISECOND[unit]);
}

function ticksOfDay(value: unknown, unit: Unit): number | undefined {
  const parts = typeof value === 'string' && TIME_OF_DAY.exec(value);
  if (!parts) return undefined;
  const [, hours, minutes, seconds, fraction = ''] = parts;
  const places = String(1000 * TICKS_PER_MILLISECOND[unit]).length - 1;
  if (/[^0]/.test(fraction.slice(places))) return undefined;
  const whole = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
  return Number(`${whole}${fraction.padEnd(places, '0').slice(0, places)}`);
}

function orMisfit<Stored>(
  holds: string,
  convert: (value: unknown) => Stored | undefined,
): (value: unknown) => Stored {
  return (value) => {
    const stored = convert(value);
    if (stored === undefined) throw misfit(holds, value);
    return stored;
  };
}

/** For a column that takes no value but null. */
export const nothing = (holds: string): ((value: unknown) => never) =>
  orMisfit<never>(holds, () => undefined);

const decimals = ({ precision, scale }: Meaning & { kind: 'decimal' }): string =>
  `decimals of ${precision} digits, ${scale} of them after the point`;

export function toInteger(meaning: Meaning | undefined, bits: number): (value: unknown) => Long {
  const stored = (holds: string, convert: (value: unknown) => Long | undefined) => {
    const within = ranged(bits, true);
    return orMisfit(holds, (value) => {
      const integer = convert(value);
      return integer === undefined ? undefined : within(integer);
    });
  };
  switch (meaning?.kind) {
    case undefined:
    case 'integer': {
      const { bits: size, isSigned } = meaning ?? { bits, isSigned: true };
      const within = ranged(size, isSigned);
      return orMisfit(`${isSigned ? '' : 'unsigned '}${size}-bit whole numbers`, (value) =>
        typeof value === 'bigint' || Number.isSafeInteger(value)
          ? within(value as Long)
          : undefined,
      );
    }
    case 'decimal':
      return stored(decimals(meaning), (value) =>
        unscaled(value, meaning.precision, meaning.scale),
      );
    case 'date':
      return stored('days, without a time', days);
    case 'timestamp':
      return stored(`timestamps in ${meaning.unit}`, (value) =>
        ticksSince1970(value, meaning.unit),
      );
    case 'time':
      return stored(`times of day in ${meaning.unit}`, (value) => ticksOfDay(value, meaning.unit));
    default:
      return nothing(meaning?.kind === 'null' ? 'only nulls' : 'a type that cannot be written');
  }
}

/** In two's complement, with the high byte first. */
function bytesOfInteger(value: bigint, length: number | undefined): Buffer | undefined {
  const needed = ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  const size = length ?? needed;
  if (size < needed) return undefined;
  return Buffer.from(
    BigInt.asUintN(8 * size, value)
      .toString(16)
      .padStart(2 * size, '0'),
    'hex',
  );
}

/** Text is left as it is, for whoever stores it as UTF-8. `length` is given where it is fixed. */
export function toBytes(
  meaning: Meaning | undefined,
  length?: number,
): (value: unknown) => Uint8Array | string {
  if (isText(meaning) && length === undefined) return asText;
  switch (meaning?.kind) {
    case undefined:
    case 'bson':
      return orMisfit(length === undefined ? 'bytes' : `runs of ${length} bytes`, (value) =>
        types.isUint8Array(value) && value.length === (length ?? value.length) ? value : undefined,
      );
    case 'decimal':
      return orMisfit(decimals(meaning), (value) => {
        const digits = unscaled(value, meaning.precision, meaning.scale);
        return digits === undefined ? undefined : bytesOfInteger(digits, length);
      });
    case 'uuid':
      return orMisfit('UUIDs in lower case', (value) =>
        typeof value === 'string' && UUID.test(value) && length === 16
          ? Buffer.from(value.replaceAll('-', ''), 'hex')
          : undefined,
      );
    default:
      return nothing(meaning?.kind === 'null' ? 'only nulls' : 'a type that cannot be written');
  }
}
