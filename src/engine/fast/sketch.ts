import type { UserFunction } from '../operations/definitions.ts';
import type { Shape } from './shape.ts';
import { type Entry, type Made, summaryOf, type Use } from './summary.ts';

/**
 * What is known of a value in a generated loop. It is a fresh object that nothing else holds, unless it
 * is `unknown` or has escaped. `own` is such an object, or a primitive, of no known shape. So is `data`,
 * which also has no getters or methods that reading it could run.
 */
export interface Sketch {
  readonly kind: Shape['kind'] | 'own' | 'data' | 'unknown';
  /** Of an `unknown` value: what it may be a part of. */
  readonly parts: readonly Sketch[];
  readonly names: readonly string[];
  readonly prototype?: object;
  /** Some code reaches it, so it has to be made. */
  isNeeded?: boolean;
  /** Code that may keep or change it has had it. */
  hasEscaped?: boolean;
}

const MOST_PARTS = 400;
const DATE_READERS = /^(get[A-Z]\w+|to\w*String|toJSON|valueOf)$/;

export function sketch(kind: Sketch['kind'], ...parts: Sketch[]): Sketch {
  return { kind, parts, names: [] };
}

export function sketchOf(shape: Shape): Shape & Sketch {
  return { ...shape, parts: shape.parts.map(sketchOf) };
}

export function need(value: Sketch): void {
  value.isNeeded = true;
  for (const part of value.parts) need(part);
}

export function release(value: Sketch): Sketch {
  if (value.hasEscaped) return sketch('unknown');
  value.isNeeded = true;
  value.hasEscaped = value.kind !== 'primitive';
  for (const part of value.parts) release(part);
  return sketch('unknown');
}

/** Marks the value as made, though not yet its parts. */
export function reach(value: Sketch): Sketch {
  value.isNeeded = true;
  if (value.kind === 'either') for (const option of value.parts) reach(option);
  return value;
}

export function partOf(value: Sketch, key: string | number): Sketch {
  const { kind, parts, names, prototype = Object.prototype } = reach(value);
  if (value.hasEscaped || kind === 'primitive') return sketch('unknown');
  if (kind === 'unknown') return value;
  if (kind === 'data') return sketch('unknown', value);
  if (kind === 'either') return sketch('either', ...parts.map((option) => partOf(option, key)));
  const isItem = typeof key === 'number';
  if ((kind === 'tuple' || kind === 'list') && (isItem || key === 'length'))
    return reach(parts[isItem ? key : -1] ?? sketch('primitive'));
  if (kind !== 'record' || isItem) return release(value);
  if (names.includes(key)) return reach(parts[names.indexOf(key)]);
  return key in prototype ? release(value) : sketch('primitive');
}

/** Of a value that the loop has checked to be a pair. */
export function halfOf(pair: Sketch, half: 0 | 1): Sketch {
  if (pair.kind === 'either')
    return sketch('either', ...reach(pair).parts.map((option) => halfOf(option, half)));
  if (pair.kind === 'primitive' || pair.kind === 'own' || pair.kind === 'data') return pair;
  // The check's error shows all of it.
  return pair.kind === 'tuple' && pair.parts.length !== 2 ? release(pair) : partOf(pair, half);
}

function noteUse(value: Sketch, use: Use): void {
  const { kind } = reach(value);
  if (use.how === 'passes') return;
  if (kind === 'either') {
    for (const option of value.parts) noteUse(option, use);
    return;
  }
  const isHarmless =
    use.how === 'looks'
      ? kind === 'date' || kind === 'data' || kind === 'unknown'
      : use.how === 'calls' && kind === 'date' && DATE_READERS.test(String(use.method));
  if (!isHarmless) release(value);
}

/** Notes what a function does to its argument, and gives its result. */
export type Call = (fn: UserFunction, argument: Sketch) => Sketch;

export const callUnread: Call = (_, argument) => release(argument);

export const callRead: Call = (fn, argument) => {
  const summary = summaryOf(fn);
  if (!summary) return release(argument);
  for (const use of summary.uses) noteUse(use.path.reduce(partOf, argument), use);
  return resultOf(summary.result, argument);
};

function resultOf(made: Made, argument: Sketch): Sketch {
  if (made.kind === 'part') return reach(made.path.reduce(partOf, argument));
  if (made.kind === 'tuple')
    return sketch('tuple', ...made.items.map((item) => resultOf(item, argument)));
  return made.kind === 'record' ? recordOf(made.entries, argument) : sketch(made.kind);
}

function recordOf(entries: readonly Entry[], argument: Sketch): Sketch {
  const values = entries.map(({ value }) => resultOf(value, argument));
  const fields = new Map<string, Sketch>();
  for (const [at, { name }] of entries.entries()) {
    const value = values[at];
    if (name !== undefined) fields.set(name, value);
    else if (value.kind !== 'record' || value.hasEscaped)
      return release(sketch('tuple', ...values));
    else {
      need(value);
      for (const [field, spread] of value.names.entries()) fields.set(spread, value.parts[field]);
    }
  }
  return { kind: 'record', parts: [...fields.values()], names: [...fields.keys()] };
}

/** Gives up on a large sketch. A part that is held twice counts twice, so each stage could double it. */
export function bounded(value: Sketch): Sketch {
  let room = MOST_PARTS;
  const fits = ({ parts }: Sketch): boolean => --room >= 0 && parts.every(fits);
  return fits(value) ? value : release(value);
}

/** Whether nothing else can hold the value or any part of it. */
export function isOwn({ kind, hasEscaped, parts }: Sketch): boolean {
  return kind !== 'unknown' && !hasEscaped && parts.every(isOwn);
}

/** Whether one object may be in both. */
export function overlap(left: Sketch, right: Sketch): boolean {
  const objectsIn = (value: Sketch): Sketch[] =>
    value.kind === 'primitive' ? [] : [value, ...value.parts.flatMap(objectsIn)];
  const others = objectsIn(right);
  return objectsIn(left).some((part) => others.includes(part));
}
