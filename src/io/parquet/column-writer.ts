import { types } from 'node:util';
import { PACK, type Packing } from '../compression/blocks.ts';
import { crc32 } from '../compression/crc32.ts';
import type { Long } from '../compression/cursor.ts';
import { asBoolean, asDouble, asFloat, toBytes, toInteger } from '../stored/encode.ts';
import { DAY } from '../stored/meaning.ts';
import { misfit } from '../stored/plain.ts';
import { ByteSink, sizeOf } from '../stored/sink.ts';
import { CODECS, PAGE } from './column.ts';
import { type Element, PHYSICAL } from './elements.ts';
import { bitsFor, packBits, writeRuns } from './runs.ts';
import type { Leaf } from './shapes.ts';
import { type WrittenStruct, writeThrift } from './thrift.ts';
import { ENCODING, JULIAN_DAY_OF_1970 } from './values.ts';

const PAGE_BYTES = 2 ** 20;
const PAGE_ENTRIES = 20_000;

/** Writes a value as a plain page has it. A boolean is a byte until its page is full. */
function plainWriter({
  physical,
  meaning,
  length,
}: Element): (value: unknown, sink: ByteSink) => void {
  if (physical === 'boolean') return (value, sink) => sink.byte(Number(asBoolean(value)));
  if (physical === 'float') return (value, sink) => sink.float(asFloat(value));
  if (physical === 'double') return (value, sink) => sink.double(asDouble(value));
  if (physical === 'int32' || physical === 'int64') {
    const convert: (value: unknown) => Long = toInteger(meaning, physical === 'int32' ? 32 : 64);
    if (physical === 'int64') return (value, sink) => sink.int64(convert(value));
    return (value, sink) => sink.int32(Number(convert(value)));
  }
  if (physical === 'int96') {
    return (value, sink) => {
      if (!types.isDate(value)) throw misfit('timestamps', value);
      const rest = ((+value % DAY) + DAY) % DAY;
      sink.int64(rest * 1e6);
      sink.int32((+value - rest) / DAY + JULIAN_DAY_OF_1970);
    };
  }
  const convert = toBytes(meaning, length);
  return (value, sink) => {
    const stored = convert(value);
    const size = sizeOf(stored);
    if (physical === 'bytes') sink.int32(size);
    sink.bytes(stored, size);
  };
}

/** Gathers one column of one row group. Text goes into a dictionary for as long as that pays. */
export class ColumnWriter {
  unpackedBytes = 0;
  readonly #leaf: Leaf;
  readonly #packing: Packing;
  readonly #write: (value: unknown, sink: ByteSink) => void;
  readonly #pages: Buffer[] = [];
  readonly #values = new ByteSink();
  readonly #dictionary = new ByteSink();
  #indexOf: Map<unknown, number> | undefined;
  #dictionarySize = 0;
  #indexes: number[] = [];
  #definitions: number[] = [];
  #repetitions: number[] = [];
  #entries = 0;
  #nulls = 0;
  #storedBytes = 0;

  constructor(leaf: Leaf, packing: Packing) {
    this.#leaf = leaf;
    this.#packing = packing;
    this.#write = plainWriter(leaf.element);
    if (leaf.element.meaning?.kind === 'string') this.#indexOf = new Map();
  }

  get held(): number {
    const levels = this.#definitions.length + this.#repetitions.length + this.#indexes.length;
    return this.#storedBytes + this.#values.length + this.#dictionary.length + 8 * levels;
  }

  add(value: unknown, definition: number, repetition: number): void {
    const isFull =
      this.#definitions.length >= PAGE_ENTRIES ||
      this.#values.length >= PAGE_BYTES ||
      (this.#indexOf !== undefined && this.#dictionary.length >= PAGE_BYTES);
    // Spark expects a page to start with a row.
    if (isFull && repetition === 0) this.#endPage();
    this.#definitions.push(definition);
    if (this.#leaf.maxRepetition > 0) this.#repetitions.push(repetition);
    if (value === null) this.#nulls++;
    else if (!this.#indexOf) this.#write(value, this.#values);
    else {
      let index = this.#indexOf.get(value);
      if (index === undefined) {
        this.#write(value, this.#dictionary);
        index = this.#dictionarySize++;
        this.#indexOf.set(value, index);
      }
      this.#indexes.push(index);
    }
  }

  /** Gives the column's bytes, and what the footer says of them if they start at `offset`. */
  finish(offset: number): [pages: Buffer[], chunk: WrittenStruct] {
    this.#endPage();
    const { element, path } = this.#leaf;
    const details = { 7: { 1: this.#dictionarySize, 2: ENCODING.plain } };
    const dictionary =
      this.#dictionarySize > 0 && this.#page(PAGE.dictionary, this.#dictionary.written, details);
    const chunk = {
      1: PHYSICAL.indexOf(element.physical ?? 'bytes'),
      2: [ENCODING.plain, ENCODING.runs, ...(dictionary ? [ENCODING.dictionary] : [])],
      3: path,
      4: CODECS.indexOf(this.#packing),
      5: BigInt(this.#entries),
      6: BigInt(this.unpackedBytes),
      7: BigInt(this.#storedBytes),
      9: BigInt(offset + (dictionary ? dictionary.length : 0)),
      11: dictionary ? BigInt(offset) : undefined,
      12: { 3: BigInt(this.#nulls) },
    };
    return [dictionary ? [dictionary, ...this.#pages] : this.#pages, { 2: 0n, 3: chunk }];
  }

  #endPage(): void {
    const { element, maxDefinition, maxRepetition } = this.#leaf;
    const body = new ByteSink();
    const addLevels = (levels: readonly number[], most: number): void => {
      if (most === 0) return;
      const start = body.length;
      body.int32(0);
      writeRuns(levels, bitsFor(most), body);
      body.written.writeInt32LE(body.length - start - 4, start);
    };
    addLevels(this.#repetitions, maxRepetition);
    addLevels(this.#definitions, maxDefinition);
    const isIndexed = this.#indexes.length > 0;
    if (isIndexed) {
      const width = Math.max(1, bitsFor(this.#dictionarySize - 1));
      body.byte(width);
      writeRuns(this.#indexes, width, body);
    } else if (element.physical === 'boolean') packBits([...this.#values.written], 1, body);
    else body.bytes(this.#values.written);
    const count = this.#definitions.length;
    const encoding = isIndexed ? ENCODING.dictionary : ENCODING.plain;
    const details = { 5: { 1: count, 2: encoding, 3: ENCODING.runs, 4: ENCODING.runs } };
    this.#pages.push(this.#page(PAGE.data, body.written, details));
    this.#entries += count;
    if (this.#dictionary.length >= PAGE_BYTES || 2 * this.#dictionarySize > this.#entries)
      this.#indexOf = undefined;
    [this.#definitions, this.#repetitions, this.#indexes, this.#values.length] = [[], [], [], 0];
  }

  #page(type: number, body: Buffer, details: WrittenStruct): Buffer {
    const stored = PACK[this.#packing](body);
    const header = new ByteSink();
    writeThrift(
      { 1: type, 2: body.length, 3: stored.length, 4: crc32(stored), ...details },
      header,
    );
    this.#storedBytes += header.length + stored.length;
    this.unpackedBytes += header.length + body.length;
    return Buffer.concat([header.written, stored]);
  }
}
