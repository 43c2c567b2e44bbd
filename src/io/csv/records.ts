import { keepSpecimen } from '../../support/specimens.ts';
import { NotText } from '../text/decode.ts';
import { countLineEnds, MAX_LINE_LENGTH, tooLong } from '../text/lines.ts';
import { type Dialect, QuotingJudge } from './quoting.ts';
import { MAX_CELLS, type Parsed, type Separation, splitLine, tooManyCells } from './syntax.ts';

export interface CsvRecord extends Omit<Parsed, 'end'> {
  readonly line: number;
  /** As it stands in the file, without its line end. */
  readonly text: string;
}

/** The text that has not been cut into records yet. */
class Window {
  text = '';
  at = 0;
  isAll = false;
  readonly #pieces: Iterator<string>;
  #nextCr = -1;

  constructor(pieces: Iterable<string>) {
    this.#pieces = pieces[Symbol.iterator]();
  }

  get isFull(): boolean {
    return this.text.length - this.at > MAX_LINE_LENGTH;
  }

  /** Reads on to a line end, and by at least `least` characters, so that rescanning stays linear. */
  extend(least: number): void {
    [this.text, this.at, this.#nextCr] = [this.text.slice(this.at), 0, -1];
    const goal = this.text.length + least;
    for (let hasLineEnd = false; !(hasLineEnd && this.text.length > goal) && !this.isFull; ) {
      const next = this.#pieces.next();
      this.isAll = next.done === true;
      if (next.done) return;
      this.text += next.value;
      hasLineEnd ||= /[\r\n]/.test(next.value);
    }
  }

  /** Where the current line ends, or -1 at the end of the text. */
  lineEnd(): number {
    for (;;) {
      const { text, at } = this;
      if (this.#nextCr < at) {
        const cr = text.indexOf('\r', at);
        this.#nextCr = cr < 0 ? text.length : cr;
      }
      const isCrNext = this.#nextCr < text.length;
      const lf = isCrNext
        ? text.slice(at, this.#nextCr).indexOf('\n') + at
        : text.indexOf('\n', at);
      const end = lf >= at ? lf : this.#nextCr;
      if (end - at > MAX_LINE_LENGTH) throw tooLong('record');
      if (end < text.length) return end;
      if (this.isAll) return at < text.length ? end : -1;
      this.extend(0);
    }
  }

  /** Moves past the line end at `end`. */
  pass(end: number): void {
    const isCr = this.text[end] === '\r';
    this.at = Math.min(end + 1, this.text.length);
    if (isCr && this.at === this.text.length && !this.isAll) this.extend(0);
    if (isCr && this.text[this.at] === '\n') this.at++;
  }

  close(): void {
    this.#pieces.return?.();
  }
}

/** Cuts text into records. `position.line` is kept at the start of the next one. */
export function recordsIn(
  pieces: Iterable<string>,
  dialect: Dialect,
  position: { line: number },
  judge = new QuotingJudge(dialect),
): Iterable<CsvRecord> {
  const [quote] = dialect.quotings.flatMap((quoting) => (quoting ? quoting.quote : []));
  const { comment, delimiter, padded } = dialect;
  return cut(new Window(pieces), { delimiter, padded, comment, quote }, position, judge);
}

/** Dialects are of many layouts, and V8 would tune the loop to each anew. */
interface Marks extends Separation {
  readonly comment: string | undefined;
  readonly quote: string | undefined;
}

function* cut(
  window: Window,
  marks: Marks,
  position: { line: number },
  judge: QuotingJudge,
): Iterable<CsvRecord> {
  const { comment, quote } = marks;
  let width = 1;
  try {
    for (let end = window.lineEnd(); end >= 0; end = window.lineEnd()) {
      const { line } = position;
      let text = window.text.slice(window.at, end);
      if (comment !== undefined && text.startsWith(comment)) position.line++;
      else if (quote === undefined || !text.includes(quote)) {
        const cells = splitLine(text, marks, width);
        width = cells.length;
        judge.noteWidth(cells);
        yield { line, text, cells };
        position.line++;
      } else {
        const parsed = judge.read(window.text, window.at, end, window.isAll || window.isFull, line);
        if (!parsed) {
          window.extend(window.text.length - window.at);
          continue;
        }
        const { cells, quoted, fault, isSloppy } = parsed;
        if (parsed.end - window.at > MAX_LINE_LENGTH) throw tooLong('record');
        if (cells.length > MAX_CELLS) throw tooManyCells();
        if (fault === 'unclosed') {
          throw new NotText(
            'a quote opens here and is never closed. If quotes are plain text in this file, pass { quote: false }.',
          );
        }
        const isOneLine = parsed.end === end;
        if (!isOneLine) [text, end] = [window.text.slice(window.at, parsed.end), parsed.end];
        judge.noteWidth(cells);
        yield { line, text, cells, quoted, fault, isSloppy };
        position.line += isOneLine ? 1 : 1 + countLineEnds(text);
      }
      window.pass(end);
    }
  } finally {
    window.close();
  }
}

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}

keepSpecimen(new Window([]));
keepSpecimen(new QuotingJudge({ delimiter: ',', padded: false, quotings: [] }));
