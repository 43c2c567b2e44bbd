import { ByteReader, Damaged } from '../compression/bytes.ts';
import { ByteCursor } from '../compression/cursor.ts';
import type { InputFile } from '../files/input-file.ts';
import { mislabelled } from '../stored/mislabelled.ts';
import type { Split } from '../text/lines.ts';

export const MAGIC = 'Obj\x01';
export const SYNC_BYTES = 16;

export interface Header {
  readonly notes: ReadonlyMap<string, string>;
  /** The marker that follows the header and each block. */
  readonly sync: Buffer;
  readonly end: number;
}

export interface Block {
  readonly rowCount: number;
  readonly bytes: Buffer;
}

/** Reads a file from some byte on, and knows how far it has come. */
class FileReader {
  at: number;
  readonly #file: InputFile;
  readonly #bytes: ByteReader;

  constructor(file: InputFile, start: number, end: number) {
    this.at = start;
    this.#file = file;
    this.#bytes = new ByteReader(file.chunks(start, end));
  }

  take(length: number): Buffer {
    if (length < 0) throw new Damaged('a length is negative');
    this.at += length;
    if (this.at <= this.#file.size) return this.#bytes.bytes(length);
    throw new Error(
      `${this.#file.name} is cut short, or still being written: it ends in the middle of a block of Avro.`,
    );
  }

  long(): number {
    const bytes: number[] = [];
    do bytes.push(this.take(1)[0]);
    while (bytes[bytes.length - 1] >= 128 && bytes.length < 10);
    return Number(new ByteCursor(Buffer.from(bytes)).zigzag());
  }

  close(): void {
    this.#bytes.close();
  }
}

export function headerOf(file: InputFile): Header {
  const input = new FileReader(file, 0, file.size);
  try {
    if (file.size < 4 || input.take(4).toString('latin1') !== MAGIC)
      throw mislabelled(file, 'an Avro');
    const notes = new Map<string, string>();
    const text = (): string => input.take(input.long()).toString();
    for (let count = input.long(); count !== 0; count = input.long()) {
      if (count < 0) input.long();
      for (let left = Math.abs(count); left > 0; left--) notes.set(text(), text());
    }
    return { notes, sync: input.take(SYNC_BYTES), end: input.at };
  } finally {
    input.close();
  }
}

/** A split starts and ends between blocks. */
export function* blocksOf({ file, start, end }: Split, header: Header): Iterable<Block> {
  const last = Math.min(end, file.size);
  const input = new FileReader(file, Math.max(start, header.end), last);
  try {
    while (input.at < last) {
      const rowCount = input.long();
      const bytes = input.take(input.long());
      if (rowCount < 0 || !input.take(SYNC_BYTES).equals(header.sync))
        throw new Damaged(`the block before byte ${input.at} does not end with the file's marker`);
      yield { rowCount, bytes };
    }
  } finally {
    input.close();
  }
}

/** Where the first block starts whose marker lies at or after `from`. */
function blockAfter(file: InputFile, sync: Buffer, from: number): number {
  let held: Buffer = Buffer.alloc(0);
  let end = from;
  for (const chunk of file.chunks(from, file.size)) {
    held = Buffer.concat([held.subarray(1 - SYNC_BYTES), chunk]);
    end += chunk.length;
    const at = held.indexOf(sync);
    if (at >= 0) return end - held.length + at + SYNC_BYTES;
  }
  return file.size;
}

export function splitsOf(file: InputFile, size: number): Split[] {
  const { sync, end } = headerOf(file);
  const starts = [0];
  for (let at = end; ; starts.push(at)) {
    at = blockAfter(file, sync, at + Math.max(0, size - SYNC_BYTES));
    if (at >= file.size) break;
  }
  return starts.map((start, at) => ({ file, start, end: starts[at + 1] ?? Infinity }));
}
