import { anatomyOf } from './anatomy.ts';
import { formatValue } from './format.ts';
import { classNameOf, type Fields, kindOf } from './kinds.ts';
import { isStoredAsItLooks, ownsField, storedFieldsOf } from './stored-fields.ts';
import { charactersOf, TextSink } from './text-sink.ts';

const MAX_DEPTH = 1000;
const UNESCAPED = charactersOf(/[ !#-[\]-~]/);
const [QUOTE, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN, CLOSE] = Buffer.from('",:[]{}');

// Each of these is given the whole value, to show it in an error.

function writeText(text: string, sink: TextSink): void {
  sink.byte(QUOTE);
  if (sink.textOf(UNESCAPED, text)) sink.byte(QUOTE);
  else {
    sink.length--;
    sink.text(JSON.stringify(text));
  }
}

/** Says whether JSON has a form for the value. If not, nothing is written. */
function write(given: unknown, sink: TextSink, depth: number, whole: unknown): boolean {
  if (typeof given === 'string') writeText(given, sink);
  else if (typeof given === 'number') {
    if (Math.abs(given) <= Number.MAX_SAFE_INTEGER) sink.number(given);
    // Written out in digits, it would be read back as a bigint.
    else sink.text(Number.isFinite(given) ? given.toExponential() : `"${given}"`);
  } else if (typeof given === 'bigint' || typeof given === 'boolean' || given === null)
    sink.text(`${given}`);
  else if (typeof given === 'object') return writeObject(given, sink, depth + 1, whole);
  else {
    const text: string | undefined = JSON.stringify(given);
    if (text === undefined) return false;
    sink.text(text);
  }
  return true;
}

/** `depth` is that of its parts. */
function writeObject(given: object, sink: TextSink, depth: number, whole: unknown): boolean {
  if (depth > MAX_DEPTH + 1) {
    throw new TypeError(
      `Cannot write ${formatValue(whole)} as JSON: it is cyclic, or nested more than ${MAX_DEPTH} deep.`,
    );
  }
  const { toJSON } = given as { toJSON?: unknown };
  if (typeof toJSON === 'function' && kindOf(given) !== 'bytes')
    return write(toJSON.call(given), sink, depth, whole);
  if (Array.isArray(given)) return writeItems(given, sink, depth, whole);
  const start = sink.length;
  if (isStoredAsItLooks(given)) {
    let hasFields = false;
    for (const name in given) {
      if (!ownsField.call(given, name)) continue;
      hasFields = true;
      writeField(name, (given as Fields)[name], start, sink, depth, whole);
    }
    if (hasFields || kindOf(given) === 'object') return close(start, sink);
  }
  if (kindOf(given) === 'regexp') return write(String(given), sink, depth, whole);
  const { items, hidden, atom, isUnreadable } = anatomyOf(given);
  if (isUnreadable) {
    throw new TypeError(
      `Cannot write ${formatValue(whole)} as JSON: the state of a ${classNameOf(given)} cannot be read.`,
    );
  }
  if (items) return writeItems(items, sink, depth, whole);
  const stored = storedFieldsOf(given);
  if (stored.length === 0 && atom !== undefined) return write(atom, sink, depth, whole);
  for (const [name, field] of stored.length > 0 ? stored : hidden)
    writeField(name, field, start, sink, depth, whole);
  return close(start, sink);
}

/** `start` is where its object starts. The first field opens that. */
function writeField(
  name: string,
  field: unknown,
  start: number,
  sink: TextSink,
  depth: number,
  whole: unknown,
): void {
  const { length, surplus } = sink;
  sink.byte(length === start ? OPEN : COMMA);
  writeText(name, sink);
  sink.byte(COLON);
  if (!write(field, sink, depth, whole)) [sink.length, sink.surplus] = [length, surplus];
}

function close(start: number, sink: TextSink): true {
  if (sink.length === start) sink.byte(OPEN);
  sink.byte(CLOSE);
  return true;
}

function writeItems(items: Iterable<unknown>, sink: TextSink, depth: number, whole: unknown): true {
  sink.byte(OPEN_LIST);
  const start = sink.length;
  for (const item of items) {
    if (sink.length > start) sink.byte(COMMA);
    if (!write(item, sink, depth, whole)) sink.text('null');
  }
  sink.byte(CLOSE_LIST);
  return true;
}

export function writeJson(value: unknown, sink: TextSink): void {
  if (!write(value, sink, 0, value)) sink.text('null');
}

const LARGEST_KEPT = 64 * 1024;
/** Missing while it is in use, since a `toJSON` may come here again. */
let spare: TextSink | undefined = new TextSink();

/**
 * A value as JSON, where `JSON.stringify` would throw or lose data: a bigint is its digits, a Set or
 * typed array an array, a Map an array of entries, and NaN and the infinities are strings.
 */
export function toJson(value: unknown): string {
  const sink = spare ?? new TextSink();
  spare = undefined;
  sink.length = sink.surplus = 0;
  writeJson(value, sink);
  spare = sink.length <= LARGEST_KEPT ? sink : new TextSink();
  return sink.toString();
}
