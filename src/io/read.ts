import { constants } from 'node:buffer';
import type { ReadSpec } from '../engine/plan/files.ts';
import type { Conventions } from './cells/convention.ts';
import type { NumberedRow } from './cells/typed-rows.ts';
import { addressOf } from './files/addresses.ts';
import type { InputFile } from './files/input-file.ts';
import { numberedRows } from './rows.ts';
import { storedBatches } from './stored/rows.ts';
import {
  bytesOfSplit,
  countLineEnds,
  linesOfSplit,
  located,
  MAX_LINE_LENGTH,
  type Split,
  textOf,
  wholeOf,
} from './text/lines.ts';

const BATCH_ROWS = 1024;
const MAX_WHOLE_FILE = Math.min(constants.MAX_STRING_LENGTH, 500 * 2 ** 20);

/** The rows of one split, in batches. */
export function batchesOfSplit(
  spec: ReadSpec,
  split: Split,
  conventions?: Conventions,
): Iterable<unknown[]> {
  const { file } = split;
  switch (spec.format) {
    case 'text':
      return linesOfSplit(split, spec.encoding);
    case 'wholeText':
      return [[[addressOf(file.name), wholeText(file, spec.encoding)]]];
    case 'binary':
      checkWholeSize(file, file.size);
      return [
        [[addressOf(file.name), Buffer.concat([...file.chunks(0, Number.POSITIVE_INFINITY)])]],
      ];
    case 'records':
      return fixedRecords(split, spec.recordLength);
    case 'csv':
    case 'json':
      return inBatches(numberedRows(spec, file, conventions));
    case 'parquet':
    case 'avro':
      return storedBatches(spec, split);
  }
}

/** Batches start small, and the rows before an error are given first, so `take` sees no more than it must. */
function* inBatches(rows: Iterable<NumberedRow>): Iterable<unknown[]> {
  let batch: unknown[] = [];
  let size = 1;
  try {
    for (const [, row] of rows) {
      if (batch.push(row) < size) continue;
      const full = batch;
      batch = [];
      size = Math.min(2 * size, BATCH_ROWS);
      yield full;
    }
  } catch (error) {
    yield batch;
    throw error;
  }
  yield batch;
}

function checkWholeSize(file: InputFile, size: number): void {
  if (size <= MAX_WHOLE_FILE) return;
  throw new RangeError(
    `${file.name} is over the limit of ${MAX_WHOLE_FILE >> 20} MiB for one row. Use textFile or binaryRecords.`,
  );
}

/** Unpacks a file without keeping it, so that one past the limit does not fill the heap first. */
function checkUnpackedSize(file: InputFile): void {
  let size = 0;
  for (const { length } of bytesOfSplit(wholeOf(file))) {
    size += length;
    checkWholeSize(file, size);
  }
}

function wholeText(file: InputFile, encoding: string | undefined): string {
  checkWholeSize(file, file.size);
  let text = '';
  try {
    for (const piece of textOf(file, { encoding })) {
      if (
        file.codec &&
        text.length <= MAX_LINE_LENGTH &&
        text.length + piece.length > MAX_LINE_LENGTH
      )
        checkUnpackedSize(file);
      text += piece;
    }
  } catch (error) {
    throw located(error, file, () => countLineEnds(text) + 1);
  }
  return text;
}

function* fixedRecords(split: Split, length: number): Iterable<Buffer[]> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  for (const chunk of bytesOfSplit(split)) {
    held.push(chunk);
    heldBytes += chunk.length;
    if (heldBytes < length) continue;
    const bytes = Buffer.concat(held);
    const count = Math.floor(heldBytes / length);
    yield Array.from({ length: count }, (_, at) =>
      Buffer.from(bytes.subarray(at * length, (at + 1) * length)),
    );
    held = [bytes.subarray(count * length)];
    heldBytes %= length;
  }
  if (heldBytes > 0)
    throw new Error(
      `${split.file.name} ends with ${heldBytes} bytes, which is not a whole record of ${length}.`,
    );
}
