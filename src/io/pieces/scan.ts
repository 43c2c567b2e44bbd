import { Conventions } from '../cells/convention.ts';
import { Converter } from '../cells/convert.ts';
import { type Evidence, evidenceOf } from '../cells/evidence.ts';
import { cutOf, fits } from '../csv/table.ts';
import { CHUNK_BYTES, type InputFile } from '../files/input-file.ts';
import { needsConventions, type RowSpec } from '../rows.ts';
import { LineStarts } from './line-starts.ts';
import { bytesOfPiece, OutOfBytes, openPiece } from './read.ts';
import type { Learnt, Place, Settled } from './settle.ts';

/** Asks where the piece ends that is the first to reach `end`. */
export interface ScanRequest {
  readonly settled: Settled;
  readonly isFirst: boolean;
  /** Where the piece starts, or else the byte after which to guess its start. */
  readonly from: number;
  readonly isGuess: boolean;
  readonly learnt?: Learnt;
  readonly end: number;
  readonly limit: number;
}

/** Its lines count from 0, since those above are not known yet. */
export interface Scan {
  /** Missing if there was nothing to guess by. */
  readonly start?: number;
  /** Missing if the piece runs to the end of the file, or into a fault or the limit. */
  readonly next?: Place;
  readonly isCutShort?: boolean;
  /** What the text had turned out to be when the scan ended. */
  readonly guess?: Learnt['guess'];
  readonly evidence: Evidence;
}

/** A scan reads this many of its first bytes twice. */
export const GUESSED_BYTES = CHUNK_BYTES;
const TRIED_LINES = 100;
const TRIED_RECORDS = 5;

export function scan(spec: RowSpec, file: InputFile, request: ScanRequest): Scan {
  const { settled, isFirst, learnt, end, limit } = request;
  const start = request.isGuess ? likelyStart(file, request) : request.from;
  if (start === undefined) return { evidence: [] };
  const starts = new LineStarts(start, end);
  let nextLine = 0;
  const piece = openPiece(
    spec,
    file,
    { settled, isFirst, start: { offset: start, line: 0, learnt } },
    indexed(bytesOfPiece(file, start, limit), starts),
    (line) => {
      nextLine = line;
      return starts.offsetOf(line) !== undefined;
    },
  );
  const conventions = new Conventions(spec.options);
  const found = (): Scan => ({
    start,
    guess: piece.learnt()?.guess,
    evidence: evidenceOf(conventions),
  });
  try {
    if (needsConventions(spec)) {
      const converter = new Converter(spec.options, settled.source, conventions);
      for (const row of piece.rows)
        if ('value' in row) converter.rehearse(row.value, row.emptyStrings);
    } else for (const _ of piece.records);
  } catch (error) {
    // If the start is right, whoever reads the piece meets the fault again, and says so.
    return { ...found(), isCutShort: error instanceof OutOfBytes };
  }
  const offset = starts.offsetOf(nextLine);
  if (offset === undefined || offset >= file.size) return found();
  return { ...found(), next: { offset, line: nextLine, learnt: piece.learnt() } };
}

/** Keeps the index a chunk ahead, since a line that ends in CR is read before the next byte is. */
function* indexed(chunks: Iterable<Buffer>, starts: LineStarts): Iterable<Buffer> {
  let held: Buffer | undefined;
  for (const chunk of chunks) {
    starts.pass(chunk);
    if (held) yield held;
    held = chunk;
  }
  if (held) yield held;
}

/** The first line below which a few records look right. A wrong guess costs only another scan. */
function likelyStart(file: InputFile, { from, settled: { csv } }: ScanRequest): number | undefined {
  const bytes = Buffer.concat([...file.chunks(from, from + GUESSED_BYTES)]);
  const starts = new LineStarts(from, from);
  starts.pass(bytes);
  const [first] = starts.offsets;
  if (!csv) return first;
  const { dialect } = csv;
  const likely = starts.offsets.slice(0, TRIED_LINES).find((offset) => {
    const text = bytes.toString('latin1', offset - from);
    const { all } = cutOf({ text, isAll: false, firstLine: 1 }, dialect);
    return all
      .slice(0, TRIED_RECORDS)
      .every((record) => fits(record, dialect.width ?? 0) && !record.isSloppy);
  });
  return likely ?? first;
}
