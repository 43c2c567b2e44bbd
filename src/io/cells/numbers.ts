import { quote } from '../../values/format.ts';
import { BadCell, type Convention } from './convention.ts';

type Mark = '.' | ',';

const ADVICE = "Say which mark is the decimal one: { decimal: '.' } or { decimal: ',' }.";
/** A number of this size can still have a half. */
const LARGE = 2 ** 51;
const WHOLE = /^-?\d+$/;
const DRESSED = /^([-+]?)\s?\p{Sc}?\s?([-+]?)([\d.,'’\s]*\d[.,]?)([eE][-+]?\d+)?\s?\p{Sc}?(-?)$/u;
const TWO_READINGS = /^[1-9]\d{0,2}[.,]\d{3}$/;

// Groups of three, or of two and then three as in India.
const WRITTEN_WITH: Readonly<Record<Mark, RegExp>> = {
  '.': /^(\d*|[1-9]\d{0,2}([,'’\s])(?:\d{2}\2)*\d{3}(?:\2\d{3})*)(\.\d*)?$/,
  ',': /^(\d*|[1-9]\d{0,2}([.'’\s])\d{3}(?:\2\d{3})*)(,\d*)?$/,
};

/**
 * A number as people write it, in the form that `Number` reads. `usualMark` is how to take `1.234`
 * when nothing shows otherwise.
 */
function plainDigits(text: string, marks: Convention<Mark>, usualMark: Mark | undefined): string {
  if (WHOLE.test(text)) return text;
  const signed = text.replace('\u2212', '-').replace(/^\((.*)\)$/, '-$1');
  const [, before = '', after = '', digits, exponent = '', trailing = ''] =
    DRESSED.exec(signed) ?? [];
  const sign = before + after + trailing;
  const readings = (['.', ','] as const).filter(
    (mark) => digits && WRITTEN_WITH[mark].test(digits),
  );
  if (readings.length === 0 || sign.length > 1)
    throw new BadCell(`${quote(text)} is not a number.`);
  let [mark] = readings;
  if (TWO_READINGS.test(digits) && !exponent)
    mark = marks.settle(text, ADVICE, digits.includes('.') ? usualMark : undefined);
  else if (exponent && digits.includes(',') && !digits.includes('.')) mark = ',';
  else if (readings.length === 1 && !marks.observe(mark, !!usualMark && mark !== usualMark)) {
    throw new BadCell(`${quote(text)} is not a number with the decimal mark that was given.`);
  }
  const [whole, fraction] = digits.split(mark);
  return `${sign === '-' ? '-' : ''}${whole.replace(/\D/g, '')}${fraction ? `.${fraction}` : ''}${exponent}`;
}

/** Up to this length, digits and their power of ten are exact, so that their quotient is rounded rightly. */
const LONGEST_BARE = 15;
const POWERS_OF_TEN = Array.from({ length: LONGEST_BARE }, (_, at) => Number(`1e${at}`));

/** What `toNumber` gives for short digits with at most a minus and a point. Nothing for other text. */
export function bareNumber(
  text: string,
  marks: Convention<Mark>,
  usualMark: '.' | undefined,
): number | undefined {
  const { length } = text;
  if (length === 0 || length > LONGEST_BARE) return undefined;
  const start = text.charCodeAt(0) === 0x2d ? 1 : 0;
  let digits = 0;
  let point = -1;
  for (let at = start; at < length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
    else if (digit === -2 && point < 0 && at > start) point = at;
    else return undefined;
  }
  if (point < 0) return start === 0 ? digits : length > 1 ? -digits : undefined;
  const places = length - 1 - point;
  if (places === 0) return undefined;
  const hasTwoReadings = places === 3 && point - start <= 3 && text[start] !== '0';
  const isDecimal = hasTwoReadings
    ? marks.settle(text, ADVICE, usualMark) === '.'
    : marks.observe('.', false);
  return isDecimal ? (start === 0 ? digits : -digits) / POWERS_OF_TEN[places] : undefined;
}

/** NaN and the infinities, as JavaScript, Java and Python write them. */
export function nonFinite(text: string): number | undefined {
  if (!/^[-+]?(nan|inf|infinity)$/i.test(text)) return undefined;
  return /nan/i.test(text) ? Number.NaN : text.startsWith('-') ? -Infinity : Infinity;
}

function hasFraction(digits: string): boolean {
  const [, whole = '', fraction = '', exponent = 0] =
    /(\d*)\.?(\d*)(?:e(.+))?$/i.exec(digits) ?? [];
  return /[1-9]/.test((whole + fraction).slice(Math.max(0, whole.length + Number(exponent))));
}

/** `accepts` says whether the schema takes a number. */
export function toNumber(
  text: string,
  marks: Convention<Mark>,
  usualMark: Mark | undefined,
  accepts: (number: number) => boolean,
): number {
  const digits = plainDigits(text, marks, usualMark);
  const number = Number(digits);
  if (Number.isSafeInteger(number)) {
    // Only so many digits, or so small a number, can be rounded to a whole one.
    const mayBeRounded = digits.length > 15 || (number === 0 && digits.length > 5);
    if (!mayBeRounded || !hasFraction(digits)) return number;
    const near = Math.max(-LARGE, Math.min(number, LARGE));
    if (!accepts(number) || accepts(near - 0.5) || accepts(near + 0.5)) return number;
    throw new BadCell(`${quote(text)} is not a whole number.`);
  }
  const [, whole] = /^(-?\d+)\.0+$/.exec(digits) ?? [];
  if (Number.isFinite(number) && (whole ? BigInt(whole) === BigInt(number) : !WHOLE.test(digits)))
    return number;
  throw new BadCell(
    `${quote(text)} is too large for a number to hold exactly. Use z.bigint() or z.string().`,
  );
}

export function toBigInt(
  text: string,
  marks: Convention<Mark>,
  usualMark: Mark | undefined,
): bigint {
  const digits = plainDigits(text, marks, usualMark).replace(/\.0*$/, '');
  if (WHOLE.test(digits)) return BigInt(digits);
  throw new BadCell(`${quote(text)} is not a whole number.`);
}
