import type { Packing } from '../compression/blocks.ts';
import { toBytes, toInteger } from '../stored/encode.ts';
import type { RowWriter } from '../stored/format.ts';
import { areDistinct } from '../stored/map-keys.ts';
import {
  asColumns,
  asEntries,
  asList,
  inside,
  Misfit,
  plain,
  structReader,
} from '../stored/plain.ts';
import { ByteSink } from '../stored/sink.ts';
import { ColumnWriter } from './column-writer.ts';
import { type Element, writtenElements } from './elements.ts';
import { MAGIC } from './footer.ts';
import { type Field, type Leaf, type Shape, shapesOf, unsupportedIn } from './shapes.ts';
import { writeThrift } from './thrift.ts';

const GROUP_BYTES = 16 * 2 ** 20;
const GROUP_ROWS = 2 ** 20;

export const ARROW_SCHEMA = 'ARROW:schema';

export interface ParquetSchema {
  readonly columns: readonly Element[];
  /** Arrow's note of types that Parquet lacks, such as a time zone. polars wants it alike in all parts. */
  readonly arrow?: string;
}

/** A decimal, a day or a time of day can be given in several ways that are stored alike. */
function storedFormOf(key: Shape): (value: unknown) => unknown {
  const meaning = key.kind === 'leaf' ? key.leaves[0].element.meaning : undefined;
  if (meaning?.kind === 'decimal') return toBytes(meaning);
  if (meaning?.kind === 'date' || meaning?.kind === 'time') return toInteger(meaning, 64);
  return (value) => value;
}

/** Takes a value apart into entries of its columns. The first of them gets this repetition level. */
type Shred = (value: unknown, repetition: number) => void;

function shredder(columns: readonly Field[], writers: readonly ColumnWriter[]): Shred {
  function structOf(fields: readonly Field[]): Shred {
    const valuesOf = structReader(fields.map(([name]) => name));
    const shreds = fields.map(([, shape]) => shredderFor(shape));
    return (value, repetition) => {
      const values = valuesOf(value);
      let at = 0;
      try {
        for (; at < shreds.length; at++) shreds[at](values[at], repetition);
      } catch (error) {
        throw inside(fields[at][0], error);
      }
    };
  }

  function addNothing({ leaves }: Shape, definition: number, repetition: number): void {
    for (const { index } of leaves) writers[index].add(null, definition, repetition);
  }

  function presentOf(shape: Shape): Shred {
    const { definition, leaves } = shape;
    if (shape.kind === 'struct') return structOf(shape.fields);
    if (shape.kind === 'leaf') {
      const [{ index }] = leaves;
      return (value, repetition) => writers[index].add(value, definition, repetition);
    }
    const shred = shredderFor(shape.item);
    const [key, item] = shape.item.kind === 'struct' ? shape.item.fields.map(([name]) => name) : [];
    const storedKey = storedFormOf(shape.item.kind === 'struct' ? shape.item.fields[0][1] : shape);
    return (value, repetition) => {
      const entries = shape.kind === 'map' ? asEntries(value) : undefined;
      const items =
        entries?.map((entry) => ({ [key]: entry[0], [item]: entry[1] })) ?? asList(value);
      if (items.length === 0) addNothing(shape, definition, repetition);
      for (let at = 0; at < items.length; at++) {
        try {
          shred(items[at], at === 0 ? repetition : shape.repetition);
        } catch (error) {
          throw inside(at, error);
        }
      }
      if (entries && !areDistinct(entries.map((entry) => storedKey(plain(entry[0])))))
        throw new Misfit('holds a Map with keys that are stored alike.');
    };
  }

  function shredderFor(shape: Shape): Shred {
    const present = presentOf(shape);
    return (given, repetition) => {
      const value = plain(given);
      if (value !== null) present(value, repetition);
      else if (shape.isOptional) addNothing(shape, shape.definition - 1, repetition);
      else throw new Misfit('must have a value.');
    };
  }

  return structOf(columns);
}

export class ParquetWriter implements RowWriter {
  readonly #schema: ParquetSchema;
  readonly #packing: Packing;
  readonly #emit: (bytes: Buffer) => void;
  readonly #leaves: readonly Leaf[];
  readonly #writers: ColumnWriter[] = [];
  readonly #shred: Shred;
  /** As the footer will have them. */
  readonly #groups: Buffer[] = [];
  #offset = 0;
  #rowCount = 0;
  #rowsInGroup = 0;

  constructor(schema: ParquetSchema, packing: Packing, emit: (bytes: Buffer) => void) {
    const { columns } = schema;
    const unsupported = unsupportedIn(columns);
    if (unsupported) throw new Misfit(`cannot be written: ${unsupported}.`);
    const fields = shapesOf(columns);
    this.#schema = schema;
    this.#packing = packing;
    this.#emit = emit;
    this.#leaves = fields.flatMap(([, { leaves }]) => leaves);
    this.#shred = shredder(fields, this.#writers);
    this.#startGroup();
    this.#put(Buffer.from(MAGIC));
  }

  get columnCount(): number {
    return this.#leaves.length;
  }

  get held(): number {
    let sum = 0;
    for (const writer of this.#writers) sum += writer.held;
    return sum;
  }

  add(row: unknown): void {
    this.#shred(asColumns(row), 0);
    if (++this.#rowsInGroup >= GROUP_ROWS || this.held >= GROUP_BYTES) this.flush();
  }

  flush(): void {
    if (this.#rowsInGroup === 0) return;
    const start = this.#offset;
    let unpacked = 0n;
    const chunks = this.#writers.map((writer) => {
      const [pages, chunk] = writer.finish(this.#offset);
      for (const page of pages) this.#put(page);
      unpacked += BigInt(writer.unpackedBytes);
      return chunk;
    });
    const [rows, stored] = [BigInt(this.#rowsInGroup), BigInt(this.#offset - start)];
    const group = new ByteSink();
    writeThrift({ 1: chunks, 2: unpacked, 3: rows, 5: BigInt(start), 6: stored }, group);
    this.#groups.push(Buffer.from(group.written));
    this.#rowCount += this.#rowsInGroup;
    this.#startGroup();
  }

  close(): void {
    this.flush();
    const footer = new ByteSink();
    const { columns, arrow } = this.#schema;
    const schema = writtenElements(columns);
    const notes = arrow === undefined ? undefined : [{ 1: ARROW_SCHEMA, 2: arrow }];
    // parquet-java takes a writer that gives no version for one whose statistics are wrong.
    const writer = 'rddkit version 1.0.0';
    writeThrift(
      { 1: 1, 2: schema, 3: BigInt(this.#rowCount), 4: this.#groups, 5: notes, 6: writer },
      footer,
    );
    footer.int32(footer.length);
    footer.bytes(MAGIC);
    this.#put(footer.written);
  }

  #startGroup(): void {
    for (const leaf of this.#leaves)
      this.#writers[leaf.index] = new ColumnWriter(leaf, this.#packing);
    this.#rowsInGroup = 0;
  }

  #put(bytes: Buffer): void {
    this.#offset += bytes.length;
    this.#emit(bytes);
  }
}
