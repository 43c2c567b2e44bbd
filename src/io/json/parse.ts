import { BadCell } from '../cells/convention.ts';

const MAX_JSON_DEPTH = 400;

const MAY_LOSE_DIGITS = /\d{16}|\d[eE]\+?\d{3}/;
const NUMBER = /-?\d+(\.\d+)?([eE][-+]?\d+)?/y;

/** The position of the quote that closes the string which opens at `start`, or -1. */
function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let slashes = 0;
    while (text[at - slashes - 1] === '\\') slashes++;
    if (slashes % 2 === 0) return at;
  }
  return -1;
}

/** Checks the depth, and wraps each integer that a number would round in a string behind `marker`. */
function prepared(text: string, marker: string): string {
  let result = '';
  let copied = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      at = endOfString(text, at);
      if (at < 0) break;
    } else if (character === '[' || character === '{') {
      if (++depth > MAX_JSON_DEPTH)
        throw new BadCell(`the JSON is nested deeper than the limit of ${MAX_JSON_DEPTH}.`);
    } else if (character === ']' || character === '}') depth--;
    else if (character === '-' || (character >= '0' && character <= '9')) {
      NUMBER.lastIndex = at;
      const [digits = '-', fraction, exponent] = NUMBER.exec(text) ?? [];
      if (fraction || exponent) {
        if (!Number.isFinite(Number(digits)))
          throw new BadCell(`${digits.slice(0, 40)} is too large for a number.`);
      } else if (digits.length > 15 && !Number.isSafeInteger(Number(digits))) {
        result += `${text.slice(copied, at)}"${marker}${digits}"`;
        copied = at + digits.length;
      }
      at += digits.length - 1;
    }
  }
  return result + text.slice(copied);
}

/** Like `JSON.parse`, but an integer too large for a number becomes a bigint. */
export function parseJson(text: string): unknown {
  const needsCare = text.length > 2 * MAX_JSON_DEPTH || MAY_LOSE_DIGITS.test(text);
  const marker = needsCare ? `bigint ${Math.random()} ` : '';
  const marked = needsCare ? prepared(text, marker) : text;
  try {
    const value: unknown = JSON.parse(text);
    if (marked.length === text.length) return value;
    return JSON.parse(marked, (_, item) =>
      typeof item === 'string' && item.startsWith(marker)
        ? BigInt(item.slice(marker.length))
        : item,
    );
  } catch (error) {
    throw new BadCell(`this is not valid JSON: ${(error as Error).message}`);
  }
}
