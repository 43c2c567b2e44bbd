import type { CsvFileOptions } from '../../engine/plan/files.ts';
import { shapeOf } from '../cells/shape.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Guess } from '../text/decode.ts';
import { textOf } from '../text/lines.ts';
import { previewText } from '../text/preview.ts';
import type { Habits } from './blanks.ts';
import { nameCounter } from './header.ts';
import { type CsvRecord, recordsIn } from './records.ts';
import { type Hints, type Sniffed, sniff } from './sniff.ts';
import { delimiterByEnding, writerOf } from './writers.ts';

const SAMPLE_LENGTH = 48 * 1024;
const SEP_LINE = /^"?sep=(.)"?[,;\t]*(?:\r\n|\n|\r|$)/i;

export interface OpenCsv {
  readonly dialect: Sniffed & Habits;
  readonly guess: Guess;
  /** From the header on. */
  readonly records: Iterable<CsvRecord>;
}

/** Text without its first lines. A title is dropped before parsing, so its quotes do no harm. */
function* afterLines(pieces: Iterable<string>, count: number): Iterable<string> {
  let left = count;
  let endedOnCr = false;
  for (const piece of pieces) {
    if (piece === '') continue;
    const lineEnd = /\r\n|\n|\r/g;
    lineEnd.lastIndex = endedOnCr && piece.startsWith('\n') ? 1 : 0;
    let from = lineEnd.lastIndex;
    for (; left > 0 && lineEnd.test(piece); left--) from = lineEnd.lastIndex;
    endedOnCr = from === piece.length && piece.endsWith('\r');
    if (left === 0) yield piece.slice(from);
  }
}

function hintsFor(file: InputFile, options: CsvFileOptions, declared: string | undefined): Hints {
  const { header = true, quote, comment } = options;
  const { fields } = shapeOf(options.schema);
  const names =
    typeof header === 'object' ? header : header || !fields ? undefined : Object.keys(fields);
  const writer = writerOf(file.name);
  const mayBeEscaped = writer === 'rddkit' && quote === undefined;
  return {
    delimiter: options.delimiter ?? declared,
    quote,
    escape: options.escape ?? (mayBeEscaped ? file.note?.().escape : undefined),
    comment,
    writer,
    named: delimiterByEnding(file.name),
    hasHeader: header === true,
    seeksTitle: options.skipLines === undefined,
    columnCount: names?.length,
    numbersAt: names?.map((name) => ['number', 'bigint'].includes(shapeOf(fields?.[name]).kind)),
    namesFound: nameCounter(fields),
  };
}

/** Detects a file's dialect, and hands its records to `use`. The file is closed after the last item. */
export function* withCsv<Item>(
  file: InputFile,
  options: CsvFileOptions,
  position: { line: number },
  use: (csv: OpenCsv) => Iterable<Item>,
): Iterable<Item> {
  const guess: Guess = { is: 'ascii' };
  const top = previewText(textOf(file, { encoding: options.encoding, guess }), 16);
  try {
    const isSavedCell = writerOf(file.name) === 'rddkit' && top.start.startsWith('"');
    const declared = isSavedCell ? undefined : SEP_LINE.exec(top.start)?.[1];
    const firstLine = Math.max(options.skipLines ?? 0, declared ? 1 : 0) + 1;
    position.line = firstLine;
    const { start, isAll, all } = previewText(afterLines(top.all, firstLine - 1), SAMPLE_LENGTH, 4);
    const end = isAll ? 0 : Math.max(start.lastIndexOf('\n'), start.lastIndexOf('\r')) + 1;
    const sample = { text: end > 0 ? start.slice(0, end) : start, isAll: end === 0, firstLine };
    const hints = hintsFor(file, options, declared);
    const dialect = { ...sniff(sample, hints), writer: hints.writer };
    position.line = dialect.firstLine;
    yield* use({
      dialect,
      guess,
      records: recordsIn(afterLines(all, dialect.firstLine - firstLine), dialect, position),
    });
  } finally {
    top.close();
  }
}
