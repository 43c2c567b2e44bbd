import { isUtf8 } from 'node:buffer';
import { types } from 'node:util';
import { isObject } from '../../values/kinds.ts';
import type { Long } from '../compression/cursor.ts';
import { areDistinct } from './map-keys.ts';
import { DAY, isText, type Meaning, TICKS_PER_MILLISECOND, type Unit } from './meaning.ts';

const LAST_TIME = 8.64e15;
const FIRST_GREGORIAN_DAY = Date.UTC(1582, 9, 15);
const FIRST_TRUSTED_TIME = Date.UTC(1900, 0, 1);

/** Stands in a row for a value that cannot be given exactly. Such a row is a bad row. */
export class BadValue {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }

  toJSON(): string {
    return '?';
  }
}

export type FromBytes = (bytes: Buffer, start: number, end: number) => unknown;

/** Whether Spark wrote a file's days in the Julian calendar, as it did before version `since`. */
export function hasOldCalendar(
  notes: ReadonlyMap<string, string>,
  flag = 'legacyDateTime',
  since = 3,
): boolean {
  const version = Number.parseFloat(notes.get('org.apache.spark.version') ?? '');
  return notes.has(`org.apache.spark.${flag}`) || version < since;
}

function floorDivided(value: Long, divisor: number): number {
  if (typeof value === 'number') {
    // A quotient just below a whole number would be rounded up to it.
    const rest = value % divisor;
    return (value - rest) / divisor - (rest < 0 ? 1 : 0);
  }
  return Number(value / BigInt(divisor) - (value % BigInt(divisor) < 0n ? 1n : 0n));
}

function decimalText(unscaled: Long, scale: number): string {
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

function float16(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const size =
    exponent === 31
      ? fraction
        ? Number.NaN
        : Number.POSITIVE_INFINITY
      : (exponent ? 1024 + fraction : fraction) * 2 ** (Math.max(exponent, 1) - 25);
  return bits >> 15 ? -size : size;
}

/** Makes values of stored integers and bytes. */
export class Decoding {
  /** Set once it has made a `BadValue`, so that rows need be searched for those only then. */
  hasFailed = false;
  readonly #isOldCalendar: boolean;

  constructor(isOldCalendar: boolean) {
    this.#isOldCalendar = isOldCalendar;
  }

  fail(reason: string): BadValue {
    this.hasFailed = true;
    return new BadValue(reason);
  }

  date(time: number, isOldCalendar = this.#isOldCalendar, trusted = FIRST_TRUSTED_TIME): unknown {
    if (Math.abs(time) > LAST_TIME) return this.fail('the time is beyond the range of a Date.');
    if (!isOldCalendar || time >= trusted) return new Date(time);
    return this.fail(
      `it is before ${new Date(trusted).getUTCFullYear()}, and Spark wrote it in its legacy calendar. ` +
        'Have Spark 3 or later read the file and write it again.',
    );
  }

  /** Nothing, if integers cannot have this meaning. */
  fromInteger(meaning: Meaning | undefined, bits: 32 | 64): ((value: Long) => unknown) | undefined {
    switch (meaning?.kind) {
      case undefined:
      case 'null':
        return (value) => value;
      case 'integer':
        if (meaning.isSigned) return (value) => value;
        if (bits === 32) return (value) => (value as number) >>> 0;
        return (value) => (value < 0 ? BigInt.asUintN(64, BigInt(value)) : value);
      case 'decimal':
        return (value) => decimalText(value, meaning.scale);
      case 'date':
        return (days) => this.date(Number(days) * DAY, undefined, FIRST_GREGORIAN_DAY);
      case 'timestamp': {
        const ticks = TICKS_PER_MILLISECOND[meaning.unit];
        return (value) => this.date(floorDivided(value, ticks));
      }
      case 'time':
        return (value) => this.#timeOfDay(Number(value), meaning.unit);
      default:
        return undefined;
    }
  }

  /** Nothing, if bytes cannot have this meaning. `length` is given where it is fixed. */
  fromBytes(meaning: Meaning | undefined, length?: number): FromBytes | undefined {
    if (isText(meaning)) return (bytes, start, end) => this.text(bytes, start, end);
    switch (meaning?.kind) {
      case undefined:
      case 'null':
      case 'bson':
        return (bytes, start, end) => new Uint8Array(bytes.subarray(start, end));
      case 'decimal':
        return (bytes, start, end) => {
          if (end === start) return this.fail('the decimal has no digits.');
          const unscaled =
            end - start <= 6
              ? bytes.readIntBE(start, end - start)
              : BigInt.asIntN(8 * (end - start), BigInt(`0x${bytes.toString('hex', start, end)}`));
          return decimalText(unscaled, meaning.scale);
        };
      case 'uuid':
        if (length !== 16) return undefined;
        return (bytes, start, end) =>
          bytes.toString('hex', start, end).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
      case 'float16':
        return length === 2 ? (bytes, start) => float16(bytes.readUInt16LE(start)) : undefined;
      default:
        return undefined;
    }
  }

  text(bytes: Buffer, start: number, end: number): string | BadValue {
    const text = bytes.toString('utf8', start, end);
    const isValid = !text.includes('\ufffd') || isUtf8(bytes.subarray(start, end));
    return isValid ? text : this.fail('the text is not valid UTF-8.');
  }

  /** A Map holds a key once, so a second would lose a value. */
  mapOf(entries: readonly (readonly [unknown, unknown])[]): unknown {
    const map = new Map(entries);
    // A key that is bad has a reason of its own.
    const objects = [...map.keys()].filter((key) => isObject(key) && !(key instanceof BadValue));
    if (map.size === entries.length && areDistinct(objects)) return map;
    const note = types.isDate(objects[0]) ? ', to the millisecond' : '';
    return this.fail(`the map holds a key twice${note}.`);
  }

  #timeOfDay(ticks: number, unit: Unit): unknown {
    const perSecond = 1000 * TICKS_PER_MILLISECOND[unit];
    const seconds = Math.floor(ticks / perSecond);
    if (seconds < 0 || seconds >= DAY / 1000) return this.fail('the time is not within a day.');
    const fraction = String(perSecond + (ticks % perSecond)).slice(1);
    return `${new Date(1000 * seconds).toISOString().slice(11, 20)}${fraction}`;
  }
}
