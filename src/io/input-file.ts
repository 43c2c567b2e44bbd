import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** A file that can be read from any position, wherever it is. */
export interface InputFile {
  readonly name: string;
  readonly size: number;
  readonly isGzip: boolean;
  /** The bytes in a range, a piece at a time. `end` may lie past the end of the file. */
  chunks(start: number, end: number): Iterable<Buffer>;
  /** Changes whenever the content may have. */
  stamp(): string;
}

export const CHUNK_BYTES = 64 * 1024;

export function localFile(name: string, size: number): InputFile {
  return {
    name,
    size,
    isGzip: hasGzipName(name),
    *chunks(start, end) {
      const file = openSync(name, 'r');
      try {
        for (let position = start; position < end; ) {
          const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
          const length = readSync(file, chunk, 0, chunk.length, position);
          if (length === 0) return;
          position += length;
          yield chunk.subarray(0, length);
        }
      } finally {
        closeSync(file);
      }
    },
    stamp() {
      const stats = statSync(name, { bigint: true, throwIfNoEntry: false });
      return `${stats?.ino} ${stats?.size} ${stats?.ctimeNs}`;
    },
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
    isGzip: !isText && hasGzipName(name),
    *chunks(start, end) {
      for (let at = start; at < Math.min(end, bytes.length); at += CHUNK_BYTES) {
        yield bytes.subarray(at, Math.min(at + CHUNK_BYTES, end));
      }
    },
    stamp: () => '',
  };
}

export function hasGzipName(name: string): boolean {
  return /\.gz$/i.test(name);
}
