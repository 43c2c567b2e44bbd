import type { ReadSpec } from '../../engine/plan/files.ts';
import type { InputFile } from '../../io/files/input-file.ts';
import type { Assignment, Question } from '../../io/pieces/plan.ts';
import { GUESSED_BYTES } from '../../io/pieces/scan.ts';
import { declaredEncoding, HEAD_BYTES, type Split } from '../../io/text/lines.ts';
import type { ReadOrder, ScanOrder } from '../work.ts';
import type { Range } from './ranges.ts';

// Which bytes each kind of reader needs.

const ALL = Number.POSITIVE_INFINITY;
/** A split of text this near the top is sent the lines above it, so that an error can count them. */
const COUNTED_BYTES = 2 ** 20;

export function rangeToScan({ file, request }: Question): Range<ScanOrder> {
  const order = { request };
  if (!request) return { file, start: 0, end: ALL, order };
  const { from: start, limit: end } = request;
  return { file, start, end, keptUntil: start + GUESSED_BYTES, order };
}

export function rangeOfRows({ file, piece, evidence }: Assignment): Range<ReadOrder> {
  const [start, end] = piece ? [piece.start.offset, piece.limit] : [0, ALL];
  return { file, start, end, order: { piece, evidence } };
}

/** For the readers other than those of CSV and JSON. */
export function rangesOfSplits(
  spec: ReadSpec,
  partitions: readonly Split[][],
): Range<ReadOrder>[][] {
  const heads = new Map<InputFile, Buffer | undefined>();
  const rangeOf = ({ file, start, end }: Split): Range<ReadOrder>[] => {
    const order = { split: { start, end: end === ALL ? undefined : end } };
    // A packed text that is one row may be read again, to measure it.
    if (spec.format === 'wholeText') return [{ file, start, end, keptUntil: ALL, order }];
    if (spec.format !== 'text' || (start === 0 && end === ALL))
      return [{ file, start, end, order }];
    if (!heads.has(file)) heads.set(file, headIfSplittable(file, spec.encoding));
    const head = heads.get(file);
    if (!head) return start === 0 ? [{ file, start, end: ALL, order: {} }] : [];
    const from = start > COUNTED_BYTES ? start : 0;
    return [{ file, start: from, end, endsWithLine: true, keptUntil: ALL, head, order }];
  };
  return partitions.map((splits) => splits.flatMap(rangeOf));
}

function headIfSplittable(file: InputFile, encoding: string | undefined): Buffer | undefined {
  try {
    if (declaredEncoding(file, encoding)?.startsWith('utf-16')) return undefined;
    return Buffer.concat([...file.chunks(0, HEAD_BYTES)]);
  } catch {
    // A file that cannot be read says so when its turn comes.
    return undefined;
  }
}
