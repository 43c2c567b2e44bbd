import type { StandardSchema } from '../../support/checks/schema.ts';
import type { Action, Job } from './backend.ts';
import type { FileSource } from './nodes.ts';

/** A row that could not be read. */
export interface BadRow {
  readonly file: string;
  /** Counted from 1. In Parquet and Avro, the row's number in its file. */
  readonly line: number;
  /** The column or field at fault, where it is one. */
  readonly column?: string;
  readonly reason: string;
  /** The row as it stands in the file. */
  readonly text: string;
}

export interface TextFileOptions {
  minPartitions?: number;
  /** Such as `'windows-1252'`. By default UTF-8, or what a byte-order mark says. */
  encoding?: string;
}

export interface RowFileOptions<Row = unknown> {
  /** Types and checks the rows. A zod schema also converts cells to numbers, Dates and so on. */
  schema?: StandardSchema<Row>;
  /** A function is handed each bad row, which is then left out. */
  onBadRow?: 'fail' | ((row: BadRow) => void);
  encoding?: string;
  /** The decimal mark, which settles numbers such as `1,234`. */
  decimal?: '.' | ',';
  /** Day or month first, which settles dates such as `03/04/2024`. */
  dateOrder?: 'dmy' | 'mdy';
}

export interface CsvFileOptions<Row = unknown> extends RowFileOptions<Row> {
  /** By default detected among comma, semicolon, tab and bar. */
  delimiter?: string;
  /** The character around cells, `'"'` by default. `false` reads quotes as plain text. */
  quote?: string | false;
  /** What stands before a quote inside a quoted cell: the quote itself, or a backslash. By default detected. */
  escape?: string;
  /** Lines that start with this are left out. */
  comment?: string;
  /** How many lines to leave out at the top of each file. By default a title is detected. */
  skipLines?: number;
  /** For files without a header: `false`, or the names of the columns. */
  header?: boolean | readonly string[];
  /** `false` keeps the apostrophe that `saveAsCsvFile` puts before a formula. */
  escapeFormulas?: boolean;
}

export interface JsonFileOptions<Row = unknown> extends RowFileOptions<Row> {
  /** Settles whether a file with a single array on one line is one row or many. */
  format?: 'lines' | 'array';
}

export type AvroFileOptions<Row = unknown> = Pick<RowFileOptions<Row>, 'schema' | 'onBadRow'>;

export interface ParquetFileOptions<Row = unknown> extends AvroFileOptions<Row> {
  /** The columns to read, in this order. The bytes of the others are not fetched. */
  columns?: readonly string[];
}

/** What to read, as data that can be sent to another machine. */
export type ReadSpec = { readonly path: string; readonly minPartitions: number } & (
  | { readonly format: 'text' | 'wholeText'; readonly encoding?: string }
  | { readonly format: 'binary' }
  | { readonly format: 'records'; readonly recordLength: number }
  | { readonly format: 'csv'; readonly options: CsvFileOptions }
  | { readonly format: 'json'; readonly options: JsonFileOptions }
  | { readonly format: 'parquet' | 'avro'; readonly options: ParquetFileOptions }
);

export interface SaveOptions {
  /** What to do if the folder exists. `'error'` by default. */
  mode?: 'error' | 'append' | 'overwrite' | 'ignore';
  gzip?: boolean;
}

export interface RowSaveOptions extends SaveOptions {
  /** Fields whose values go into folders such as `day=2024-01-31`, and not into the files. */
  partitionBy?: readonly string[];
}

export interface CsvSaveOptions extends RowSaveOptions {
  /** The columns, in order. By default those of the partitions' first rows. */
  columns?: readonly string[];
  delimiter?: string;
  /** What stands before a quote inside a quoted cell: `'"'` by default, or a backslash as in Spark. */
  escape?: string;
  header?: boolean;
  /** `false` writes text that a spreadsheet would run as a formula as it is. */
  escapeFormulas?: boolean;
}

export interface StoredSaveOptions<Codec> extends Omit<RowSaveOptions, 'gzip'> {
  /** Checks the rows, and gives the columns their types. By default those are found from all rows. */
  schema?: StandardSchema;
  /** `'snappy'` by default. */
  compression?: Codec | 'snappy' | 'none' | 'uncompressed';
}

export interface SaveSpec extends CsvSaveOptions {
  readonly format: 'text' | 'csv' | 'json' | 'parquet' | 'avro';
  readonly schema?: StandardSchema;
  readonly compression?: 'none' | 'snappy' | 'gzip' | 'deflate';
  readonly path: string;
}

/** Where a context's files are: on this machine, or in Spark's file systems. */
export interface Storage {
  source(spec: ReadSpec): FileSource;
  save(spec: SaveSpec, job: Job, action: Action): unknown;
  /** Copies a file, or with `recursive` a folder, to a path on this machine. */
  fetch(path: string, target: string, recursive: boolean): void;
}
