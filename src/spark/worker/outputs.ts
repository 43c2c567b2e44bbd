import { runAsync } from '../../engine/operations/async.ts';
import { type Block, partitionOf, scatter } from '../../engine/operations/blocks.ts';
import type { Cursor } from '../../engine/operations/guards.ts';
import { isHeapFilling, startWatchingHeap } from '../../engine/operations/heap.ts';
import { OneShot } from '../../engine/operations/one-shot.ts';
import { pairsOf } from '../../engine/operations/shuffle-read.ts';
import { writeBlock } from '../../engine/operations/shuffle-write.ts';
import { runTask } from '../../engine/operations/tasks.ts';
import { blame, NO_ROW } from '../../engine/tasks/task-error.ts';
import { type PartBytes, partsOfLines } from '../../io/save/parts.ts';
import { StoredSave } from '../../io/stored/save.ts';
import { copy } from '../../values/copy.ts';
import { hashKey } from '../../values/hash.ts';
import { compareKeys } from '../../values/order.ts';
import { BUCKETS, type Output, SAMPLES } from '../work.ts';
import { cellsToKeep, partsOfKept } from './csv-parts.ts';
import { storedParts } from './stored.ts';
import { stageWithId, type TaskContext } from './task-context.ts';

type Rows = Iterable<unknown>;

const BLOCK_LENGTH = 256 * 1024;
const ROWS_PER_CHUNK = 500_000;
const SAMPLES_PER_CHUNK = 500;
const UNBUCKETED = /^(partitionBy|repartition|sortWithinPartitions)$/;

export async function deliver(output: Output, rows: Rows, task: TaskContext): Promise<void> {
  const cursor: Cursor = { row: NO_ROW };
  const fail = (row: unknown, cause: unknown): Error =>
    blame(stageWithId(output.stage), task.partition, row, cause);
  try {
    if (output.to === 'task') {
      const work = output.task;
      const result =
        work.op === 'foreachPartitionAsync'
          ? (await runAsync(work, rows, fail)).length
          : runTask(work, rows, task.partition, cursor);
      cursor.row = NO_ROW;
      task.emit(0, 0, task.codec.encode([result]));
    } else if (output.to === 'rows') emitRows(rows, task);
    else if (output.to === 'save')
      emitParts(partsOfLines(output.spec, new OneShot(rows, cursor)), task);
    else if (output.to === 'csvCells') {
      const announce = (columns: unknown): void =>
        task.emit(0, SAMPLES, task.codec.encode([columns]));
      emitRows(cellsToKeep(new OneShot(rows, cursor), output.spec, output.known, announce), task);
    } else if (output.to === 'csvLines')
      emitParts(partsOfKept(rows, output.spec, output.columns), task);
    else if (output.to === 'storedRows') {
      const save = new StoredSave(output.spec);
      emitRows(save.seen(new OneShot(rows, cursor)), task);
      task.emit(0, SAMPLES, task.codec.encode([save.seenType]));
    } else if (output.to === 'storedParts')
      emitParts(
        storedParts(output, output.rows === 'kept' ? rows : new OneShot(rows, cursor)),
        task,
      );
    else if (output.to === 'shuffle') emitShuffle(output, rows, task, cursor);
    else if (output.to === 'sortKeys') emitSortKeys(output, rows, task, cursor);
    else emitRanges(output, rows, task, cursor);
  } catch (error) {
    throw fail(cursor.row, error);
  }
}

function emitRows(rows: Rows, { codec, emit }: TaskContext): void {
  let batch: unknown[] = [];
  let size = 1;
  const flush = (): void => {
    const text = codec.encode(batch);
    emit(0, 0, text);
    size = Math.max(1, Math.min(8 * size, Math.floor((batch.length * BLOCK_LENGTH) / text.length)));
    batch = [];
  };
  for (const row of rows) if (batch.push(copy(row)) >= size) flush();
  if (batch.length > 0) flush();
}

