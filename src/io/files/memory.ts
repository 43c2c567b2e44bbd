import { basename, resolve, sep } from 'node:path';
import { isPartitionFolder, saveFoldersOf } from '../folders/names.ts';
import { parseNote, type SaveNote } from '../save/note.ts';
import { hasScheme, localPathOf } from './addresses.ts';
import { fileInMemory, type InputFile } from './input-file.ts';
import { selectNames } from './patterns.ts';

/** What is read in place of each path. */
export type StandIns = Readonly<Record<string, string | Uint8Array | readonly unknown[]>>;

/** The name of a stand-in for a whole folder inside that, ahead of any appended part. */
export const STAND_IN = 'part-00000.txt';

const normal = (name: string): string =>
  hasScheme(name)
    ? name.replace(/^s3[an]:/, 's3:').replace(/\/+$/, '')
    : resolve(name).replaceAll(sep, '/');

/** One spelling for each place, with `/` between its names. */
export const placeOf = (path: string): string => normal(localPathOf(path));

function fileOf(name: string, content: StandIns[string]): InputFile {
  if (!Array.isArray(content)) return fileInMemory(name, content as string | Uint8Array);
  return { ...fileInMemory(name, ''), rows: content, size: content.length };
}

/** The stand-ins of one context, and what it has saved in memory. They hide real files of their names. */
export class MemoryFiles {
  readonly #files = new Map<string, InputFile>();
  /** The places of the folders that have been overwritten, in order. */
  readonly #overwritten: string[] = [];

  constructor(standIns: StandIns) {
    for (const [name, content] of Object.entries(standIns)) {
      const place = placeOf(name);
      const isFolder =
        Array.isArray(content) && isPartitionFolder(basename(place)) && !/\.[a-z]+$/i.test(place);
      this.#files.set(isFolder ? `${place}/${STAND_IN}` : place, fileOf(name, content));
    }
  }

  get isEmpty(): boolean {
    return this.#files.size === 0;
  }

  holds(path: string): boolean {
    return !this.isEmpty && this.under(path).size > 0;
  }

  /** Whether a path is that of a file here, or lies above or below one. */
  touches(path: string): boolean {
    const place = placeOf(path);
    return this.holds(path) || [...this.#files.keys()].some((key) => place.startsWith(`${key}/`));
  }

  /** The files in a folder and below it, by their paths from there. A file at the path itself has ''. */
  under(path: string): Map<string, InputFile> {
    const folder = `${placeOf(path)}/`;
    return new Map(
      [...this.#files]
        .filter(([key]) => `${key}/`.startsWith(folder))
        .map(([key, file]) => [key.slice(folder.length), this.#noted(key, file)]),
    );
  }

  /** The files that a path or a glob without braces names. */
  select(pattern: string, descends: boolean): InputFile[] | undefined {
    return selectNames([...this.#files.keys()].sort(), normal(pattern), descends)?.map(
      ({ name, folders }) => ({
        ...this.#noted(name, this.#files.get(name) as InputFile),
        folders,
      }),
    );
  }

  /** Makes these files, by their paths within it, all that a folder holds. */
  put(path: string, files: ReadonlyMap<string, InputFile>, isOverwrite: boolean): void {
    const place = placeOf(path);
    for (const name of this.under(path).keys())
      this.#files.delete(name ? `${place}/${name}` : place);
    for (const [name, file] of files) this.#files.set(`${place}/${name}`, file);
    if (isOverwrite) this.#overwritten.push(place);
  }

  /** Whether an overwrite has taken the place of whatever is really at a path. */
  hides(path: string): boolean {
    return this.#overwritten.some((place) => `${placeOf(path)}/`.startsWith(`${place}/`));
  }

  /** Gives a test of whether a file has been overwritten from now on. */
  watch(): (file: InputFile) => boolean {
    const from = this.#overwritten.length;
    return ({ name }) =>
      this.#overwritten.slice(from).some((place) => `${placeOf(name)}/`.startsWith(`${place}/`));
  }

  #noted(key: string, file: InputFile): InputFile {
    const marker = saveFoldersOf(key)
      .map((folder) => this.#files.get(`${folder}/_SUCCESS`))
      .find(Boolean);
    if (!marker) return file;
    const note = (): SaveNote =>
      parseNote(Buffer.concat([...marker.chunks(0, marker.size)]).toString());
    return { ...file, note };
  }
}
