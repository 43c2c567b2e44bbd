import type { Dice } from '../draw/dice.ts';
import { isDate, type Literal } from '../literals/literal.ts';
import { plainerTexts } from '../shrink/text.ts';
import { type Around, type Leaf, NOTHING } from './leaf.ts';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const PRINTABLE = Array.from({ length: 95 }, (_, at) => String.fromCharCode(32 + at)).join('');
const ALPHABETS = [LETTERS, LETTERS, PRINTABLE, PRINTABLE, `${LETTERS}ABCDE  `, '0123456789'];

/** Texts that matter as a whole, and some that hold many awkward characters at once. */
const EDGES = [
  ...['', ' ', 'a', 'A', '__proto__', 'constructor', 'null', '0', '007', '-1.50', '1e3'],
  ...[' a b  c ', 'a\tb\u00a0c\n', 'a\r\nb\nc\n\n', 'a\rb', '"a","b"', "O'Neil-Smith, Jr."],
  ...['a.b.c/d/e_f_g-h-i', 'a:b;c|d=e=f', '<a>&amp;</a>', '$& $1 %s 5% \\n\\', '(a+[b*?{^#'],
  ...['😀a👍🏽', 'a😀', 'Éé ñ ü', 'e\u0301', 'İß ½Σ', '日本語', 'Ab cD Ef'],
  ...['🎉 Zoë  "A." B, c/d-e ', " x_Y😀e\u0301;'ß'\r\n1,2 <&> 3.4.5", 'a-b😀É:c, d\te|f/g\\ $1%\n'],
  'The quick brown fox jumps over the lazy dog, 12 times. '.repeat(3),
];

// None is from U+E000 to U+FFFF, which Spark sorts before an emoji and JavaScript after it.
const FRAGMENTS = [
  ...' ,;:|./\\-_=+#@&%$*?"\'`<>()[]{}\t\n\r\u00a0\u200b\u2028\0',
  ...['  ', '\r\n', '..', '""', '$$', '%20', '0', '10', '9', '1,000', '.5', '0x1f', 'NaN'],
  ...['a', 'b', 'Z', 'ab', 'Ab', 'true', 'undefined', 'toString', 'length', 'hasOwnProperty'],
  ...['é', 'e\u0301', 'Ä', 'ß', 'İ', 'ı', 'я', 'א', '日', '²', '٣', '€', '’', '😀', '𝒳', '👩‍👧'],
];

/** A literal is taken for a length up to this, where the code is seen to use it as one. */
const MOST_TESTED_LENGTH = 10_000;
const MOST_GUESSED_LENGTH = 300;

export function lengthIn({ value, isLength }: Literal): number | undefined {
  const most = isLength ? MOST_TESTED_LENGTH : MOST_GUESSED_LENGTH;
  const length = typeof value === 'number' ? Math.abs(value) : Number.NaN;
  return Number.isInteger(length) && length <= most ? length : undefined;
}

export function word(dice: Dice, length: number, alphabet = LETTERS): string {
  let text = '';
  while (text.length < length) text += dice.pick(alphabet);
  return text;
}

/** All such texts start alike, so that cutting them makes them collide. */
export function filler(length: number, unit = LETTERS): string {
  return ''.padEnd(length, unit);
}

export function textRelatives(text: string): string[] {
  const [first = ''] = text;
  const stem = text.slice(0, (text.codePointAt(text.length - 2) ?? 0) > 0xffff ? -2 : -1);
  const [upper, lower] = [text.toUpperCase(), text.toLowerCase()];
  const decomposed = text.normalize('NFD');
  return [
    text === upper ? lower : upper,
    `${text} `,
    `${text}x`,
    first.toUpperCase() + lower.slice(first.toLowerCase().length),
    `x${text}`,
    ` ${text}`,
    decomposed === text ? text.normalize('NFC') : decomposed,
    stem + (text.endsWith('1') ? '2' : '1'),
    `0${text}`,
    stem,
    lower,
    `${text}0`,
  ];
}

export function textOf({ value }: Literal): string {
  return isDate(value) ? value.toISOString() : String(value);
}

function aroundText(text: string): Around<string> {
  const [otherCase, spaced, longer, ...others] = textRelatives(text);
  const within = [`a${text}b${text}c`, `a${text}b`, `a ${text} b`, text + text, `1${text}2`];
  // A separator matters inside a text, and a word as a whole.
  if (!/[\p{L}\d]/u.test(text))
    return { at: [text, within[0]], near: [...within, longer, ...others] };
  return { at: [text], near: [otherCase, spaced, longer, others[1], ...within, ...others] };
}

function aroundLength(length: number): Around<string> {
  const split = `${filler(length - 1)}😀z`;
  const others = [filler(length, 'é'), filler(length + 2, 'ab cd '), '😀'.repeat(length)];
  return {
    at: [filler(length)],
    near: [filler(length + 1), filler(length - 1), split, filler(2 * length + 1), ...others],
  };
}

/** Any text of at least `min` characters, and at most `max`. */
export function freeText(min: number, max: number | undefined): Leaf<string> {
  const most = max ?? Number.POSITIVE_INFINITY;
  const fitted = (text: string): string => {
    const cut = text.length > most ? text.slice(0, most).replace(/\p{Surrogate}$/u, '') : text;
    return cut.padEnd(min, 'a');
  };
  const plainest = [...new Set(['', 'a', 'b', 'c'].map(fitted))];
  return {
    type: 'string',
    plain: (dice) => word(dice, dice.nextInt(min, Math.min(most, min + 10)), dice.pick(ALPHABETS)),
    odd(dice) {
      if (dice.chance(0.12))
        return word(
          dice,
          dice.nextInt(min, Math.min(most, min + dice.pick([40, 80, 300]))),
          dice.pick(ALPHABETS),
        );
      let text = '';
      for (let left = dice.nextInt(1, 6); left > 0; left--)
        text += dice.chance(0.3) ? word(dice, 2) : dice.pick(FRAGMENTS);
      return fitted(text);
    },
    edges: () => EDGES.map(fitted),
    around(literal) {
      if (typeof literal.value === 'boolean') return NOTHING;
      const text = textOf(literal);
      if (typeof literal.value === 'string' || isDate(literal.value)) {
        const { at, near } = aroundText(text);
        const padded = [text.padEnd(min, 'a'), text.padStart(min, 'a')];
        return { at: [...at, ...padded], near };
      }
      const length = lengthIn(literal);
      if (length !== undefined && literal.isLength) return aroundLength(length);
      const lengths = length !== undefined && length > 2 ? [length, length + 1] : [];
      return { at: [], near: [text, ...lengths.map((one) => filler(one))] };
    },
    relatives: textRelatives,
    smaller: (text) => plainerTexts(text, plainest),
  };
}
