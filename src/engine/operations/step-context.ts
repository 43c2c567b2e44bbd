/** What a step may know of where it runs. */
export interface StepContext {
  readonly partition: number;
  readonly partitionCount: number;
  /** For `zipWithIndex`: how many rows the earlier partitions hold. */
  readonly offset: number;
  /** The error to throw for a failure on a row. */
  blame(row: unknown, cause: unknown): Error;
  /** Sees each iterable of rows that a function returned. */
  expansion?(items: Iterable<unknown>): Iterable<unknown>;
}
