import { codecOf } from '../../io/compression/codecs.ts';
import { type InputFile, inChunks } from '../../io/files/input-file.ts';
import type { Entry } from '../../io/folders/layout.ts';
import { saveFoldersOf } from '../../io/folders/names.ts';
import { LONGEST_NOTE, parseNote, type SaveNote } from '../../io/save/note.ts';
import type { Bridge } from './bridge.ts';

const READ_BYTES = 256 * 1024;

export type Listing = undefined | 'file' | readonly Entry[];

interface Status {
  readonly size: number;
  readonly time: number;
}

/** The file systems that Spark is set up for. */
export interface FileSystem {
  list(path: string): Listing;
  /** The bytes from a position on, or nothing if there is no such file. */
  read(path: string, start: number, length: number): Buffer | undefined;
  write(path: string, bytes: Buffer): void;
  rename(source: string, target: string): void;
  delete(path: string): void;
}

export class HadoopFiles implements FileSystem {
  readonly #bridge: Bridge;

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  /** A path with its scheme, from the root. */
  qualify(path: string): string {
    return this.#bridge.call<string>('qualify', { path }).value;
  }

  /** The files and folders that a glob names, by address, or nothing if it names none. */
  match(path: string): Entry[] | undefined {
    return this.#bridge.call<Entry[] | null>('match', { path }).value ?? undefined;
  }

  /** A file's size and when it was last changed, or nothing if it is gone. */
  status(path: string): Status | undefined {
    return this.#bridge.call<Status | null>('status', { path }).value ?? undefined;
  }

  list(path: string): Listing {
    return this.#bridge.call<Listing | null>('list', { path }).value ?? undefined;
  }

  read(path: string, start: number, length: number): Buffer | undefined {
    return this.#bridge.call('read', { path, start, length }).blocks[0];
  }

  write(path: string, bytes: Buffer): void {
    this.#bridge.call('put', { path, base64: bytes.toString('base64') });
  }

  rename(source: string, target: string): void {
    this.#bridge.call('rename', { source, target });
  }

  delete(path: string): void {
    this.#bridge.call('delete', { path });
  }
}

export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/'));

/** What the save that wrote a part has noted. */
export function noteOf(files: FileSystem, part: string): SaveNote {
  for (const folder of saveFoldersOf(part)) {
    const marker = files.read(`${folder}/_SUCCESS`, 0, LONGEST_NOTE);
    if (marker) return parseNote(marker.toString());
  }
  return {};
}

export function remoteFile(files: FileSystem, name: string, size: number): InputFile {
  return {
    name,
    size,
    codec: codecOf(name),
    note: () => noteOf(files, name),
    *chunks(start, end) {
      const last = Math.min(end, size);
      for (let at = start; at < last; at += READ_BYTES) {
        const bytes = files.read(name, at, Math.min(READ_BYTES, last - at));
        if (!bytes) throw new Error(`${name} was removed while it was being read.`);
        yield* inChunks(bytes, at);
      }
    },
  };
}
