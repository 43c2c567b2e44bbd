import { constants } from 'node:buffer';
import type { ReadSpec } from '../engine/plan/files.ts';
import type { Conventions } from './cells/convention.ts';
import { addressOf } from './files/addresses.ts';
import type { InputFile } from './files/input-file.ts';
import { batchedRows } from './rows.ts';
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
      return batchedRows(spec, file, conventions);
    case 'parquet':
    case 'avro':
      return storedBatches(spec, split);
  }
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

/** As with `Buffer.from`, a large record has its own memory, and small ones share some at multiples of 8. */
function recordsIn(bytes: Buffer, count: number, length: number): Buffer[] {
  const records: Buffer[] = [];
  if (length >= Buffer.poolSize / 2) {
    for (let at = 0; at < count; at++)
      records.push(Buffer.from(bytes.subarray(at * length, (at + 1) * length)));
    return records;
  }
  const stride = 8 * Math.ceil(length / 8);
  const pool = Buffer.alloc(count * stride);
  bytes.copy(pool);
  for (let at = stride > length ? count - 1 : 0; at > 0; at--)
    pool.copyWithin(at * stride, at * length, (at + 1) * length);
  for (let at = 0; at < count; at++) records.push(pool.subarray(at * stride, at * stride + length));
  return records;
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
    yield recordsIn(bytes, count, length);
    held = [bytes.subarray(count * length)];
    heldBytes %= length;
  }
  if (heldBytes > 0)
    throw new Error(
      `${split.file.name} ends with ${heldBytes} bytes, which is not a whole record of ${length}.`,
    );
}
