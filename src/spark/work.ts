import type {
  AsyncTask,
  ShuffleOperation,
  Step,
  Task,
  UserFunction,
} from '../engine/operations/definitions.ts';
import type { ReadSpec, SaveSpec } from '../engine/plan/files.ts';
import type { Evidence } from '../io/cells/evidence.ts';
import type { Columns } from '../io/csv/write.ts';
import type { Piece } from '../io/pieces/read.ts';
import type { ScanRequest } from '../io/pieces/scan.ts';

/** Blocks of a shuffle are sorted into this many buckets, so that a worker need hold only one. */
export const BUCKETS = 32;
/** The bucket of the block in which the first pass of a sort sends sample keys, or that of a save its columns. */
export const SAMPLES = 1;

/** Where a segment's rows come from. `stage` is the id of the stage to blame. */
export type Input =
  | { readonly from: 'rows' }
  | { readonly from: 'range' }
  | {
      /** Spark's own lines, or ranges of bytes: with a `ReadOrder`, or with a `ScanOrder`, whose answer is the row. */
      readonly from: 'lines' | 'files' | 'scans';
      readonly stage: number;
      readonly spec: ReadSpec;
    }
  | {
      readonly from: 'shuffle';
      readonly stage: number;
      readonly operation: ShuffleOperation;
      readonly sides: number;
    }
  | { readonly from: 'zip' | 'cartesian'; readonly stage: number };

/** What to read of a file: a split, a piece, or else all of it. */
export interface ReadOrder {
  readonly split?: { readonly start: number; readonly end?: number };
  readonly piece?: Piece;
  readonly evidence?: Evidence;
}

/** One of the ranges of bytes that make up a split of Parquet or Avro. */
export interface StoredOrder {
  readonly split: { readonly start: number; readonly end: number; readonly rowsBefore?: number };
  readonly range: readonly [start: number, end: number];
}

export interface ScanOrder {
  readonly request?: ScanRequest;
}

export interface PlacedStep {
  readonly stage: number;
  readonly step: Step;
  readonly partitionCount: number;
  readonly offsets?: readonly number[];
}

/** What becomes of a segment's rows. */
export type Output = { readonly stage: number } & (
  | { readonly to: 'rows' }
  | { readonly to: 'task'; readonly task: Task | AsyncTask }
  | { readonly to: 'save'; readonly spec: SaveSpec }
  /** The two passes of a CSV save. */
  | { readonly to: 'csvCells'; readonly spec: SaveSpec; readonly known?: Columns }
  | { readonly to: 'csvLines'; readonly spec: SaveSpec; readonly columns?: Columns }
  /** Parquet and Avro. `storedRows` comes first, and the rows are `kept`, where the schema depends on them. */
  | { readonly to: 'storedRows'; readonly spec: SaveSpec }
  | {
      readonly to: 'storedParts';
      readonly spec: SaveSpec;
      readonly schema: unknown;
      readonly rows: 'kept' | 'new' | 'appended';
    }
  | {
      readonly to: 'shuffle';
      readonly operation: ShuffleOperation;
      readonly count: number;
      readonly inPlace?: boolean;
      readonly partitionFunc?: UserFunction;
    }
  /** The two passes of a sort. The second reads the pairs of sort key and row that the first wrote. */
  | { readonly to: 'sortKeys'; readonly operation: ShuffleOperation }
  | {
      readonly to: 'ranges';
      readonly bounds: readonly unknown[];
      readonly ascending: boolean;
      readonly count: number;
    }
);

/** What one Node worker does to one partition, between two points where Spark holds the rows. */
export interface Segment {
  readonly input: Input;
  readonly steps: readonly PlacedStep[];
  readonly output: Output;
}

/** A failure in a worker, on its way to the driver. */
export interface RemoteFailure {
  readonly stage: number;
  readonly partition: number;
  /** Encoded lists of no row or one, and of the thrown value. */
  readonly row: string;
  readonly cause: string;
}
