import type { Cursor } from '../../engine/operations/guards.ts';
import type { Labelled } from '../../engine/origins/labels.ts';
import { blame, NO_ROW } from '../../engine/tasks/task-error.ts';
import type { Frame } from '../frames.ts';
import type { RowReferences } from '../shipping/references.ts';

/** What the parts of a segment share while they work on one partition. */
export interface TaskContext {
  readonly partition: number;
  readonly codec: RowReferences;
  readonly frames: Iterable<Frame>;
  emit(destination: number, bucket: number, payload: string | Uint8Array): void;
}

/** A worker knows a stage by its id alone. The driver puts the label and line to it. */
export function stageWithId(id: number): Labelled & { readonly id: number } {
  return { id, origin: { method: '', site: {} } };
}

/** Blames a stage for what goes wrong in some rows, unless a stage upstream is to blame. */
export function* blaming(
  stage: number,
  { partition }: TaskContext,
  rows: (cursor: Cursor) => Iterable<unknown>,
): Iterable<unknown> {
  const cursor: Cursor = { row: NO_ROW };
  try {
    yield* rows(cursor);
  } catch (error) {
    throw blame(stageWithId(stage), partition, cursor.row, error);
  }
}
