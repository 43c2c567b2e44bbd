import { writerOf } from '../../io/csv/writers.ts';
import type { InputFile } from '../../io/files/input-file.ts';
import type { Label } from '../sent-file.ts';

/** Bytes that a partition is sent. `end` may lie past the end of the file. */
export interface Range<Order = unknown> {
  readonly file: InputFile;
  readonly start: number;
  readonly end: number;
  /** Whether the bytes go on past `end`, up to the next line end. */
  readonly endsWithLine?: boolean;
  readonly keptUntil?: number;
  readonly head?: Buffer;
  readonly order: Order;
}

const finite = (position: number): number => Math.min(position, Number.MAX_SAFE_INTEGER);

/** The plan that bridge/rddkit_ranges.py reads: a line for each partition, and five fields a range. */
export function planOf(
  partitions: readonly (readonly Range[])[],
  addressOf: (file: InputFile) => string,
): string {
  const fieldsOf = (range: Range): unknown[] => {
    const { file, start, end, endsWithLine = false, keptUntil = 0, head, order } = range;
    const label: Label<unknown> = {
      name: file.name,
      size: file.size,
      folders: file.folders,
      note: writerOf(file.name) === 'rddkit' ? file.note?.() : undefined,
      start,
      keptUntil: finite(keptUntil),
      head: head?.toString('base64'),
      order,
    };
    const path = Buffer.from(addressOf(file)).toString('base64');
    return [JSON.stringify(label), path, start, finite(end), endsWithLine];
  };
  return partitions.map((ranges) => ranges.flatMap(fieldsOf).join('\t')).join('\n');
}
