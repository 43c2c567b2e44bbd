import type { Dice } from '../draw/dice.ts';
import { type DatePart, isDate, type Literal } from '../literals/literal.ts';
import { integersTowards } from '../shrink/numbers.ts';
import { type Around, type Leaf, NOTHING } from './leaf.ts';

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
export const YEAR_0001 = -62_135_596_800_000;
export const YEAR_9999 = 253_402_300_799_999;
const YEAR = 365.25 * DAY;

const TIMES_OF_DAY = [0, DAY - 1, 12 * HOUR, 30 * MINUTE, DAY - 30 * MINUTE, DAY - SECOND];

/** Month and year ends, leap days, and the weeks in which years and clocks change. */
const DAYS = '01-01 01-31 02-28 02-29 03-01 03-10 03-31 04-30 09-09 10-27 12-30 12-31'.split(' ');

const FAMOUS = ['1969-12-31T23:59:59.999Z', '1999-12-31', '2000-02-29', '2021-01-03', '2100-03-01'];

/** The instant that a text such as `2024-03` or `2024-03-01 10:00` names, in UTC unless it says. */
export function instantIn(text: string): number | undefined {
  const [, year, month, day = '01', time = '00:00', zone = 'Z'] =
    /^(\d{4})[-/](\d\d)(?:[-/](\d\d))?(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+]\d\d:\d\d)?)?/.exec(
      text,
    ) ?? [];
  const instant = year ? Date.parse(`${year}-${month}-${day}T${time}${zone}`) : Number.NaN;
  return Number.isNaN(instant) ? undefined : instant;
}

export function withPart(instant: number, part: DatePart, value: number): number {
  const date = new Date(instant);
  if (part === 'Day') return instant + (value - date.getUTCDay()) * DAY;
  return date[`setUTC${part}`](value);
}

function startOfDay(instant: number): number {
  return Math.floor(instant / DAY) * DAY;
}

function aroundInstant(instant: number): Around<number> {
  const steps = [1, -1, 12 * HOUR, DAY - 1, DAY, -DAY, SECOND, -SECOND, -HOUR];
  return { at: [instant], near: steps.map((step) => instant + step) };
}

/** A number may be a time since 1970, a year, or a part of a date or a time of day. */
function aroundNumber(value: number, base: number): Around<number> {
  if (!Number.isInteger(value) || value < 0) return NOTHING;
  if (value >= 1e11) return aroundInstant(value);
  if (value >= 1e9) return aroundInstant(value * SECOND);
  if (value >= 1900 && value <= 2200) {
    const [start, end] = [Date.UTC(value, 0), Date.UTC(value + 1, 0)];
    return { at: [start], near: [end - 1, start - 1, end] };
  }
  if (value >= 60) return NOTHING;
  const year = new Date(base).getUTCFullYear();
  const hour = value <= 24 ? [0, -1, HOUR - 1].map((step) => base + value * HOUR + step) : [];
  const month = value <= 12 ? [Date.UTC(year, value - 1), Date.UTC(year, value)] : [];
  const day = value <= 31 ? [Date.UTC(year, 0, value)] : [];
  return { at: [], near: [...hour, ...day, ...month, base + value * MINUTE] };
}

/** Each part of the date in turn is set to that of `target`, and then the year moves towards it. */
function* plainerInstants(target: number, instant: number): Iterable<number> {
  if (instant === target) return;
  yield target;
  if (instant === target + DAY) return;
  yield target + DAY;
  for (const unit of [DAY, HOUR, MINUTE, SECOND]) yield Math.floor(instant / unit) * unit;
  const date = (): Date => new Date(instant);
  yield* [date().setUTCMonth(0), date().setUTCDate(1), date().setUTCHours(0)];
  const [goal, year] = [new Date(target).getUTCFullYear(), date().getUTCFullYear()];
  for (const nearer of integersTowards(goal, year)) {
    const moved = new Date(date().setUTCFullYear(nearer));
    if (moved.getUTCDate() === date().getUTCDate()) yield moved.getTime();
  }
}

