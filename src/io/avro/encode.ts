import { formatValue } from '../../values/format.ts';
import { asBoolean, asDouble, asFloat, asText, toBytes, toInteger } from '../stored/encode.ts';
import { MAX_DEPTH } from '../stored/meaning.ts';
import { asEntries, asList, inside, Misfit, misfit, plain, structReader } from '../stored/plain.ts';
import { type ByteSink, sizeOf } from '../stored/sink.ts';
import type { AvroRecord, AvroType } from './schema.ts';

type Write = (value: unknown) => void;

export function writeSized(value: Uint8Array | string, sink: ByteSink): void {
  const size = sizeOf(value);
  sink.zigzag(size);
  sink.bytes(value, size);
}

/** Choices that would change how a value reads back, as a decimal does a number, are tried last. */
function rankOf(type: AvroType): number {
  if (type.kind === 'map' || type.kind === 'float' || type.kind === 'double') return 1;
  if (!('meaning' in type) || !type.meaning) return 0;
  return type.meaning.kind === 'timestamp' ? 0 : 2;
}

export function valueWriter(top: AvroType, sink: ByteSink): Write {
  const records = new Map<AvroRecord, Write>();
  let depth = 0;

  function writeAt(step: string | number, write: Write, value: unknown): void {
    try {
      if (++depth > MAX_DEPTH)
        throw new Misfit(`is cyclic, or nested more than ${MAX_DEPTH} deep.`);
      write(plain(value));
    } catch (error) {
      throw inside(step, error);
    } finally {
      depth--;
    }
  }

  function recordWriter(record: AvroRecord): Write {
    const names = record.fields.map(([name]) => name);
    const valuesOf = structReader(names);
    const write: Write = (value) => {
      const values = valuesOf(value);
      for (let at = 0; at < names.length; at++) writeAt(names[at], writers[at], values[at]);
    };
    records.set(record, write);
    const writers = record.fields.map(([, type]) => writerFor(type));
    return write;
  }

  function unionWriter(types: readonly AvroType[]): Write {
    const nullIndex = types.findIndex(({ kind }) => kind === 'null');
    const choices = types
      .map((type, index) => ({ index, rank: rankOf(type), write: writerFor(type) }))
      .filter(({ index }) => index !== nullIndex)
      .sort((a, b) => a.rank - b.rank);
    return (value) => {
      if (value === null && nullIndex >= 0) return sink.zigzag(nullIndex);
      if (choices.length === 1) {
        sink.zigzag(choices[0].index);
        return choices[0].write(value);
      }
      const { length } = sink;
      for (const { index, write } of choices) {
        try {
          sink.zigzag(index);
          return write(value);
        } catch (error) {
          if (!(error instanceof Misfit)) throw error;
          sink.length = length;
        }
      }
      throw misfit(types.map(({ kind }) => kind).join(' or '), value);
    };
  }

  function writeItems<Item>(items: readonly Item[], write: (item: Item, at: number) => void): void {
    if (items.length > 0) sink.zigzag(items.length);
    for (let at = 0; at < items.length; at++) write(items[at], at);
    sink.byte(0);
  }

  function presentWriter(type: AvroType): Write {
    switch (type.kind) {
      case 'boolean':
        return (value) => sink.byte(Number(asBoolean(value)));
      case 'int':
      case 'long': {
        const convert = toInteger(type.meaning, type.kind === 'int' ? 32 : 64);
        return (value) => sink.zigzag(convert(value));
      }
      case 'float':
        return (value) => sink.float(asFloat(value));
      case 'double':
        return (value) => sink.double(asDouble(value));
      case 'string':
        return (value) => writeSized(asText(value), sink);
      case 'bytes':
      case 'fixed': {
        const convert = toBytes(type.meaning, type.size);
        if (type.kind === 'fixed') return (value) => sink.bytes(convert(value));
        return (value) => writeSized(convert(value), sink);
      }
      case 'enum':
        return (value) => {
          const index = type.symbols.indexOf(value as string);
          if (index < 0) throw misfit(`one of ${formatValue(type.symbols)}`, value);
          sink.zigzag(index);
        };
      case 'array': {
        const write = writerFor(type.item);
        return (value) => writeItems(asList(value), (item, at) => writeAt(at, write, item));
      }
      case 'map': {
        const write = writerFor(type.item);
        const writeKey = writerFor({ kind: 'string' });
        return (value) =>
          writeItems(asEntries(value), ([key, item]) => {
            writeAt('key', writeKey, key);
            writeAt('value', write, item);
          });
      }
      case 'record':
        return records.get(type) ?? recordWriter(type);
      default:
        return unionWriter([]);
    }
  }

  function writerFor(type: AvroType): Write {
    if (type.kind === 'union') return unionWriter(type.choices);
    const present = presentWriter(type);
    const isNull = type.kind === 'null';
    return (value) => {
      if (isNull && value !== null) throw misfit('only nulls', value);
      if (value !== null) present(value);
      else if (!isNull) throw new Misfit('must have a value.');
    };
  }

  return writerFor(top);
}
