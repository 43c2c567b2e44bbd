import { nonFinite } from '../cells/numbers.ts';
import { folderTextOf } from './names.ts';

// Some programs write a folder's field into the files too, and each spells the folder in its own way.

const ISO_DATE = /^\d{4}-\d\d-\d\d/;
const TIME_OF_DAY = /^(\d\d:\d\d:\d\d)(?:\.(\d*?)0*)?$/;
const FLOAT32_DIGITS = [1, 2, 3, 4, 5, 6, 7, 8, 9];

function instantOf(text: string): number {
  if (!ISO_DATE.test(text)) return Number.NaN;
  if (text.length === 10) return Date.parse(text);
  const full = text.replace(' ', 'T').replace(/[+-]\d\d$/, '$&:00');
  return Date.parse(/(Z|[+-]\d\d:?\d\d)$/.test(full) ? full : `${full}Z`);
}

function isSameTimeOfDay(a: string, b: string): boolean {
  const [left, right] = [a, b].map((text) => TIME_OF_DAY.exec(text)?.slice(1).join('.'));
  return left !== undefined && left === right;
}

function isSameNumber(stored: number, text: string): boolean {
  const number = nonFinite(text) ?? Number(text);
  if (Number.isNaN(stored)) return Number.isNaN(nonFinite(text));
  if (number === stored) return true;
  // A 32-bit float is written with no more digits than tell it from the next.
  return (
    /[.e]/i.test(text) &&
    Math.fround(number) === stored &&
    FLOAT32_DIGITS.some((digits) => Number(stored.toPrecision(digits)) === number)
  );
}

/** Whether a value in a file is the one that its folder names. */
export function agrees(stored: unknown, text: string | null): boolean {
  const own = folderTextOf(stored);
  if (own === text || (stored === '' && text === '')) return true;
  if (!own || !text) return false;
  if (typeof stored === 'number') return isSameNumber(stored, text);
  if (typeof stored === 'bigint') return own === text.replace(/^(-?)0+(?=\d)|\.0*$/g, '$1');
  if (typeof stored === 'boolean') return own === text.toLowerCase();
  return isSameTimeOfDay(own, text) || instantOf(own) === instantOf(text);
}
