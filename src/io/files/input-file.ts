import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  type Stats,
  statSync,
} from 'node:fs';
import { type Codec, codecOf } from '../compression/codecs.ts';
import { saveFoldersOf } from '../folders/names.ts';
import { parseNote, type SaveNote } from '../save/note.ts';
import { steadily } from '../save/steady-view.ts';

/** A file that can be read from any position, wherever it is. */
export interface InputFile {
  readonly name: string;
  readonly size: number;
  /** How it is compressed, if it is. */
  readonly codec: Codec | undefined;
  /** Set where the bytes before the split that is being read are not at hand. */
  readonly lacksStart?: boolean;
  /** The `key=value` folders between the path that was read and the file. */
  readonly folders?: readonly string[];
  /** Set where a test gives rows in place of the file. */
  readonly rows?: readonly unknown[];
  /** The bytes in a range, a piece at a time. `end` may lie past the end of the file. */
  chunks(start: number, end: number): Iterable<Buffer>;
  /** Whether it is part of a save that another has replaced since it was listed. */
  isReplaced?(): boolean;
  /** What the save that wrote it noted in its folder. */
  note?(): SaveNote;
}

export const CHUNK_BYTES = 64 * 1024;

/** Cuts bytes where a local file's chunks end, since detection depends on what a chunk holds. */
export function* inChunks(bytes: Buffer, position: number): Iterable<Buffer> {
  for (let at = 0; at < bytes.length; ) {
    const end = at + CHUNK_BYTES - ((position + at) % CHUNK_BYTES);
    yield bytes.subarray(at, end);
    at = end;
  }
}

export function bytesAt(
  file: InputFile,
  start: number,
  end: number,
  room: Buffer = Buffer.allocUnsafe(end - start),
): Buffer {
  const bytes = room.subarray(0, end - start);
  let length = 0;
  for (const chunk of file.chunks(start, end)) length += chunk.copy(bytes, length);
  if (length < bytes.length) throw new Error(`${file.name} was cut short while it was being read.`);
  return bytes;
}

export function replacedError(folder: string): Error {
  return new Error(
    `${folder} was overwritten after this RDD had listed it, and the rows of two saves must not ` +
      'be mixed. Read it again, with a new RDD.',
  );
}

/** What `look` finds of a file, waiting for its folder if a save has just moved that aside. */
function patiently<Result>(folder: string, look: () => Result): Result {
  try {
    return look();
  } catch {
    return steadily(folder, look);
  }
}

let spare: Buffer | undefined;

/** A file may have grown past `size`, so its end is found by reading, though into a buffer that is reused. */
function* chunksOf(open: () => number, size: number, start: number, end: number): Iterable<Buffer> {
  const file = open();
  spare ??= Buffer.allocUnsafe(CHUNK_BYTES);
  try {
    for (let position = start; position < end; ) {
      const wanted = Math.min(CHUNK_BYTES, end - position);
      const room = size - position < wanted ? spare : Buffer.allocUnsafe(wanted);
      const length = readSync(file, room, 0, wanted, position);
      if (length === 0) return;
      position += length;
      yield room === spare ? Buffer.from(room.subarray(0, length)) : room.subarray(0, length);
      if (length < wanted && position === size) return;
    }
  } finally {
    closeSync(file);
  }
}

/** `exists` may remember its answers for as long as one listing takes. */
export function localFile(
  name: string,
  listed: Stats,
  exists: (path: string) => boolean = existsSync,
): InputFile {
  const folders = saveFoldersOf(name);
  const saved = folders.find((one) => exists(`${one}/_SUCCESS`));
  const folder = saved ?? folders[0];
  const marker = `${folder}/_SUCCESS`;
  const isSaved = saved !== undefined;
  const isAnother = ({ ino, size, mtimeMs }: Stats): boolean =>
    isSaved && (ino !== listed.ino || size !== listed.size || mtimeMs !== listed.mtimeMs);
  const open = (): number => {
    try {
      return patiently(folder, () => openSync(name, 'r'));
    } catch (error) {
      const isGone = isSaved && (error as NodeJS.ErrnoException).code === 'ENOENT';
      throw isGone ? replacedError(folder) : error;
    }
  };
  const openListed = (): number => {
    const file = open();
    try {
      if (isSaved && isAnother(fstatSync(file))) throw replacedError(folder);
      return file;
    } catch (error) {
      closeSync(file);
      throw error;
    }
  };
  return {
    name,
    size: listed.size,
    codec: codecOf(name),
    note: () => (isSaved ? parseNote(patiently(folder, () => readFileSync(marker, 'utf8'))) : {}),
    isReplaced() {
      try {
        return isSaved && isAnother(patiently(folder, () => statSync(name)));
      } catch {
        return true;
      }
    },
    chunks: (start, end) => chunksOf(openListed, listed.size, start, end),
  };
}

/** A string stands for a file's text, even if its name ends in `.gz`. */
export function fileInMemory(name: string, content: string | Uint8Array): InputFile {
  const isText = typeof content === 'string';
  const bytes = isText
    ? Buffer.from(content)
    : Buffer.from(content.buffer, content.byteOffset, content.length);
  return {
    name,
    size: bytes.length,
    codec: isText ? undefined : codecOf(name),
    *chunks(start, end) {
      for (let at = start; at < Math.min(end, bytes.length); at += CHUNK_BYTES) {
        yield bytes.subarray(at, Math.min(at + CHUNK_BYTES, end));
      }
    },
  };
}
