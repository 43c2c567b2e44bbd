import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { load } from '../../support/load.ts';

const PIECE_LENGTH = 256 * 1024;

/** gzip allows a file to be several compressed pieces, one after another. */
export function partBytes(text: string, gzip: boolean | undefined): Buffer {
  return gzip ? load<typeof import('node:zlib')>('node:zlib').gzipSync(text) : Buffer.from(text);
}

export function writePart(path: string, lines: Iterable<string>, gzip: boolean | undefined): void {
  const file = openSync(path, 'w');
  try {
    let piece = '';
    for (const line of lines) {
      piece += `${line}\n`;
      if (piece.length < PIECE_LENGTH) continue;
      writeFileSync(file, partBytes(piece, gzip));
      piece = '';
    }
    writeFileSync(file, partBytes(piece, gzip));
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}
