import type { Dice } from '../draw/dice.ts';
import { DAY, instantIn, instants, MINUTE, YEAR_0001, YEAR_9999 } from './instants.ts';
import type { Leaf } from './leaf.ts';

export interface TimestampFormat {
  readonly format: 'datetime' | 'date' | 'time';
  /** Digits of a second, or -1 for none and no seconds either. */
  readonly precision?: number | null;
  readonly offset?: boolean;
  readonly local?: boolean;
}

const OFFSETS = ['+01:00', '-05:00', '+05:30', '-03:30', '+14:00', '-12:00', '+00:00'];

function minutesOf(zone: string): number {
  const [hours, minutes] = zone.slice(1).split(':').map(Number);
  return zone.length > 1 ? (zone[0] === '-' ? -1 : 1) * (hours * 60 + minutes) : 0;
}

const zoneOf = (text: string): string => /(Z|[-+]\d\d:\d\d)?$/.exec(text)?.[0] ?? '';
const digitsOf = (text: string): number => /\.(\d+)/.exec(text)?.[1].length ?? 0;

/** Dates, times or both as ISO 8601 text. */
export function timestamps({ format, precision, offset, local }: TimestampFormat): Leaf<string> {
  // A day is kept free at each end, so that no offset carries an instant out of four-digit years.
  const [min, max] = offset || local ? [YEAR_0001 + DAY, YEAR_9999 - DAY] : [YEAR_0001, YEAR_9999];
  const inner = instants(min, max);
  const zones = ['Z', ...(offset ? OFFSETS : []), ...(local ? ['', '', ''] : [])];

  /** `clock` is what a clock in that zone shows. */
  const write = (clock: number, zone = 'Z', digits = clock % 1000 === 0 ? 0 : 3): string => {
    if (!(clock >= min && clock <= max)) return '';
    const [day, time, fraction] = new Date(clock).toISOString().split(/[T.Z]/);
    if (format === 'date') return day;
    const shown = precision ?? digits;
    const seconds = shown > 0 ? `${time}.${fraction.padEnd(shown, '0').slice(0, shown)}` : time;
    const text = shown < 0 ? time.slice(0, 5) : seconds;
    return format === 'time' ? text : `${day}T${text}${zone}`;
  };
  const inZone = (instant: number, zone: string): string =>
    write(instant + minutesOf(zone) * MINUTE, zone);
  const anyhow = (clock: number, dice: Dice): string =>
    write(
      clock,
      dice.pick(zones),
      dice.pick([3, 3, 0, 0, 1, 6, ...(format === 'time' ? [-1] : [])]),
    );
  const measure = (text: string): number =>
    instantIn(format === 'time' ? `1970-01-01T${text}` : text) ?? 0;
  const clockOf = (text: string): number => measure(text) + minutesOf(zoneOf(text)) * MINUTE;

  return {
    type: 'string',
    scale: { isTime: true, measure, valueAt: (instant) => write(instant) },
    plain: (dice) => anyhow(inner.plain(dice), dice),
    odd: (dice) => anyhow(inner.odd(dice), dice),
    edges: (dice) => inner.edges(dice).map((clock) => write(clock, dice.pick(zones))),
    around(literal, dice) {
      const { at, near } = inner.around(literal, dice);
      const asWritten = typeof literal.value === 'string' ? [literal.value] : [];
      const elsewhere = zones
        .slice(1, 3)
        .flatMap((zone) => [...at, ...near.slice(0, 2)].map((instant) => inZone(instant, zone)));
      const padded = at.map((instant) => write(instant, 'Z', 3));
      return {
        at: [...asWritten, ...at.map((instant) => write(instant))],
        near: [...near.map((instant) => write(instant)), ...padded, ...elsewhere],
      };
    },
    relatives(text) {
      const [clock, zone] = [clockOf(text), zoneOf(text)];
      return [
        ...zones.slice(0, 3).map((other) => inZone(measure(text), other)),
        write(clock, zone, digitsOf(text) === 3 ? 6 : 3),
        ...inner.relatives(clock).map((other) => write(other, zone)),
      ];
    },
    *smaller(text) {
      const [clock, zone, digits] = [clockOf(text), zoneOf(text), digitsOf(text)];
      const plainer = zones.slice(0, zones.includes(zone) ? zones.indexOf(zone) : undefined);
      const sameDigits = /(^|T)\d\d:\d\d(?!:)/.test(text) ? -1 : digits;
      for (const other of plainer) yield write(clock, other, sameDigits);
      if (digits > 0) yield write(clock, zone, 0);
      if (digits > 3) yield write(clock, zone, 3);
      for (const other of inner.smaller(clock))
        if (format !== 'time' || other < clock) yield write(other, zone, sameDigits);
    },
  };
}