/** Milliseconds since 1970, mostly within decades of today. */
export function instants(min: number, max: number): Leaf<number> {
  const clamp = (instant: number): number => Math.min(Math.max(instant, min), max);
  const centre = clamp(Date.UTC(2024, 5, 12));
  const everyday = (dice: Dice, reach: number): number =>
    dice.nextInt(clamp(centre - reach), clamp(centre + reach));
  const year = new Date(centre).getUTCFullYear();
  const onDay = (inYear: number, day: string): number => {
    const [month, date] = day.split('-').map(Number);
    return new Date(0).setUTCFullYear(inYear, month - 1, date);
  };
  return {
    type: 'number',
    allows: (instant) => instant >= min && instant <= max,
    plain: (dice) =>
      dice.chance(0.1)
        ? dice.nextInt(min, max)
        : everyday(dice, dice.pick([30 * YEAR, YEAR, 3 * DAY])),
    odd(dice) {
      const date = new Date(everyday(dice, 10 * YEAR));
      const day = dice.chance(0.5)
        ? date.setUTCDate(dice.pick([1, 0]))
        : onDay(date.getUTCFullYear(), dice.pick(DAYS));
      const time = dice.chance(0.6) ? dice.pick(TIMES_OF_DAY) : dice.nextInt(0, 23) * HOUR;
      return startOfDay(day) + time;
    },
    edges: () => [
      ...[min, max, 0, 2 ** 31 * SECOND, ...FAMOUS.map(Date.parse)],
      ...DAYS.flatMap((day) => [onDay(year, day), onDay(year, day) + DAY - 1]),
      ...[0, -4, 4].map((step) => onDay(year - (year % 4) + step, '02-29') + 12 * HOUR),
    ],
    around({ value, isLength }: Literal) {
      if (isDate(value)) return aroundInstant(value.getTime());
      if (typeof value === 'number')
        return isLength ? NOTHING : aroundNumber(value, startOfDay(centre));
      if (typeof value !== 'string') return NOTHING;
      if (/^\d{4}-?$/.test(value)) return aroundNumber(Number.parseInt(value, 10), centre);
      const today = new Date(centre).toISOString();
      const instant =
        instantIn(value) ??
        (/^T?\d\d:\d\d/.test(value)
          ? instantIn(today.slice(0, 11) + value.replace('T', ''))
          : undefined) ??
        (/^-?\d\d-\d\d$/.test(value) ? onDay(year, value.slice(-5)) : undefined);
      return instant === undefined ? NOTHING : aroundInstant(instant);
    },
    relatives(instant) {
      const date = new Date(instant);
      return [
        ...[1, SECOND, HOUR, DAY, -DAY, 7 * DAY].map((step) => instant + step),
        ...[startOfDay(instant), startOfDay(instant) + DAY - 1],
        new Date(instant).setUTCMonth(date.getUTCMonth() + 1),
        new Date(instant).setUTCFullYear(date.getUTCFullYear() + 1),
        // Day and month change places.
        new Date(instant).setUTCMonth(date.getUTCDate() - 1, date.getUTCMonth() + 1),
      ];
    },
    smaller: (instant) => plainerInstants(clamp(0), instant),
  };
}

export function dates(min: number, max: number): Leaf<Date> {
  const inner = instants(min, max);
  const dateAt = (instant: number): Date => new Date(instant);
  return {
    type: 'date',
    scale: { isTime: true, measure: Number, valueAt: dateAt },
    allows: (date) => date.getTime() >= min && date.getTime() <= max,
    plain: (dice) => dateAt(inner.plain(dice)),
    odd: (dice) => dateAt(inner.odd(dice)),
    edges: (dice) => inner.edges(dice).map(dateAt),
    around(literal, dice) {
      const { at, near } = inner.around(literal, dice);
      return { at: at.map(dateAt), near: near.map(dateAt) };
    },
    relatives: (date) => inner.relatives(date.getTime()).map(dateAt),
    smaller: (date) => Array.from(inner.smaller(date.getTime()), dateAt),
  };
}