/** bridge/rddkit_parts.py starts a file at each block that is marked 1, which names its folder. */
function emitParts(parts: PartBytes, { emit }: TaskContext): void {
  for (const [folder, bytes] of parts) {
    emit(1, 0, folder);
    for (const piece of bytes) emit(0, 0, piece);
  }
}

/** Cuts rows into chunks that fit the heap. Each must be read to its end before the next. */
function* chunksOf(rows: Rows, mostRows: number): Iterable<Rows> {
  const rest = rows[Symbol.iterator]();
  let isDone = false;
  function* chunk(): Rows {
    for (let count = 1; count <= mostRows; count++) {
      const next = rest.next();
      isDone = next.done === true;
      if (isDone) return;
      yield next.value;
      if (count % 512 === 0 && count >= 4096 && isHeapFilling()) return;
    }
  }
  try {
    while (!isDone) {
      startWatchingHeap();
      yield chunk();
    }
  } finally {
    rest.return?.();
  }
}

/** `slotOf` gives the destination times `BUCKETS`, plus the bucket. */
function emitBlock(
  block: Block,
  slotOf: (key: unknown) => number,
  { codec, emit }: TaskContext,
  cursor: Cursor,
): void {
  for (const [slot, { keys, values }] of scatter(block, slotOf, cursor)) {
    cursor.row = NO_ROW;
    emit(Math.floor(slot / BUCKETS), slot % BUCKETS, codec.encode([keys, values]));
  }
}

function emitShuffle(
  { operation, count, inPlace, partitionFunc }: Output & { to: 'shuffle' },
  rows: Rows,
  task: TaskContext,
  cursor: Cursor,
): void {
  let dealt = task.partition;
  const destinationOf = (key: unknown): number =>
    operation.op === 'repartition'
      ? dealt++ % count
      : inPlace
        ? task.partition
        : partitionOf(key, count, partitionFunc);
  // The high bits, since the low ones may have chosen the partition.
  const bucketOf = UNBUCKETED.test(operation.op)
    ? () => 0
    : (key: unknown) => (hashKey(key) >>> 20) % BUCKETS;
  // A combiner's memory grows with its keys alone, and each new chunk would use the zero again.
  for (const chunk of chunksOf(rows, operation.op === 'combine' ? Infinity : ROWS_PER_CHUNK)) {
    emitBlock(
      writeBlock(operation, chunk, cursor),
      (key) => destinationOf(key) * BUCKETS + bucketOf(key),
      task,
      cursor,
    );
  }
}

function emitSortKeys(
  { operation }: Output & { to: 'sortKeys' },
  rows: Rows,
  task: TaskContext,
  cursor: Cursor,
): void {
  for (const chunk of chunksOf(rows, ROWS_PER_CHUNK)) {
    const block = writeBlock(operation, chunk, cursor);
    const stride = Math.ceil(block.keys.length / SAMPLES_PER_CHUNK);
    cursor.row = NO_ROW;
    emitRows(pairsOf(block), task);
    task.emit(
      0,
      SAMPLES,
      task.codec.encode(
        block.keys.filter((_, at) => at % stride === 0).map((key) => [key, stride]),
      ),
    );
  }
}

function emitRanges(
  { bounds, ascending, count }: Output & { to: 'ranges' },
  records: Rows,
  task: TaskContext,
  cursor: Cursor,
): void {
  const slotOf = (key: unknown): number => {
    let low = 0;
    for (let high = bounds.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if ((ascending ? 1 : -1) * compareKeys(bounds[middle], key) < 0) low = middle + 1;
      else high = middle;
    }
    return Math.floor((low * count * BUCKETS) / (bounds.length + 1));
  };
  for (const chunk of chunksOf(records, ROWS_PER_CHUNK)) {
    emitBlock(
      writeBlock({ op: 'partitionBy' }, chunk, cursor, (value) => value),
      slotOf,
      task,
      cursor,
    );
  }
}
