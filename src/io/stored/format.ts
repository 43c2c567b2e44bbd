import type { Packing } from '../compression/blocks.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Split } from '../text/lines.ts';
import type { StructType } from './types.ts';

export interface Batch {
  readonly rows: unknown[];
  /** Whether a row may hold a `BadValue`. */
  readonly isSuspect: boolean;
}

/** The columns to read. A file must have each, unless `mayLack` says otherwise. */
export interface Projection {
  readonly names: readonly string[];
  /** `columns` are those that the file has. */
  mayLack(name: string, columns: readonly string[]): boolean;
}

export interface ByteRange {
  readonly start: number;
  readonly end: number;
  /** Whether its bytes are read more than once, or out of order. */
  readonly isKept?: boolean;
}

export interface SplitPlan {
  /** The bytes that `batchesOf` asks for, in the order in which it does. */
  readonly ranges: readonly ByteRange[];
  /** How many rows of the file lie before the split, if that is known without reading them. */
  readonly rowsBefore?: number;
}

/** Writes one file. Its bytes go to a function, which may keep them. */
export interface RowWriter {
  /** Throws a Misfit for a row that the schema cannot hold. */
  add(row: unknown): void;
  /** How many bytes it holds back. */
  readonly held: number;
  /** How many buffers it has for those. */
  readonly columnCount: number;
  /** Ends the row group or the block. */
  flush(): void;
  close(): void;
}

/**
 * A format whose files carry their own schema. `Schema` is that as plain data. Whatever reads
 * throws a `Damaged` for bytes that make no sense.
 */
export interface StoredFormat<Schema = unknown> {
  readonly name: 'Parquet' | 'Avro';
  /** Cuts a file between its row groups or blocks, into splits of about `size` bytes. */
  splitsOf(file: InputFile, size: number): Split[];
  batchesOf(split: Split, projection?: Projection): Iterable<Batch>;
  /** How many rows a split has, found without decoding them. */
  countRows(split: Split): number;
  /** For the splits of a file that are read on other machines. */
  planner(file: InputFile, projection?: Projection): (split: Split) => SplitPlan;
  schemaOf(file: InputFile): Schema;
  columnsOf(schema: Schema): string[];
  /** Throws a Misfit for a type that the format lacks. */
  schemaFor(type: StructType): Schema;
  writer(schema: Schema, packing: Packing, emit: (bytes: Buffer) => void): RowWriter;
}

/** Batches start small, so that `take` decodes little more than it gives, and stay so, lest the heap grow. */
export const batchSizeAfter = (size: number): number => Math.min(2 * size, 128);
