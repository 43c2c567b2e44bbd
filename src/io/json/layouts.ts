import { BadCell } from '../cells/convention.ts';
import type { RawRow } from '../cells/typed-rows.ts';
import { NotText } from '../text/decode.ts';
import { countLineEnds, linesIn, MAX_LINE_LENGTH, tooLong } from '../text/lines.ts';
import { parseJson } from './parse.ts';

// The three ways in which a file holds JSON rows: a line each, in one array, or indented.

interface Position {
  line: number;
}

export function rawRow(line: number, text: string): RawRow {
  try {
    return { line, text, value: parseJson(text) };
  } catch (error) {
    if (!(error instanceof BadCell)) throw error;
    const hint =
      text.trim() === '{' ? ' An object may span several lines only if the first one does.' : '';
    return { line, text, reason: error.message + hint };
  }
}

/** Follows brackets, except those in strings. */
class Nesting {
  depth = 0;
  isInString = false;
  #isEscaped = false;

  pass(character: string): void {
    if (this.isInString) {
      this.isInString = this.#isEscaped || character !== '"';
      this.#isEscaped = !this.#isEscaped && character === '\\';
    } else if (character === '"') this.isInString = true;
    else if (character === '[' || character === '{') this.depth++;
    else if (character === ']' || character === '}') this.depth--;
  }
}

export function* rowsOfLines(pieces: Iterable<string>, position: Position): Iterable<RawRow> {
  for (const lines of linesIn(pieces)) {
    for (const text of lines) {
      if (text[0] === '{' || text.trim() !== '') yield rawRow(position.line, text);
      position.line++;
    }
  }
}

/** Finds where each item of the array ends, and leaves the rest to `JSON.parse`. */
export function* rowsOfArray(pieces: Iterable<string>, position: Position): Iterable<RawRow> {
  const nesting = new Nesting();
  let closed = false;
  let item = '';
  for (const piece of pieces) {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece[at];
      if (nesting.depth === 0) {
        if (character.trim() === '') continue;
        if (closed)
          throw new NotText(
            "there is more after the array. For one array a line, pass { format: 'lines' }.",
          );
        if (character !== '[') throw new NotText('the file does not start with an array.');
        position.line += countLineEnds(item + piece.slice(start, at));
        [nesting.depth, start, item] = [1, at + 1, ''];
      } else if (nesting.depth > 1 || nesting.isInString || !',]}'.includes(character))
        nesting.pass(character);
      else if (character !== '}') {
        item += piece.slice(start, at);
        const text = item.trim();
        const line =
          position.line + countLineEnds(item.slice(0, item.length - item.trimStart().length));
        if (text !== '' || character === ',') yield rawRow(line, text);
        position.line += countLineEnds(item);
        [start, item] = [at + 1, ''];
        if (character === ']') [nesting.depth, closed] = [0, true];
      }
    }
    item += piece.slice(start);
    if (item.length > MAX_LINE_LENGTH) throw tooLong('row');
  }
  if (nesting.depth > 0) throw new NotText('the array is never closed. The file may be cut short.');
}

/** Objects that follow each other, each on as many lines as it likes. */
export function* rowsOfObjects(pieces: Iterable<string>, position: Position): Iterable<RawRow> {
  const nesting = new Nesting();
  let item = '';
  for (const piece of pieces) {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece[at];
      if (nesting.depth === 0) {
        if (character.trim() === '') continue;
        position.line += countLineEnds(item + piece.slice(start, at));
        [start, item] = [at, ''];
        if (character !== '{')
          throw new NotText('something that is no object follows an object of several lines.');
      }
      nesting.pass(character);
      if (nesting.depth > 0) continue;
      item += piece.slice(start, at + 1);
      yield rawRow(position.line, item);
      position.line += countLineEnds(item);
      [start, item] = [at + 1, ''];
    }
    item += piece.slice(start);
    if (item.length > MAX_LINE_LENGTH) throw tooLong('row');
  }
  if (nesting.depth > 0)
    throw new NotText('the object is never closed. The file may be cut short.');
}
