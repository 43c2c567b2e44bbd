import type { Dice } from '../draw/dice.ts';
import { EMAILS, type Format, urls } from './addresses.ts';
import { patternOf } from './patterns.ts';
import { word } from './text.ts';

/** What a format was declared with, such as `{ format: 'uuid', version: 'v4' }`. */
type Settings = Readonly<Record<string, unknown>>;

const PADDING = 'abcxyzA1 .-';

/** Text for a pattern. Where the pattern leaves an end open, other text may stand there. */
export function matching(expression: RegExp, edges?: readonly string[]): Format {
  const pattern = patternOf(expression);
  const write: Format['write'] = (dice, oddness, length) => {
    const isOpen = pattern.isOpenAtStart || pattern.isOpenAtEnd;
    const text = pattern.write(dice, oddness, isOpen && dice.chance(0.5) ? undefined : length);
    if (!isOpen) return text;
    const spare = Math.max(0, (length ?? text.length + dice.nextInt(0, 4)) - text.length);
    const before = pattern.isOpenAtEnd ? dice.nextInt(0, pattern.isOpenAtStart ? spare : 0) : spare;
    return word(dice, before, PADDING) + text + word(dice, spare - before, PADDING);
  };
  return { write, edges };
}

function bytes(dice: Dice, encoding: BufferEncoding, length?: number): string {
  const count = length === undefined ? dice.nextInt(0, 12) : Math.floor((length * 3) / 4);
  return Buffer.from(Array.from({ length: count }, () => dice.next(8))).toString(encoding);
}

function uuids({ version }: Settings): Format {
  const digit = version ? String(version).slice(1) : '[1-8]';
  const pattern = patternOf(
    new RegExp(`[0-9a-f]{8}-[0-9a-f]{4}-${digit}[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}`),
  );
  return {
    write(dice, oddness) {
      const text = pattern.write(dice);
      return dice.chance(oddness) ? text.toUpperCase() : text;
    },
    edges: ['0', 'f'].map((fill) => [8, 4, 4, 4, 12].map((size) => fill.repeat(size)).join('-')),
  };
}

function tokens({ alg = 'HS256' }: Settings): Format {
  const encoded = (part: object): string => Buffer.from(JSON.stringify(part)).toString('base64url');
  return {
    write(dice, oddness) {
      const claims = { sub: word(dice, dice.nextInt(1, 8)), exp: dice.nextInt(0, 2 ** 31) };
      const payload = dice.chance(oddness) ? bytes(dice, 'base64url') : encoded(claims);
      return [encoded({ typ: 'JWT', alg }), payload, bytes(dice, 'base64url')].join('.');
    },
  };
}

const EMOJI = ['😀', '🎉', '🚀', '❤️', '👍🏽', '👩‍👧', '🇳🇴'];
const IPV6_EDGES = ['::', '::1', 'fe80::1', '2001:DB8::8:800', '::ffff:192.0.2.1'];

/** Formats that have no pattern, or one that leads to few valid or few everyday values. */
export const FORMATS: Readonly<Record<string, (settings: Settings) => Format>> = {
  email: () => EMAILS,
  url: ({ protocol, hostname }) => urls(protocol as RegExp, hostname as RegExp),
  hostname: () =>
    matching(/^[a-z]{1,8}(\.[a-z]{2,5}){0,2}$/, ['localhost', 'A-1.Example.COM', 'example.com.']),
  uuid: uuids,
  emoji: () => ({
    write: (dice) => Array.from({ length: dice.nextInt(1, 4) }, () => dice.pick(EMOJI)).join(''),
  }),
  ipv4: () => ({
    write: (dice, oddness) =>
      Array.from({ length: 4 }, () =>
        dice.chance(oddness) ? dice.pick([0, 1, 10, 100, 127, 128, 255]) : dice.next(8),
      ).join('.'),
    edges: ['0.0.0.0', '255.255.255.255', '127.0.0.1', '10.0.0.1', '172.16.0.1', '192.168.0.1'],
  }),
  ipv6: () => matching(/^[0-9a-f]{1,4}(:[0-9a-f]{1,4}){7}$/, IPV6_EDGES),
  cidrv6: () =>
    matching(/^[0-9a-f]{1,4}(:[0-9a-f]{1,4}){7}\/[1-9][0-9]?$/, ['::/0', '::1/128', 'fe80::/10']),
  base64: () => ({ write: (dice, _, length) => bytes(dice, 'base64', length), edges: ['+/+/'] }),
  base64url: () => ({
    write: (dice, _, length) => bytes(dice, 'base64url', length),
    edges: ['-_-_'],
  }),
  duration: () =>
    matching(/^P([1-9]Y)?([1-9]M)?[1-9][0-9]?D(T[1-9]H([1-5]?\dM)?)?$|^PT[1-9]\d?[HMS]$/, [
      ...['PT0S', 'P1W', 'P1M', 'PT1M', 'PT1.5S', 'PT36H', 'P1Y2M3DT4H5M6S'],
    ]),
  jwt: tokens,
  credit_card: () => ({
    write(dice) {
      const digits = [4, ...Array.from({ length: 14 }, () => dice.nextInt(0, 9))];
      const doubled = digits.map((digit, at) =>
        at % 2 ? digit : ((2 * digit) % 10) + Number(digit > 4),
      );
      return digits.join('') + ((10 - (doubled.reduce((sum, digit) => sum + digit) % 10)) % 10);
    },
  }),
};
