import { load } from '../../support/load.ts';
import { NotText } from '../text/decode.ts';
import { countLineEnds, MAX_LINE_LENGTH, tooLong } from '../text/lines.ts';

export interface CsvRecord {
  readonly line: number;
  readonly cells: string[];
  /** As it stands in the file, without its line end. */
  readonly text: string;
}

export interface Dialect {
  readonly delimiter: string;
  /** Whether spaces around cells are padding. */
  readonly padded: boolean;
}

/** Cuts text into records with csv-parse. `position.line` is kept at the start of the next one. */
export function* recordsIn(
  pieces: Iterable<string>,
  { delimiter, padded }: Dialect,
  position: { line: number },
): Iterable<CsvRecord> {
  const { Parser } = load<typeof import('csv-parse')>('csv-parse');
  const parser = new Parser({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    // Allows 5" in an unquoted cell. It also lets a broken quoted cell through: see `hasBrokenQuote`.
    relax_quotes: true,
    raw: true,
    trim: padded,
    max_record_size: MAX_LINE_LENGTH,
  });
  // The stream's methods are driven by hand, because a stream would report its errors later.
  const parsed: { record: string[]; raw: string }[] = [];
  parser.push = (item) => item === null || parsed.push(item) > 0;
  let failure: (Error & { code?: string }) | null | undefined;
  const done = (error?: Error | null): void => {
    failure ??= error;
  };
  function* drain(): Iterable<CsvRecord> {
    for (const { record, raw } of parsed.splice(0)) {
      const text = raw.replace(/(\r\n|\n|\r)$/, '');
      yield { line: position.line, cells: record, text };
      position.line += 1 + (text.includes('"') ? countLineEnds(text) : 0);
    }
    if (failure?.code === 'CSV_MAX_RECORD_SIZE') throw tooLong('record');
    if (failure?.code === 'CSV_QUOTE_NOT_CLOSED')
      throw new NotText('a quote opens here and is never closed.');
    if (failure) throw new NotText(failure.message);
  }
  for (const piece of thenPadding(pieces)) {
    parser._transform(Buffer.from(piece), 'utf8', done);
    yield* drain();
  }
  parser._flush(done);
  yield* drain();
}

/** csv-parse holds a record back until it has seen past it. Before an error, padding lets it go. */
function* thenPadding(pieces: Iterable<string>): Iterable<string> {
  try {
    yield* pieces;
  } catch (error) {
    yield '....';
    throw error;
  }
}

/** Whether a cell opens with a quote that does not close at its end, which may swallow other rows. */
export function hasBrokenQuote({ cells, text }: CsvRecord): boolean {
  return cells.some(
    (cell) => cell.startsWith('"') && !text.includes(`"${cell.replaceAll('"', '""')}"`),
  );
}

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}
