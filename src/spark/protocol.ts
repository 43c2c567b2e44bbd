import type { Ending } from '../cli/output.ts';
import type { RunEvent } from '../support/events.ts';

/** What a job's driver is asked to do. */
export interface DriverCommand {
  /** The job's arguments as on a command line. Under plain spark-submit, `--json` may be among them. */
  readonly words?: readonly string[];
  /** Or as encoded values, from `submit()`. */
  readonly args?: string;
  readonly json?: boolean;
  readonly help?: boolean;
  /** Set where rddkit started Spark, and wants the outcome reported and not printed. */
  readonly reports?: boolean;
}

/** How a job ended. */
export interface Outcome {
  readonly type: 'end';
  readonly ending: Ending;
  /** For `submit()`, the encoded result and counters, or the error. */
  readonly encoded?: string;
}

export type BridgeMessage =
  RunEvent | Outcome | { readonly type: 'exit'; readonly code: number; readonly error?: string };
