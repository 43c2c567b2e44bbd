import { TextDecoder } from 'node:util';
import { events } from '../../support/events.ts';
import { counted } from '../../support/text/words.ts';
import { unpacked } from '../compression/codecs.ts';
import type { InputFile } from '../files/input-file.ts';
import { unknownBinary } from './binary.ts';
import { type Decoding, decoded, markedEncoding, NotText } from './decode.ts';

/** The longest line, CSV record or JSON row, in characters. */
export const MAX_LINE_LENGTH = 32 * 2 ** 20;

export function tooLong(what: string): NotText {
  return new NotText(
    `the ${what} is longer than the limit of ${MAX_LINE_LENGTH / 2 ** 20} Mi characters.`,
  );
}

/** How much of a file's start shows its encoding. */
export const HEAD_BYTES = 1024;

/** The part of a file that one partition reads. */
export interface Split {
  readonly file: InputFile;
  readonly start: number;
  /** Infinity for the file's last split. */
  readonly end: number;
}

export function wholeOf(file: InputFile): Split {
  return { file, start: 0, end: Number.POSITIVE_INFINITY };
}

function* withProgress({ file, start, end }: Split): Iterable<Buffer> {
  let read = 0;
  for (const chunk of file.chunks(start, end)) {
    read += chunk.length;
    events.listener?.({ type: 'read', fraction: read / (Math.min(end, file.size) - start) });
    yield chunk;
  }
}

export function bytesOfSplit(split: Split): Iterable<Buffer> {
  const { name, codec } = split.file;
  return codec ? unpacked(name, codec, withProgress(split)) : withProgress(split);
}

export function textOf(file: InputFile, decoding: Omit<Decoding, 'fromStart'>): Iterable<string> {
  return decoded(bytesOfSplit(wholeOf(file)), {
    ...decoding,
    fromStart: true,
    fileName: file.name,
  });
}

export function countLineEnds(text: string): number {
  return text.match(/\r\n|\n|\r/g)?.length ?? 0;
}

/** Adds the file and line to an error about the text. */
export function located(error: unknown, file: InputFile, line: () => number): unknown {
  return error instanceof NotText ? new Error(`${file.name}:${line()}: ${error.message}`) : error;
}

/** The encoding that a file's mark or the user names, if either does. Throws if it is no text. */
export function declaredEncoding(file: InputFile, given: string | undefined): string | undefined {
  const head = Buffer.concat([...file.chunks(0, HEAD_BYTES)]);
  const marked = markedEncoding(head, file.name);
  const binary = !marked && !given && unknownBinary(head);
  if (binary) throw new NotText(binary);
  return marked ?? given;
}

/** Cuts text into lines at LF, CRLF and CR. */
export function* linesIn(pieces: Iterable<string>): Iterable<string[]> {
  let rest = '';
  let endedOnCr = false;
  for (const piece of pieces) {
    if (piece === '') continue;
    const text: string = endedOnCr && piece.startsWith('\n') ? piece.slice(1) : piece;
    endedOnCr = text.endsWith('\r');
    const lines = text.includes('\r') ? text.split(/\r\n|\n|\r/) : text.split('\n');
    lines[0] = rest + lines[0];
    if (lines[0].length > MAX_LINE_LENGTH) throw tooLong('line');
    rest = lines.pop() as string;
    if (lines.length > 0) yield lines;
  }
  if (rest !== '') yield [rest];
}

/** Where the first line after a position starts. Neighbouring splits both ask this, so they agree. */
function nextLineStart(file: InputFile, position: number): number {
  if (position === 0 || position === Number.POSITIVE_INFINITY) return position;
  let offset = position;
  let afterCr = false;
  for (const chunk of file.chunks(position, Number.POSITIVE_INFINITY)) {
    for (const byte of chunk) {
      if (afterCr) return byte === 0x0a ? offset + 1 : offset;
      offset++;
      if (byte === 0x0a) return offset;
      afterCr = byte === 0x0d;
    }
    // A character takes at most three bytes for each of its UTF-16 units.
    if (offset - position > 3 * MAX_LINE_LENGTH) throw tooLong('line');
  }
  return offset;
}

/** A split moved to line boundaries. UTF-16 cannot be entered midway, so its first split is all of it. */
function onLineBoundaries(
  split: Split,
  given: string | undefined,
): { range: Split; encoding?: string } {
  const { file, start, end } = split;
  if (start === 0 && end === Number.POSITIVE_INFINITY) return { range: split, encoding: given };
  const { encoding } = new TextDecoder(declaredEncoding(file, given));
  if (encoding.startsWith('utf-16'))
    return { range: start === 0 ? wholeOf(file) : { file, start, end: start }, encoding };
  return {
    range: { file, start: nextLineStart(file, start), end: nextLineStart(file, end) },
    encoding,
  };
}

/** How many lines come before a split. Reads them all. */
export function linesBefore({ file, start }: Split): number {
  let count = 0;
  const chunks = file.chunks(0, nextLineStart(file, start));
  for (const lines of linesIn(decoded(chunks, { encoding: 'latin1', fromStart: false })))
    count += lines.length;
  return count;
}

export function* linesOfSplit(split: Split, given: string | undefined): Iterable<string[]> {
  let count = 0;
  try {
    const { range, encoding } = onLineBoundaries(split, given);
    for (const lines of linesIn(
      decoded(bytesOfSplit(range), {
        encoding,
        fromStart: range.start === 0,
        fileName: split.file.name,
      }),
    )) {
      count += lines.length;
      yield lines;
    }
  } catch (error) {
    if (split.file.lacksStart && error instanceof NotText)
      throw new Error(
        `${split.file.name}, ${counted(count + 1, 'line')} below byte ${split.start}: ${error.message}`,
      );
    throw located(error, split.file, () => linesBefore(split) + count + 1);
  }
}
