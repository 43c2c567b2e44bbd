import type { CsvFileOptions } from '../../engine/plan/files.ts';
import type { Conventions } from '../cells/convention.ts';
import { Converter } from '../cells/convert.ts';
import { type RawRow, typedBatches } from '../cells/typed-rows.ts';
import { isFiller } from '../csv/blanks.ts';
import { QuotingJudge } from '../csv/quoting.ts';
import { rawRows, withNotedHeader } from '../csv/read.ts';
import { type CsvRecord, recordsIn } from '../csv/records.ts';
import type { InputFile } from '../files/input-file.ts';
import { rawRow } from '../json/layouts.ts';
import type { RowSpec } from '../rows.ts';
import { decoded } from '../text/decode.ts';
import { countLineEnds, linesIn, located } from '../text/lines.ts';
import type { Learnt, Place, Settled } from './settle.ts';

/** A run of whole rows of a CSV or JSON Lines file, which can be read without the rest. */
export interface Piece {
  readonly settled: Settled;
  readonly start: Place;
  /** Whether it starts at the top of the table, with any header. */
  readonly isFirst: boolean;
  /** The line on which the next piece starts, if there is one. */
  readonly endLine?: number;
  /** How far its bytes are needed. Weighing a quote may take a look past the last row. */
  readonly limit: number;
}

/** A reader has come to the limit of its piece, and the file goes on. */
export class OutOfBytes extends Error {}

export function* bytesOfPiece(file: InputFile, start: number, limit: number): Iterable<Buffer> {
  yield* file.chunks(start, limit);
  if (limit < file.size) throw new OutOfBytes(`${file.name} has changed while it was being read.`);
}

export interface OpenPiece {
  /** Read one of these two. The first only cuts the text, which is quicker. */
  readonly records: Iterable<unknown>;
  readonly rows: Iterable<RawRow>;
  readonly position: { line: number };
  learnt(): Learnt | undefined;
}

/** Reads on from a place, up to a row after which `endsBefore` says so of the next line. */
export function openPiece(
  spec: RowSpec,
  file: InputFile,
  { settled: { encoding, csv }, start, isFirst }: Omit<Piece, 'limit'>,
  chunks: Iterable<Buffer>,
  endsBefore: (line: number) => boolean,
): OpenPiece {
  const position = { line: start.line };
  if (!csv || !start.learnt) {
    function* lines(): Iterable<string> {
      for (const batch of linesIn(decoded(chunks, { encoding, fromStart: false }))) {
        for (const text of batch) {
          yield text;
          if (endsBefore(++position.line)) return;
        }
      }
    }
    function* rows(): Iterable<RawRow> {
      for (const text of lines()) if (text.trim() !== '') yield rawRow(position.line, text);
    }
    return { records: lines(), rows: rows(), position, learnt: () => undefined };
  }
  const { dialect, heading } = csv;
  const guess = { is: start.learnt.guess };
  const judge = new QuotingJudge(dialect).resume(start.learnt.rulings);
  function* records(): Iterable<CsvRecord> {
    const text = decoded(chunks, { encoding, fromStart: false, guess });
    for (const record of recordsIn(text, dialect, position, judge)) {
      yield record;
      // What an empty row means depends on the row below, so no piece ends with one.
      const next = record.line + 1 + (record.quoted ? countLineEnds(record.text) : 0);
      if (endsBefore(next) && !isFiller(record, dialect)) return;
    }
  }
  const options = withNotedHeader(file, spec.options as CsvFileOptions);
  return {
    records: records(),
    rows: rawRows({ dialect, guess, records: records() }, options, isFirst ? {} : { ...heading }),
    position,
    learnt: () => ({ guess: guess.is, rulings: judge.rulings() }),
  };
}

/** `conventions` must hold all that a reader of the whole input would know at the piece's start. */
export function* rowsOfPiece(
  spec: RowSpec,
  file: InputFile,
  piece: Piece,
  conventions: Conventions,
): Iterable<unknown> {
  const { settled, start, limit, endLine = Number.POSITIVE_INFINITY } = piece;
  const chunks = bytesOfPiece(file, start.offset, limit);
  const { rows, position } = openPiece(spec, file, piece, chunks, (line) => line >= endLine);
  const converter = new Converter(spec.options, settled.source, conventions);
  try {
    const typing = { file: file.name, options: spec.options, converter, isSurveyed: true };
    for (const batch of typedBatches(rows, typing)) yield* batch;
  } catch (error) {
    throw located(error, file, () => position.line);
  }
}
