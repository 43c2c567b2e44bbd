import { quote } from '../../values/format.ts';
import { BadCell, type Convention } from './convention.ts';

type Order = 'dmy' | 'mdy';
type Day = [year: number, month: number, day: number];

const ADVICE =
  "Say whether the day or the month comes first: { dateOrder: 'dmy' } or { dateOrder: 'mdy' }.";
const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const TIME =
  /(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)?$/i;

/** Two-digit years follow Excel: 30 to 99 are in the 1900s. */
function fullYear(digits: string): number {
  return Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 30 ? 2000 : 1900);
}

function monthNumber(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function dayOf(text: string, orders: Convention<Order>): Day | undefined {
  const iso = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$|^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (iso) return (iso[1] ? [iso[1], iso[3], iso[4]] : iso.slice(5)).map(Number) as Day;
  const words = text.replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, '');
  const dayFirst = /^(\d\d?)(?:st|nd|rd|th|\.)?[ -]([a-z]{3,})\.?,?[ -](\d{4}|\d\d)$/i.exec(words);
  if (dayFirst) return [fullYear(dayFirst[3]), monthNumber(dayFirst[2]), Number(dayFirst[1])];
  const monthFirst = /^([a-z]{3,})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})$/i.exec(words);
  if (monthFirst) return [Number(monthFirst[3]), monthNumber(monthFirst[1]), Number(monthFirst[2])];

  const numeric = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/.exec(text);
  if (!numeric) return undefined;
  const [first, second] = [Number(numeric[1]), Number(numeric[3])];
  let order: Order = first > 12 ? 'dmy' : 'mdy';
  if (first > 12 || second > 12) {
    if (
      Math.min(first, second) > 12 ||
      !orders.observe(order, numeric[2] === '.' && order === 'mdy')
    )
      return undefined;
  } else if (first !== second) {
    // Where dates are written with dots, the day comes first.
    order = orders.settle(text, ADVICE, numeric[2] === '.' ? 'dmy' : undefined);
  }
  return [fullYear(numeric[4]), ...(order === 'dmy' ? [second, first] : [first, second])] as Day;
}

/** As seconds, 1e11 is in the year 5138. As milliseconds, 1e13 is in 2286. */
const [LEAST_MILLISECONDS, MOST_MILLISECONDS] = [1e11, 1e13];
const COMPACT_TIME = /^(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?$/;

/** Milliseconds since 1970, as pandas writes dates, where the number can be in no other unit. */
export function fromEpoch(value: number | bigint): Date {
  const size = Math.abs(Number(value));
  if (size === 0 || (size >= LEAST_MILLISECONDS && size < MOST_MILLISECONDS))
    return new Date(Math.floor(Number(value)));
  if (!Number.isFinite(size)) throw new BadCell(`${value} is not a date.`);
  const [units, other] =
    size < LEAST_MILLISECONDS
      ? ['seconds or milliseconds', 'n * 1000 for seconds']
      : ['milliseconds or a finer unit', 'n / 1000 for microseconds'];
  throw new BadCell(
    `${value} could be ${units} since 1970. Say which in the schema: z.coerce.number().transform((n) => new Date(n)) for milliseconds, with ${other}.`,
  );
}

const ISO_IN_UTC = /^[1-9]\d{3}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z?)?$/;
const DAYS_IN_MONTH = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const pairAt = (text: string, at: number): number =>
  at < text.length - 1 ? 10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * 0x30 : 0;

/** Counts in years that start in March, so that a leap day comes last. `Date.UTC` is slower. */
function daysSince1970(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = (years >> 2) - Math.floor(years / 100) + Math.floor(years / 400);
  return 365 * years + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719_469;
}

/** What `toDate` gives for a date as programs write it. Nothing for other text, or for a leap day. */
export function isoDate(text: string): Date | undefined {
  if (!ISO_IN_UTC.test(text)) return undefined;
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  if (month > 12 || day < 1 || day > DAYS_IN_MONTH[month]) return undefined;
  const midnight = 86_400_000 * daysSince1970(100 * pairAt(text, 0) + pairAt(text, 2), month, day);
  const seconds = 3600 * pairAt(text, 11) + 60 * pairAt(text, 14) + pairAt(text, 17);
  const rest = text.length > 22 ? 10 * pairAt(text, 20) + text.charCodeAt(22) - 0x30 : 0;
  return new Date(midnight + 1000 * seconds + rest);
}

/** A date as people write it. With no zone it is in UTC, so that every machine reads it alike. */
export function toDate(text: string, orders: Convention<Order>): Date {
  if (/^-?\d{9,19}$/.test(text) && !COMPACT_TIME.test(text)) return fromEpoch(BigInt(text));
  const [
    time = '',
    hour = 0,
    minute = 0,
    second = 0,
    fraction = '',
    half,
    sign,
    zoneHours = 0,
    zoneMinutes = 0,
  ] = TIME.exec(text) ?? [];
  const [year, month, day] = dayOf(text.slice(0, text.length - time.length), orders) ?? [0, 0, 0];
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const isReal =
    date.getUTCMonth() === month - 1 &&
    Number(hour) <= (half ? 12 : 23) &&
    Number(minute) < 60 &&
    Number(second) < 60;
  if (!isReal) throw new BadCell(`${quote(text)} is not a date.`);
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  date.setUTCHours(
    hours,
    Number(minute) - zone,
    Number(second),
    Number(fraction.padEnd(3, '0').slice(0, 3)),
  );
  return date;
}
