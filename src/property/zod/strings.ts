import { type Arbitrary, fc } from '../fast-check.ts';
import {
  CannotGenerate,
  type Check,
  checksOf,
  type Definition,
  lengthBounds,
} from './definition.ts';
import { dates } from './numbers.ts';

const AFFIXES = /^(starts_with|ends_with|includes|lowercase|uppercase)$/;

const matching = (pattern: RegExp): Arbitrary<string> => fc().stringMatching(pattern);
const bytes = (encoding: BufferEncoding): Arbitrary<string> =>
  fc()
    .uint8Array()
    .map((data) => Buffer.from(data).toString(encoding));

function timestamps({ precision }: Check): Arbitrary<string> {
  return dates({ type: 'date' }).map((date) => {
    const [seconds, fraction] = date.toISOString().slice(0, -1).split('.');
    if (typeof precision !== 'number') return `${seconds}.${fraction}`;
    return precision > 0
      ? `${seconds}.${fraction.padEnd(precision, '0').slice(0, precision)}`
      : seconds.slice(0, precision < 0 ? -3 : undefined);
  });
}

function tokens({ alg = 'HS256' }: Check): Arbitrary<string> {
  const header = Buffer.from(JSON.stringify({ typ: 'JWT', alg })).toString('base64url');
  return fc()
    .tuple(bytes('base64url'), bytes('base64url'))
    .map((parts) => [header, ...parts].join('.'));
}

/** Formats whose own pattern fast-check cannot follow, or follows to few valid values. */
const FORMATS: Readonly<Record<string, (check: Check) => Arbitrary<string>>> = {
  email: () => matching(/^[a-z][a-z0-9]{0,7}(\.[a-z0-9]{1,5})?@[a-z]{1,8}\.(com|org|de)$/),
  url: () => matching(/^https?:\/\/[a-z]{1,8}\.(com|org)(\/[a-z0-9]{1,6}){0,2}(\?[a-z]=[0-9])?$/),
  hostname: () => matching(/^[a-z]{1,8}(\.[a-z]{2,5}){0,2}$/),
  uuid: ({ version }) =>
    fc().uuid(version ? { version: Number(String(version).slice(1)) as 4 } : {}),
  emoji: () => fc().string({ unit: fc().constantFrom('😀', '🎉', '🚀', '🐍'), minLength: 1 }),
  ipv4: () => fc().ipV4(),
  ipv6: () => matching(/^[0-9a-f]{1,4}(:[0-9a-f]{1,4}){7}$/),
  cidrv6: () => matching(/^[0-9a-f]{1,4}(:[0-9a-f]{1,4}){7}\/[1-9][0-9]?$/),
  base64: () => bytes('base64'),
  base64url: () => bytes('base64url'),
  e164: () => matching(/^\+[1-9][0-9]{6,13}$/),
  duration: () => matching(/^P([1-9]Y)?[1-9][0-9]?D(T[1-9]H)?$/),
  jwt: tokens,
  datetime: (check) => timestamps(check).map((text) => `${text}Z`),
  date: () => timestamps({}).map((text) => text.slice(0, 10)),
  time: (check) => timestamps(check).map((text) => text.slice(11)),
};

/** Flags and lookarounds are dropped, which fast-check cannot follow. The schema has the last word. */
function fromPattern({ source, unicode }: RegExp): Arbitrary<string> {
  const simpler = source.replace(
    /\(\?<?[=!](?:\\.|\[(?:\\.|[^\]\\])*\]|\((?:\\.|[^()\\])*\)|[^()\\[])*\)|(?<!\\)\\[bB]/g,
    '',
  );
  try {
    return matching(new RegExp(simpler, unicode ? 'u' : ''));
  } catch (error) {
    throw new CannotGenerate(
      `fast-check cannot follow the pattern /${source}/ (${(error as Error).message})`,
    );
  }
}

export function strings(def: Definition): Arbitrary<string> {
  const checks = checksOf(def);
  const formats = checks.filter(({ format }) => typeof format === 'string');
  const main = formats.find(({ format }) => !AFFIXES.test(format as string));
  if (main && Object.hasOwn(FORMATS, main.format as string))
    return FORMATS[main.format as string](main);
  if (main?.pattern) return fromPattern(main.pattern as RegExp);
  if (def.type === 'template_literal') return fromPattern(def.pattern as RegExp);

  const all = (field: string): string => checks.map((check) => check[field] ?? '').join('');
  const [before, after] = [all('prefix') + all('includes'), all('suffix')];
  const { min, max } = lengthBounds(def);
  const fixed = before.length + after.length;
  const lengths = {
    minLength: Math.max(0, min - fixed),
    maxLength: max === undefined ? undefined : Math.max(0, max - fixed),
  };
  const exotic = fc().string({ ...lengths, unit: fc().constantFrom(...'aZ0 _é日\n"\\') });
  const body = fc().oneof(
    { withCrossShrink: true },
    { arbitrary: fc().string(lengths), weight: 5 },
    exotic,
  );
  const hasCase = (name: string): boolean => formats.some(({ format }) => format === name);
  if (formats.length === 0) return body;
  return body.map(
    (text) =>
      before +
      (hasCase('lowercase')
        ? text.toLowerCase()
        : hasCase('uppercase')
          ? text.toUpperCase()
          : text) +
      after,
  );
}
