import type { Fields } from '../../values/kinds.ts';
import { Damaged } from '../compression/bytes.ts';
import type { ByteCursor, Long } from '../compression/cursor.ts';
import type { Decoding, FromBytes } from '../stored/decode.ts';
import { MAX_DEPTH } from '../stored/meaning.ts';
import type { AvroRecord, AvroType } from './schema.ts';

export type ReadValue = (input: ByteCursor) => unknown;

/** Nulls and empty records take no bytes, so a damaged count of them could fill the heap. */
const MOST_EMPTY_ITEMS = 2 ** 20;

function itemsOf<Item>(input: ByteCursor, read: (input: ByteCursor) => Item): Item[] {
  const items: Item[] = [];
  for (let count = Number(input.zigzag()); count !== 0; count = Number(input.zigzag())) {
    // A negative count is followed by the size in bytes.
    if (count < 0) input.zigzag();
    if (items.length + Math.abs(count) > input.bytes.length + MOST_EMPTY_ITEMS)
      throw new Damaged('a list is longer than its block');
    for (let left = Math.abs(count); left > 0; left--) items.push(read(input));
  }
  return items;
}

function pick<Item>(items: readonly Item[], input: ByteCursor): Item {
  const item = items[input.zigzag() as number];
  if (item === undefined) throw new Damaged('a value is none of those that its schema lists');
  return item;
}

const sized =
  (convert: FromBytes, size?: number): ReadValue =>
  (input) =>
    convert(input.bytes, input.skip(size ?? Number(input.zigzag())), input.at);

export function valueReader(top: AvroType, decoding: Decoding): ReadValue {
  const records = new Map<AvroRecord, ReadValue>();
  const readText = sized((bytes, start, end) => decoding.text(bytes, start, end));
  let depth = 0;

  function recordReader(record: AvroRecord): ReadValue {
    const names = record.fields.map(([name]) => name);
    // A copy of this has all its fields from the start, even one called __proto__.
    const blank: Fields = Object.fromEntries(names.map((name) => [name, null]));
    const read: ReadValue = (input) => {
      if (++depth > MAX_DEPTH + 1) throw new Damaged(`a row is nested more than ${MAX_DEPTH} deep`);
      const fields = { ...blank };
      for (let at = 0; at < names.length; at++) fields[names[at]] = readers[at](input);
      depth--;
      return fields;
    };
    records.set(record, read);
    const readers = record.fields.map(([, type]) => readerFor(type));
    return read;
  }

  function readerFor(type: AvroType): ReadValue {
    switch (type.kind) {
      case 'null':
        return () => null;
      case 'boolean':
        return (input) => {
          const byte = input.byte();
          if (byte > 1) throw new Damaged('a boolean is neither true nor false');
          return byte === 1;
        };
      case 'int':
      case 'long': {
        const convert = decoding.fromInteger(type.meaning, 64) as (value: Long) => unknown;
        return (input) => convert(input.zigzag());
      }
      case 'float':
        return (input) => input.float();
      case 'double':
        return (input) => input.double();
      case 'string':
        return readText;
      case 'bytes':
      case 'fixed':
        return sized(decoding.fromBytes(type.meaning, type.size) as FromBytes, type.size);
      case 'enum':
        return (input) => pick(type.symbols, input);
      case 'union': {
        const choices = type.choices.map(readerFor);
        return (input) => pick(choices, input)(input);
      }
      case 'array': {
        const read = readerFor(type.item);
        return (input) => itemsOf(input, read);
      }
      case 'map': {
        const read = readerFor(type.item);
        const readEntry = (input: ByteCursor): [unknown, unknown] => [readText(input), read(input)];
        return (input) => decoding.mapOf(itemsOf(input, readEntry));
      }
      case 'record':
        return records.get(type) ?? recordReader(type);
    }
  }

  return readerFor(top);
}
