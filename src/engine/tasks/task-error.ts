import { escapeControls, formatValue } from '../../values/format.ts';
import { isObject } from '../../values/kinds.ts';
import { describeSite } from '../origins/call-site.ts';
import { type Labelled, labelOf } from '../origins/labels.ts';

const FAILURE = Symbol.for('rddkit.failure');

/** Stands for the row where a task failed before its first row, or on no row in particular. */
export const NO_ROW: unique symbol = Symbol.for('rddkit.noRow');

/** @internal */
export interface Failure {
  readonly stage: Labelled;
  readonly partition: number;
  readonly row: unknown;
  readonly cause: unknown;
}

/** A function threw while a stage or an action worked on a partition. */
export class TaskError extends Error {
  /** The label of the stage or action. */
  readonly stage: string;
  readonly partition: number;
  /** The row being worked on. For a whole-partition function, the last one it read. */
  readonly row: unknown;
  /** What the function threw. */
  declare readonly cause: unknown;

  /** @internal */
  constructor(failure: Failure) {
    super(describeFailure(failure), { cause: failure.cause });
    this.stage = labelOf(failure.stage);
    this.partition = failure.partition;
    this.row = failure.row === NO_ROW ? undefined : failure.row;
    Object.defineProperty(this, FAILURE, { value: failure });
  }

  /** @internal The ESM and CommonJS builds each have this class, and may both be loaded. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return isObject(value) && FAILURE in value;
  }
}

TaskError.prototype.name = 'TaskError';

/** @internal */
export function failureOf(error: TaskError): Failure {
  return (error as unknown as Record<symbol, Failure>)[FAILURE];
}

/** @internal Blames a stage, unless the error already blames one upstream of it. */
export function blame(stage: Labelled, partition: number, row: unknown, cause: unknown): TaskError {
  return cause instanceof TaskError ? cause : new TaskError({ stage, partition, row, cause });
}

export function describeThrown(thrown: unknown): string {
  if (isObject(thrown) && 'message' in thrown) return String(thrown.message);
  return typeof thrown === 'string' ? thrown : formatValue(thrown);
}

function describeFailure({ stage, partition, row, cause }: Failure): string {
  const site = describeSite(stage.origin.site);
  return [
    `${escapeControls(labelOf(stage))} failed: ${describeThrown(cause)}`,
    ...(row === NO_ROW ? [] : [`  row:        ${formatValue(row)}`]),
    `  partition:  ${partition}`,
    ...(site ? [`  defined at: ${site}`] : []),
  ].join('\n');
}
