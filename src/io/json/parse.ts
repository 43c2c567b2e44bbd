import { BadCell } from '../cells/convention.ts';

const MAX_JSON_DEPTH = 400;

// Written without counts such as `{16}`, it lets V8 skip ahead, and takes a tenth of the time.
const NEEDS_CARE = new RegExp(`${'\\d'.repeat(16)}|\\d[eE]\\+?\\d\\d\\d|NaN|Infinity`);
const NON_FINITE = /NaN|-?Infinity/y;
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

/** Checks the depth, and wraps each number that `JSON.parse` would round or refuse in a string behind `marker`. */
function prepared(text: string, marker: string): string {
  let result = '';
  let copied = 0;
  let depth = 0;
  const wrap = (at: number, word: string): number => {
    // As a key it would become valid by its quotes.
    if (/^\s*:/.test(text.slice(at + word.length, at + word.length + 80))) return at;
    result += `${text.slice(copied, at)}"${marker}${word}"`;
    copied = at + word.length;
    return copied - 1;
  };
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      at = endOfString(text, at);
      if (at < 0) break;
    } else if (character === '[' || character === '{') {
      if (++depth > MAX_JSON_DEPTH)
        throw new BadCell(`the JSON is nested deeper than the limit of ${MAX_JSON_DEPTH}.`);
    } else if (character === ']' || character === '}') depth--;
    else if (character === 'N' || character === 'I' || text.startsWith('-I', at)) {
      NON_FINITE.lastIndex = at;
      const [word] = NON_FINITE.exec(text) ?? [];
      if (word) at = wrap(at, word);
    } else if (character === '-' || (character >= '0' && character <= '9')) {
      NUMBER.lastIndex = at;
      const [digits = '-', fraction, exponent] = NUMBER.exec(text) ?? [];
      if (fraction || exponent) {
        if (!Number.isFinite(Number(digits)))
          throw new BadCell(`${digits.slice(0, 40)} is too large for a number.`);
      } else if (
        digits.length > 15 &&
        !Number.isSafeInteger(Number(digits)) &&
        !/^-?0/.test(digits)
      )
        wrap(at, digits);
      at += digits.length - 1;
    }
  }
  return result + text.slice(copied);
}

function mayBeTooDeep(text: string): boolean {
  if (text.length <= 2 * MAX_JSON_DEPTH) return false;
  let count = 0;
  for (const bracket of '[{') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1))
      if (++count > MAX_JSON_DEPTH) return true;
  }
  return false;
}

/** Like `JSON.parse`, but an integer too large for a number becomes a bigint, and Python's bare NaN is read. */
export function parseJson(text: string): unknown {
  if (mayBeTooDeep(text) || NEEDS_CARE.test(text)) return parsedWithCare(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw notJson(text, error);
  }
}

function notJson(text: string, error: unknown): BadCell {
  return new BadCell(`this is not valid JSON: ${faultIn(text) ?? (error as Error).message}`);
}

function parsedWithCare(text: string): unknown {
  const marker = `number ${Math.random()} `;
  const marked = prepared(text, marker);
  try {
    if (marked.length === text.length) return JSON.parse(text);
    return JSON.parse(marked, (_, item) => {
      if (typeof item !== 'string' || !item.startsWith(marker)) return item;
      const word = item.slice(marker.length);
      return /\d$/.test(word) ? BigInt(word) : Number(word);
    });
  } catch (error) {
    throw notJson(text, error);
  }
}

/** The parser's complaint about the text as the user has it. */
function faultIn(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
