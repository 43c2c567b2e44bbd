import type { Fields } from '../../values/kinds.ts';
import { Damaged } from '../compression/bytes.ts';
import type { Decoding } from '../stored/decode.ts';
import type { ColumnReader } from './column.ts';
import type { Field, Leaf, Shape } from './shapes.ts';
import type { NextValue } from './values.ts';

/** Puts rows together again from the entries of their columns. */
export function rowReader(
  columns: readonly Field[],
  readerOf: (leaf: Leaf) => ColumnReader,
  decoding: Decoding,
): NextValue {
  function structOf(fields: readonly Field[]): NextValue {
    const names = fields.map(([name]) => name);
    const readers = fields.map(([, shape]) => readerFor(shape));
    // A copy of this has all its fields from the start, even one called __proto__.
    const blank: Fields = Object.fromEntries(names.map((name) => [name, null]));
    if (Object.keys(blank).length < names.length) {
      const twice = names.find((name, at) => names.indexOf(name) !== at);
      throw new Damaged(`it has two columns called ${JSON.stringify(twice)}`);
    }
    return () => {
      const struct = { ...blank };
      for (let at = 0; at < names.length; at++) struct[names[at]] = readers[at]();
      return struct;
    };
  }

  function entryOf([[, key], [, value]]: readonly Field[]): NextValue {
    const [nextKey, nextValue] = [readerFor(key), readerFor(value)];
    return () => [nextKey(), nextValue()];
  }

  function readerFor(shape: Shape): NextValue {
    const readers = shape.leaves.map(readerOf);
    const [first] = readers;
    const { definition } = shape;
    if (shape.kind === 'leaf') return () => first.take();
    /** What is null or empty has one entry in each of its columns. */
    const skipped = <Value>(value: Value): Value => {
      const level = first.definition;
      for (const reader of readers) {
        if (reader.definition !== level) throw new Damaged('its columns disagree about a null');
        reader.take();
      }
      return value;
    };
    if (shape.kind === 'struct') {
      const next = structOf(shape.fields);
      return () => (first.definition < definition ? skipped(null) : next());
    }
    const { item, repetition } = shape;
    const isMap = shape.kind === 'map' && item.kind === 'struct';
    const next = isMap ? entryOf(item.fields) : readerFor(item);
    return () => {
      if (first.definition < definition) return skipped(null);
      const items = first.definition === definition ? skipped([]) : [next()];
      while (first.repetition === repetition) items.push(next());
      return isMap ? decoding.mapOf(items as [unknown, unknown][]) : items;
    };
  }

  return structOf(columns);
}
