import { placeFor } from '../compare/field-paths.ts';
import { Place } from '../compare/place.ts';
import type { Received } from '../compare/rows.ts';
import { type Groups, groupsInside } from '../recording/groups.ts';
import { runsOf } from '../recording/sort-order.ts';
import { anatomyOf, isImmutable, jsonPrimitiveOf } from '../values/anatomy.ts';
import { escapeControls, formatFieldName, formatPartName, quote } from '../values/format.ts';
import { classNameOf, type Field, isObject, kindOf } from '../values/kinds.ts';
import { compareText } from '../values/order.ts';
import { snapshotFieldsOf } from '../values/stored-fields.ts';
import { sourceOf } from '../values/weak-stores.ts';

// Users commit this text. docs/snapshots.md specifies it, and it must not change.

const MAX_DEPTH = 500;

/** A value's text, with what it takes to put it in canonical order. */
interface Written {
  readonly text: string;
  readonly rank: number;
  /** Numbers sort by size, and strings by their own characters. */
  readonly scalar?: number | bigint | string;
  readonly parts?: readonly Written[];
}

const RANKS = { number: 0, string: 1, array: 2, fields: 3, other: 4 };

function canonicalOrder(left: Written, right: Written): number {
  if (left.rank !== right.rank) return left.rank - right.rank;
  if (left.parts && right.parts) {
    const length = Math.min(left.parts.length, right.parts.length);
    for (let at = 0; at < length; at++) {
      const order = canonicalOrder(left.parts[at], right.parts[at]);
      if (order !== 0) return order;
    }
    if (left.parts.length !== right.parts.length) return left.parts.length - right.parts.length;
  } else if (
    left.scalar !== undefined &&
    right.scalar !== undefined &&
    left.scalar !== right.scalar
  ) {
    if (typeof left.scalar === 'string') return compareText(left.scalar, right.scalar as string);
    if (left.scalar < (right.scalar as number)) return -1;
    if (left.scalar > (right.scalar as number)) return 1;
  }
  return compareText(left.text, right.text);
}

function other(text: string): Written {
  return { text, rank: RANKS.other };
}

function writePrimitive(value: unknown, precision: number | undefined): Written {
  switch (typeof value) {
    case 'number': {
      if (Number.isNaN(value)) return other('NaN');
      const scalar = precision === undefined ? value : Number(value.toFixed(precision));
      return { text: String(scalar), rank: RANKS.number, scalar };
    }
    case 'bigint':
      return { text: `${value}n`, rank: RANKS.number, scalar: value };
    case 'string':
      return { text: quote(value), rank: RANKS.string, scalar: value };
    case 'function':
      return other(`[Function ${escapeControls(value.name) || 'anonymous'}]`);
    default:
      return other(escapeControls(String(value)));
  }
}

function holdsCycle(value: unknown, ancestors: readonly unknown[]): boolean {
  if (!isObject(value) || ArrayBuffer.isView(value)) return false;
  const path = [...ancestors, value];
  return ancestors.includes(value) || Object.values(value).some((part) => holdsCycle(part, path));
}

