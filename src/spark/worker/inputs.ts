import type { Block } from '../../engine/operations/blocks.ts';
import type { ShuffleOperation } from '../../engine/operations/definitions.ts';
import type { Cursor } from '../../engine/operations/guards.ts';
import { startWatchingHeap } from '../../engine/operations/heap.ts';
import { cartesianRows, zipRows } from '../../engine/operations/pairing.ts';
import { readBlocks } from '../../engine/operations/shuffle-read.ts';
import { valueInRange } from '../../engine/plan/slicing.ts';
import { blame } from '../../engine/tasks/task-error.ts';
import type { Input } from '../work.ts';
import { fileRows, scansIn, textLines } from './files.ts';
import { blaming, stageWithId, type TaskContext } from './task-context.ts';

type Rows = Iterable<unknown>;

export function rowsOf(input: Input, task: TaskContext): Rows {
  switch (input.from) {
    case 'rows':
      return decodedRows(task);
    case 'range':
      return rangeRows(task);
    case 'lines':
      return blaming(input.stage, task, (cursor) => textLines(task, cursor));
    case 'files':
      return blaming(input.stage, task, () => fileRows(input.spec, task));
    case 'scans':
      return blaming(input.stage, task, () => scansIn(input.spec, task));
    case 'shuffle':
      return blaming(input.stage, task, (cursor) =>
        shuffledRows(input.operation, input.sides, task, cursor),
      );
    default:
      return pairedRows(input.from, input.stage, task);
  }
}

function* decodedRows({ frames, codec }: TaskContext): Rows {
  for (const { payload } of frames) yield* codec.decode(payload);
}

function* rangeRows({ frames }: TaskContext): Rows {
  for (const { payload } of frames) {
    const [start, step, from, to] = JSON.parse(payload.toString());
    for (let index = from; index < to; index++) yield valueInRange(start, step, index);
  }
}

/** Blocks come sorted by bucket. No key is in two buckets, so each is done with before the next. */
function* shuffledRows(
  operation: ShuffleOperation,
  sides: number,
  { frames, codec }: TaskContext,
  cursor: Cursor,
): Rows {
  const mergesNothing = operation.op === 'partitionBy' || operation.op === 'repartition';
  const emptyInbox = (): Block[][] => Array.from({ length: sides }, () => []);
  let inbox = emptyInbox();
  let bucket = 0;
  startWatchingHeap();
  for (const { first: side, second, payload } of frames) {
    if (second !== bucket || mergesNothing) {
      yield* readBlocks(operation, inbox, cursor);
      [inbox, bucket] = [emptyInbox(), second];
    }
    const [keys, values] = codec.decode(payload) as unknown[][];
    inbox[side].push({ keys, values });
  }
  yield* readBlocks(operation, inbox, cursor);
}

function* pairedRows(
  pairing: 'zip' | 'cartesian',
  stage: number,
  { frames, codec, partition }: TaskContext,
): Rows {
  const sides: Buffer[][] = [[], []];
  for (const { first, payload } of frames) sides[first].push(payload);
  const [left, right] = sides.map(function* (blocks) {
    for (const block of blocks) yield* codec.decode(block);
  });
  yield* pairing === 'cartesian'
    ? cartesianRows(left, right)
    : zipRows(left, right, (row, cause) => blame(stageWithId(stage), partition, row, cause));
}
