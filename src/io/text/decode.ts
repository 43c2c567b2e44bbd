import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { load } from '../../support/load.ts';
import { binaryFormatOf, unknownBinary } from './binary.ts';
import { firstForeign } from './western.ts';

/** Bytes that are not text. Whoever reads the text knows the file and line, and adds them. */
export class NotText extends Error {}

const NO_BYTES = Buffer.alloc(0);
const LONGEST_WORD = 4096;
const ADVICE = "Pass its encoding, such as { encoding: 'windows-1252' }.";

/** The encoding that a file's first bytes give away: by a byte-order mark, or by UTF-16's zeros. */
export function markedEncoding(head: Buffer, fileName?: string): string | undefined {
  const start = head.toString('latin1', 0, 256);
  if (/^(\xff\xfe\0\0|\0\0\xfe\xff)/.test(start))
    throw new NotText('UTF-32 is not supported. Save the file as UTF-8.');
  const binary = binaryFormatOf(head, fileName);
  if (binary) throw new NotText(binary);
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (start.startsWith('\xff\xfe')) return 'utf-16le';
  if (start.startsWith('\xfe\xff')) return 'utf-16be';
  const zeros = [0, 0];
  for (let at = 0; at < start.length; at++) if (head[at] === 0) zeros[at % 2]++;
  if (Math.max(...zeros) <= start.length / 4 || Math.min(...zeros) > start.length / 20)
    return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** What text without a mark or a given encoding has turned out to be, so far. */
export interface Guess {
  is: 'ascii' | 'utf-8' | 'western';
}

export interface Decoding {
  /** What the user said it is. A byte-order mark overrules that. */
  readonly encoding?: string;
  /** False for bytes from the middle of a file, where no mark can stand. */
  readonly fromStart: boolean;
  /** Its ending may name a format that has no mark. */
  readonly fileName?: string;
  /** With this, text that is not UTF-8 but reads well as Windows-1252 is taken for that. It is kept up to date. */
  readonly guess?: Guess;
}

/** Text, a piece at a time. All that comes before a bad byte is given before the error. */
export function* decoded(chunks: Iterable<Buffer>, decoding: Decoding): Iterable<string> {
  let decode: ((chunk: Buffer, isLast: boolean) => Iterable<string>) | undefined;
  let awaitsMark = decoding.fromStart;
  for (const chunk of chunks) {
    decode ??= decoderFor(chunk, decoding);
    for (const text of decode(chunk, false)) {
      yield awaitsMark && text.startsWith('\ufeff') ? text.slice(1) : text;
      awaitsMark &&= text === '';
    }
  }
  if (decode) yield* decode(NO_BYTES, true);
}

function decoderFor(
  head: Buffer,
  { encoding, fromStart, fileName, guess }: Decoding,
): ReturnType<typeof utf8Decoder> {
  const marked = fromStart ? markedEncoding(head, fileName) : undefined;
  const binary = fromStart && !marked && !encoding && unknownBinary(head);
  if (binary) throw new NotText(binary);
  const name = marked ?? (encoding === undefined ? 'utf-8' : new TextDecoder(encoding).encoding);
  if (name === 'utf-8') return utf8Decoder(marked || encoding ? undefined : guess);
  if (name === 'euc-kr') return koreanDecoder();
  const decoder = new TextDecoder(name, { fatal: true, ignoreBOM: true });
  return (chunk, isLast) => {
    try {
      // Without `stream`, some versions of Node read Windows-1252 as Latin-1.
      return [decoder.decode(chunk, { stream: !isLast })];
    } catch {
      throw new NotText(`the text at or after this line is not valid ${name}.`);
    }
  };
}

/** Node's own decoder lacks the 8,822 syllables that CP949 adds to EUC-KR, and garbles some. */
function koreanDecoder(): ReturnType<typeof utf8Decoder> {
  const decoder = load<typeof import('iconv-lite')>('iconv-lite').getDecoder('cp949');
  return (chunk, isLast) => {
    const text = decoder.write(chunk) + (isLast ? (decoder.end() ?? '') : '');
    if (text.includes('\ufffd'))
      throw new NotText('the text at or after this line is not valid euc-kr.');
    return [text];
  };
}

/** How many bytes at the end are the start of a character that goes on in the next chunk. */
function unfinishedBytes(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

function utf8Decoder(
  guess: Guess = { is: 'utf-8' },
): (chunk: Buffer, isLast: boolean) => Iterable<string> {
  const state: Utf8State = { guess, carried: NO_BYTES, before: '', asWestern: undefined };
  return (chunk, isLast) => fromUtf8(state, chunk, isLast);
}

interface Utf8State {
  readonly guess: Guess;
  carried: Buffer;
  before: string;
  asWestern: ReturnType<typeof westernDecoder> | undefined;
}

function* fromUtf8(state: Utf8State, chunk: Buffer, isLast: boolean): Iterable<string> {
  const { guess, carried } = state;
  const all = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk;
  const unfinished = isLast ? 0 : unfinishedBytes(all);
  const bytes = unfinished > 0 ? all.subarray(0, -unfinished) : all;
  state.carried = unfinished > 0 ? all.subarray(-unfinished) : NO_BYTES;
  const isPlain = isAscii(bytes);
  if (guess.is === 'ascii' && !isPlain) guess.is = isUtf8(bytes) ? 'utf-8' : 'western';
  if (guess.is === 'western') {
    state.asWestern ??= westernDecoder();
    yield* state.asWestern(bytes, isLast, state.before);
  } else if (isPlain) yield bytes.toString('latin1');
  else if (isUtf8(bytes)) yield bytes.toString();
  else {
    const lines = bytes
      .toString('latin1')
      .split(/(?<=[\r\n])/)
      .map((line) => Buffer.from(line, 'latin1'));
    yield Buffer.concat(
      lines.slice(
        0,
        lines.findIndex((line) => !isUtf8(line)),
      ),
    ).toString();
    throw new NotText(`the text is not valid UTF-8. ${ADVICE}`);
  }
  if (guess.is === 'ascii') state.before = bytes.toString('latin1', Math.max(0, bytes.length - 2));
}

/** A word is judged whole, so the last of a chunk waits. `before` is the ASCII that came first. */
function westernDecoder(): (bytes: Buffer, isLast: boolean, before: string) => Iterable<string> {
  let held: string | undefined;
  let given = 0;
  return function* (bytes, isLast, before) {
    if (held === undefined) [held, given] = [before, before.length];
    const text = held + new TextDecoder('windows-1252').decode(bytes, { stream: true });
    const tail = text.slice(-LONGEST_WORD);
    const wordStart = Math.max(...[...'\r\n,;\t'].map((mark) => tail.lastIndexOf(mark))) + 1;
    const end = isLast ? text.length : Math.max(given, text.length - tail.length + wordStart);
    const foreign = firstForeign(text.slice(0, end));
    yield text.slice(given, foreign < 0 ? end : foreign);
    if (foreign >= 0) {
      throw new NotText(
        'the text is not valid UTF-8, and does not read as Windows-1252 either. Pass its encoding, ' +
          "such as { encoding: 'windows-1252' }, 'windows-1251', 'gbk', 'shift_jis' or 'euc-kr'.",
      );
    }
    [held, given] = [text.slice(end), 0];
  };
}
