import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { load } from '../../support/load.ts';
import { TextSink } from '../../values/text-sink.ts';
import { type Cells, type Columns, csvWriter } from '../csv/write.ts';
import { type InputFile, localFile } from '../files/input-file.ts';

const PIECE_LENGTH = 256 * 1024;

/** The folder in which a save's output is put together. Names are paths within it. */
export interface Staged {
  /** Set where the save must touch no disk. */
  readonly isInMemory?: boolean;
  /** The bytes may be made from the file that they replace. */
  write(name: string, bytes: Iterable<Uint8Array>): void;
  file(name: string): InputFile;
}

/** A line for each item. gzip allows a file to be several compressed pieces, one after another. */
export function* bytesOfItems<Item>(
  items: Iterable<Item>,
  write: (item: Item, sink: TextSink) => void,
  gzip: boolean | undefined,
): Iterable<Buffer> {
  const packed = ({ written }: TextSink): Buffer =>
    gzip ? load<typeof import('node:zlib')>('node:zlib').gzipSync(written) : written;
  let piece = new TextSink();
  for (const item of items) {
    write(item, piece);
    piece.byte(0x0a);
    if (piece.length - piece.surplus < PIECE_LENGTH) continue;
    yield packed(piece);
    piece = new TextSink(PIECE_LENGTH + 4096);
  }
  yield packed(piece);
}

export function bytesOfLines(lines: Iterable<string>, gzip: boolean | undefined): Iterable<Buffer> {
  return bytesOfItems(lines, (line, sink) => sink.text(line), gzip);
}

export function bytesOfCsv(
  rows: Iterable<Cells>,
  columns: () => Columns,
  spec: SaveSpec,
): Iterable<Buffer> {
  return bytesOfItems(rows, csvWriter(columns, spec), spec.gzip);
}

export class StagedOnDisk implements Staged {
  readonly path: string;
  readonly #folders = new Set(['.']);

  constructor(path: string) {
    this.path = path;
    mkdirSync(path);
  }

  write(name: string, bytes: Iterable<Uint8Array>): void {
    const draft = `${this.path}.draft`;
    const file = openSync(draft, 'w');
    try {
      for (const piece of bytes) writeFileSync(file, piece);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    this.moveIn(draft, name);
  }

  moveIn(path: string, name: string): void {
    this.makeFolder(dirname(name));
    renameSync(path, join(this.path, name));
  }

  makeFolder(name: string): void {
    if (this.#folders.has(name)) return;
    this.makeFolder(dirname(name));
    if (existsSync(join(this.path, name))) {
      throw new Error(
        `This file system cannot tell the folder ${name} from another of the same save, whose name differs only in case or accents.`,
      );
    }
    mkdirSync(join(this.path, name));
    this.#folders.add(name);
  }

  file(name: string): InputFile {
    const path = join(this.path, name);
    return localFile(path, statSync(path));
  }
}
