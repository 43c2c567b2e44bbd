import { formatValue } from '../../values/format.ts';
import { toJson } from '../../values/json.ts';
import { isPair } from '../../values/kinds.ts';
import { abandon, isAsyncIterable, isThenable } from '../../values/promises.ts';

/** The row that an operation is working on, for the error if it fails. */
export interface Cursor {
  row: unknown;
}

/** Passes on what a user's function returned, unless it is a promise. */
export function settled<T>(result: T): T {
  if (!isThenable(result)) return result;
  abandon(result);
  throw new TypeError(
    'the function returned a promise. For async work use mapAsync, mapPartitionsAsync or ' +
      'foreachPartitionAsync.',
  );
}

export function asPair(row: unknown): [unknown, unknown] {
  if (isPair(row)) return row;
  throw new TypeError(
    `it needs [key, value] pairs, but got ${formatValue(row)}. Make pairs first, with keyBy or map.`,
  );
}

export function asNumber(row: unknown): number {
  if (typeof row === 'number') return row;
  throw new TypeError(`it needs numbers, but got ${formatValue(row)}.`);
}

export function asIterable(result: unknown): Iterable<unknown> {
  if (typeof (result as Iterable<unknown>)?.[Symbol.iterator] === 'function') {
    return result as Iterable<unknown>;
  }
  settled(result);
  throw new TypeError(
    isAsyncIterable(result)
      ? 'the function returned an async iterable. For async work use mapPartitionsAsync or mapAsync.'
      : `the function must return an array or another iterable, not ${formatValue(result)}.`,
  );
}

/** A row as a line of text: a string as it is, anything else as JSON. */
export function asLine(row: unknown): string {
  return typeof row === 'string' ? row : toJson(row);
}
