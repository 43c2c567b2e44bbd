import { NotText } from '../text/decode.ts';

/** More cells than this would fill the heap long before their record reached its own limit. */
export const MAX_CELLS = 2 ** 20;

/** How cells are quoted. A quote inside one is doubled where `escape` is the quote itself. */
export type Quoting = { readonly quote: string; readonly escape: string } | false;

export interface Separation {
  readonly delimiter: string;
  /** Whether spaces around cells are padding. */
  readonly padded: boolean;
}

export interface Parsed {
  readonly cells: string[];
  /** Where it ends in the text, before its line end. */
  readonly end: number;
  /** For each cell. Missing where the record has no quote. */
  readonly quoted?: boolean[];
  /** Text follows a closing quote, or the text ends inside the quotes. */
  readonly fault?: 'broken' | 'unclosed';
  /** A quote in a bare cell, or an escape before nothing to escape. No careful writer leaves these. */
  readonly isSloppy?: boolean;
  readonly hasEscapedQuote?: boolean;
}

export function tooManyCells(): NotText {
  return new NotText(`the record has more than the limit of ${MAX_CELLS} cells.`);
}

/** The cells of a line in which quotes mean nothing. `likely` is a guess at their number. */
export function splitLine(line: string, { delimiter, padded }: Separation, likely = 1): string[] {
  const cells = new Array<string>(likely);
  let count = 0;
  let from = 0;
  // For lines that are met once, this takes half the time of `split`.
  for (let at = line.indexOf(delimiter); at >= 0; at = line.indexOf(delimiter, from)) {
    cells[count++] = line.slice(from, at);
    if (count === MAX_CELLS) throw tooManyCells();
    from = at + delimiter.length;
  }
  cells[count++] = line.slice(from);
  if (count < likely) cells.length = count;
  return padded ? cells.map((cell) => cell.trim()) : cells;
}

const isLineEnd = (code: number): boolean => code === 0x0a || code === 0x0d;

function afterPadding(text: string, from: number): number {
  let at = from;
  while (text[at] === ' ' || text[at] === '\t') at++;
  return at;
}

function endOfBareCell(text: string, from: number, delimiter: string): number {
  const first = delimiter.charCodeAt(0);
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (
      isLineEnd(code) ||
      (code === first && (delimiter.length === 1 || text.startsWith(delimiter, at)))
    )
      return at;
  }
  return text.length;
}

/** Reads the record at `start`. If it ends where the text does, more text may change it. */
export function parseRecord(
  text: string,
  start: number,
  { delimiter, padded }: Separation,
  { quote, escape: mark }: Exclude<Quoting, false>,
): Parsed {
  const quoteCode = quote.charCodeAt(0);
  const markCode = mark.charCodeAt(0);
  const cells: string[] = [];
  const quoted: boolean[] = [];
  let fault: Parsed['fault'];
  let isSloppy = false;
  let hasEscapedQuote = false;
  for (let at = start; ; at += delimiter.length) {
    if (padded) at = afterPadding(text, at);
    const from = at;
    const isQuoted = text.charCodeAt(at) === quoteCode;
    let cell: string;
    if (isQuoted) {
      let hasEscapes = false;
      for (at++; at < text.length; at++) {
        const code = text.charCodeAt(at);
        if (code !== markCode && code !== quoteCode) continue;
        const next = text.charCodeAt(at + 1);
        if (code === markCode && (next === quoteCode || next === markCode)) {
          hasEscapes = true;
          hasEscapedQuote ||= next === quoteCode;
          at++;
        } else if (code === quoteCode) break;
        else isSloppy = true;
      }
      if (at >= text.length) return { cells, quoted, end: text.length, fault: 'unclosed' };
      cell = text.slice(from + 1, at);
      if (hasEscapes) cell = unescaped(cell, quote, mark);
      const closed = padded ? afterPadding(text, at + 1) : at + 1;
      at = endOfBareCell(text, closed, delimiter);
      if (at > closed) [fault, cell] = ['broken', text.slice(from, at)];
    } else {
      at = endOfBareCell(text, at, delimiter);
      cell = padded ? text.slice(from, at).trim() : text.slice(from, at);
      isSloppy ||= cell.includes(quote);
    }
    if (cells.length <= MAX_CELLS) {
      cells.push(cell);
      quoted.push(isQuoted);
    }
    if (at === text.length || isLineEnd(text.charCodeAt(at)))
      return { cells, quoted, end: at, fault, isSloppy, hasEscapedQuote };
  }
}

/** Joining pieces is the quickest way, but millions of them would fill the heap. */
const LONGEST_JOINED = 4096;

function unescaped(cell: string, quote: string, mark: string): string {
  if (mark !== quote) {
    return cell
      .split(mark + mark)
      .map((piece) => piece.replaceAll(mark + quote, quote))
      .join(mark);
  }
  if (cell.length > LONGEST_JOINED) return cell.replaceAll(quote + quote, quote);
  let text = '';
  let from = 0;
  for (let at = cell.indexOf(quote); at >= 0; at = cell.indexOf(quote, from)) {
    text += cell.slice(from, at + 1);
    from = at + 2;
  }
  return text + cell.slice(from);
}
