import type { Cursor } from '../../engine/operations/guards.ts';
import type { ReadSpec } from '../../engine/plan/files.ts';
import { Conventions } from '../../io/cells/convention.ts';
import { learn } from '../../io/cells/evidence.ts';
import { rowsOfPiece } from '../../io/pieces/read.ts';
import { rehearse } from '../../io/pieces/rehearse.ts';
import { scan } from '../../io/pieces/scan.ts';
import { batchesOfSplit } from '../../io/read.ts';
import { hasRows, type RowSpec, specFor } from '../../io/rows.ts';
import { isStored } from '../../io/stored/formats.ts';
import { binaryFormatOf, unknownBinary } from '../../io/text/binary.ts';
import { markedEncoding } from '../../io/text/decode.ts';
import { sentFiles } from '../sent-file.ts';
import type { ReadOrder, ScanOrder } from '../work.ts';
import { storedCounts, storedRows } from './stored.ts';
import type { TaskContext } from './task-context.ts';

/** Lines from Spark's own reader, which has replaced what is not UTF-8. */
export function* textLines({ frames }: TaskContext, cursor: Cursor): Iterable<string> {
  let isStart = true;
  for (const { payload } of frames) {
    const text = payload.toString();
    const isSuspect = text.includes('\ufffd');
    const binary = isSuspect && isStart && (binaryFormatOf(payload) ?? unknownBinary(payload));
    if (binary) throw new Error(binary);
    if (isStart && text.includes('\0') && markedEncoding(payload)?.startsWith('utf-16'))
      throw new Error(
        "the text looks like UTF-16. Pass its encoding, such as { encoding: 'utf-16le' }.",
      );
    isStart = false;
    for (const line of text.split('\n')) {
      if (isSuspect && line.includes('\ufffd')) {
        cursor.row = line;
        throw new Error(
          "the text is not valid UTF-8, or holds U+FFFD. Pass its encoding, such as { encoding: 'windows-1252' } or 'utf-8'.",
        );
      }
      yield line;
    }
  }
}

function* blocksOf({ frames }: Pick<TaskContext, 'frames'>): Iterable<Buffer> {
  for (const { payload } of frames) yield payload;
}

export function* fileRows(read: ReadSpec, task: Pick<TaskContext, 'frames'>): Iterable<unknown> {
  if (isStored(read)) return yield* storedRows(read, blocksOf(task));
  for (const [file, { split, piece, evidence = [] }] of sentFiles<ReadOrder>(blocksOf(task))) {
    const spec = specFor(read, file);
    const conventions = hasRows(spec) ? learn(new Conventions(spec.options), evidence) : undefined;
    if (piece && conventions) {
      yield* rowsOfPiece(spec as RowSpec, file, piece, conventions);
      continue;
    }
    const { start = 0, end = Number.POSITIVE_INFINITY } = split ?? {};
    for (const batch of batchesOfSplit(spec, { file, start, end }, conventions)) yield* batch;
  }
}

export function* scansIn(read: ReadSpec, task: Pick<TaskContext, 'frames'>): Iterable<unknown> {
  if (isStored(read)) return yield* storedCounts(read, blocksOf(task));
  for (const [file, { request }] of sentFiles<ScanOrder>(blocksOf(task))) {
    const spec = specFor(read as RowSpec, file);
    yield request ? scan(spec, file, request) : rehearse(spec, file);
  }
}