function write(
  value: unknown,
  groups: Groups | undefined,
  precision: number | undefined,
  place: Place | null,
  depth: number,
): Written {
  if (!place) return other('ignored');
  if (!isObject(value)) return writePrimitive(value, precision);
  if (depth >= MAX_DEPTH) {
    throw new RangeError(
      `Cannot snapshot a row that is cyclic, or nested more than ${MAX_DEPTH} deep.`,
    );
  }
  const list = (items: Iterable<unknown>, isUnordered: boolean): Written => {
    const parts = Array.from(items, (item, at) =>
      write(
        item,
        groupsInside(groups, at),
        precision,
        isUnordered ? place.member() : place.item(at),
        depth + 1,
      ),
    );
    if (isUnordered) parts.sort(canonicalOrder);
    return { text: `[${parts.map(({ text }) => text).join(', ')}]`, rank: RANKS.array, parts };
  };
  const kind = kindOf(value);
  const anatomy = anatomyOf(value);
  const { atom, items = [], fields, hidden, isUnreadable } = anatomy;
  const own = new Set(fields.map(([name]) => name));
  const record = (lead: string, given: readonly Field[]): Written => {
    // No field of a single value, such as a decimal, is a field of the row.
    const inside = jsonPrimitiveOf(value) === undefined ? place : Place.top(undefined);
    const sorted = given
      .filter(([name]) => inside.part(name))
      .sort(([left], [right]) => compareText(left, right));
    const parts = sorted.map(([name, field]) =>
      write(field, undefined, precision, inside.part(name), depth + 1),
    );
    const nameOf = (name: string): string =>
      (own.has(name) ? formatFieldName : formatPartName)(name);
    const body = parts.map(({ text }, at) => `${nameOf(sorted[at][0])}: ${text}`).join(', ');
    return { text: body ? `${lead}{ ${body} }` : `${lead}{}`, rank: RANKS.fields, parts };
  };
  const added = [...fields, ...hidden];
  const withAdded = (written: Written): Written =>
    added.length === 0 ? written : { ...written, text: record(`${written.text} `, added).text };
  switch (kind) {
    case 'object':
      return record('', added);
    case 'array':
      return withAdded(list(items, groups?.here === true));
    case 'map':
    case 'set':
      return withAdded(other(`${kind === 'map' ? 'Map' : 'Set'} ${list(items, true).text}`));
    case 'date': {
      const written = other(`Date(${(value as Date).toJSON() ?? 'invalid'})`);
      // A subclass that writes its own text, with a zone's offset, shows its state in that.
      const isNative = sourceOf((value as Date).toISOString).includes('[native code]');
      return isNative ? withAdded(written) : written;
    }
    case 'regexp':
      return withAdded(other(escapeControls(atom as string)));
    case 'bytes': {
      const type = Buffer.isBuffer(value) ? 'Uint8Array' : classNameOf(value);
      return withAdded(other(`${type} ${list(items, false).text}`));
    }
  }
  if (isUnreadable) {
    throw new TypeError(
      `Cannot snapshot an instance of ${classNameOf(value)}: it has no field or getter that shows ` +
        'all its state. Map it to a plain value first.',
    );
  }
  const name = escapeControls(Object.getPrototypeOf(value).constructor?.name || 'Object');
  if (anatomy.items && !isImmutable(value)) return other(`${name} ${list(items, false).text}`);
  const shown = atom !== undefined && holdsCycle(value, []) ? [] : snapshotFieldsOf(value);
  if (shown.length > 0 || atom === undefined) return record(`${name} `, shown);
  return other(`${name}(${writePrimitive(atom, undefined).text})`);
}

export interface SnapshotOptions {
  /** Rounds numbers to this many decimal places. */
  precision?: number;
  /** Leaves out these fields: names, which apply at any depth, or dotted paths from the top of the row. */
  ignoreFields?: readonly string[];
  /** `true` stores rows in their real order; `false` ignores order even after a sort. */
  ordered?: boolean;
}

/** One stage as snapshot text. */
export function snapshotText(
  name: string,
  { rows, groups, order: sorted }: Received,
  { precision, ignoreFields, ordered }: SnapshotOptions = {},
): string {
  const place = placeFor(undefined, { ignoreFields }, rows, []);
  const written = rows.map((row) => write(row, groups, precision, place, 0));
  // An order of which nothing is known has no ties.
  const order = ordered === undefined ? sorted : ordered && (() => undefined);
  const runs = order ? [...runsOf(order()?.ties ?? [...rows.keys()])] : [[0, rows.length]];
  const lines = runs.flatMap(([start, end]) => written.slice(start, end).sort(canonicalOrder));
  const heading = `${escapeControls(name)}${order ? ' in order' : ''}`;
  return [`${heading} [`, ...lines.map(({ text }) => `  ${text}`), ']'].join('\n');
}
