import type { SaveSpec } from '../../engine/plan/files.ts';
import { leavesOf } from '../../io/folders/layout.ts';
import { displacedError } from '../../io/save/lock.ts';
import { mayWrite } from '../../io/save/modes.ts';
import { PartNames } from '../../io/save/names.ts';
import { isAbandoned, newStagingName, type Staging, stagingNamed } from '../../io/save/staging.ts';
import { pause } from '../../support/pause.ts';
import { type FileSystem, folderOf } from './hadoop.ts';

// The local lock's protocol, on a file system that has no hard links and whose renames may be slow
// copies. So a claim is never broken for its age, and an append moves its parts one by one.

const CLAIM = 'claim';
/** Lists the parts that an append is moving in, so that they can be taken out again. */
const JOURNAL = 'appending';
const LONGEST_WAIT_MS = 600_000;

/** One save's hidden folder beside a destination that is not on this machine. */
export class RemoteStaging {
  readonly path: string;
  readonly #files: FileSystem;
  readonly #folder: string;
  readonly #longestWait: number;

  constructor(files: FileSystem, folder: string, longestWait = LONGEST_WAIT_MS) {
    this.#files = files;
    this.#folder = folder;
    this.#longestWait = longestWait;
    this.path = `${folderOf(folder)}/${newStagingName(folder)}`;
  }

  /** Puts `next` in place by what is at the destination now. `prepare` runs while no other save can. */
  commit(spec: SaveSpec, prepare: () => void): void {
    const [files, folder] = [this.#files, this.#folder];
    for (const { path } of this.#acquire()) this.#undoAndRemove(path);
    const existing = files.list(folder);
    if (!mayWrite(spec, existing)) return;
    prepare();
    if (existing && spec.mode === 'append') this.#append(spec);
    else {
      if (existing) files.rename(folder, `${this.path}/previous`);
      files.rename(`${this.path}/next`, folder);
    }
  }

  /** Undoes a commit that failed midway, and removes the folder unless it holds the only copy of anything. */
  close(): void {
    try {
      this.#undoAndRemove(this.path);
    } catch (error) {
      this.#files.delete(`${this.path}/${CLAIM}`);
      throw error;
    }
  }

  #append(spec: SaveSpec): void {
    const [files, folder, next] = [this.#files, this.#folder, `${this.path}/next`];
    const pathsIn = (path: string): string[] => {
      const listing = files.list(path);
      return leavesOf(typeof listing === 'object' ? listing : []).map(({ name }) => name);
    };
    const moves = new PartNames(spec, pathsIn(folder)).appended(pathsIn(next));
    files.write(`${this.path}/${JOURNAL}`, Buffer.from(moves.map(([, to]) => `${to}\n`).join('')));
    for (const [from, to] of moves) files.rename(`${next}/${from}`, `${folder}/${to}`);
    files.write(
      `${folder}/_SUCCESS`,
      files.read(`${next}/_SUCCESS`, 0, 2 ** 24) ?? Buffer.alloc(0),
    );
    files.delete(`${this.path}/${JOURNAL}`);
  }

  #undoAndRemove(staging: string): void {
    const [files, folder] = [this.#files, this.#folder];
    const names = this.#namesIn(staging);
    if (names.includes(JOURNAL)) {
      const moved = files
        .read(`${staging}/${JOURNAL}`, 0, 2 ** 24)
        ?.toString()
        .match(/[^\n]+(?=\n)/g);
      for (const name of moved ?? []) files.delete(`${folder}/${name}`);
      files.delete(`${staging}/${JOURNAL}`);
    }
    if (names.includes('previous') && names.includes('next')) {
      if (files.list(folder)) throw displacedError(folder, `${staging}/previous`);
      files.rename(`${staging}/previous`, folder);
    }
    files.delete(staging);
  }

  /** Waits for the lock, and gives the stagings that were left behind. */
  #acquire(): Staging[] {
    const claim = `${this.path}/${CLAIM}`;
    for (let waited = 0; ; ) {
      this.#files.write(claim, Buffer.alloc(0));
      const others = this.#others().map((other) => ({
        ...other,
        names: this.#namesIn(other.path),
      }));
      const rival = others.find((other) => other.names.includes(CLAIM) && !isAbandoned(other));
      // Without its claim, a staging has these only if its commit was cut short.
      const isCutShort = (names: string[]): boolean =>
        names.includes(JOURNAL) || (names.includes('previous') && names.includes('next'));
      if (!rival) return others.filter((other) => isAbandoned(other) || isCutShort(other.names));
      this.#files.delete(claim);
      if (waited >= this.#longestWait) {
        throw new Error(
          `Another save to ${this.#folder} has not finished in ${Math.round(waited / 1000)} seconds, so nothing was ` +
            `saved. If its driver has ended, delete the file ${rival.path}/${CLAIM} and try again.`,
        );
      }
      const delay = 10 + ((Math.random() + process.pid / 7) % 1) * Math.min(100 + waited, 2000);
      pause(delay);
      waited += delay;
    }
  }

  #others(): Staging[] {
    const parent = folderOf(this.#folder);
    return this.#namesIn(`${parent}/`)
      .flatMap((name) => stagingNamed(name, this.#folder, `${parent}/${name}`) ?? [])
      .filter(({ path }) => path !== this.path);
  }

  #namesIn(path: string): string[] {
    const listing = this.#files.list(path);
    return typeof listing === 'object' ? listing.map(({ name }) => name) : [];
  }
}
