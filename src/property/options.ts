import type { StageSelector } from '../engine/plan/selectors.ts';

export interface RunOptions {
  /** How many inputs to try. By default fast-check's global setting, or 100. */
  numRuns?: number;
  seed?: number;
  /** With `seed`, replays a failure. If it no longer fails, the whole search is made. */
  path?: string;
}

export interface RowsOptions {
  /** The fewest rows: 0 by default. */
  minLength?: number;
  /** The most rows: by default 12 more than the fewest, or what a count or size in the pipeline calls for. */
  maxLength?: number;
}

export interface PipelineOptions extends RunOptions, RowsOptions {
  /** Lets these stages, or with `true` all, have no rows in any run. */
  allowEmptyStages?: boolean | readonly StageSelector[];
}
