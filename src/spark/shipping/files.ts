import {
  copyFileSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { AddedFiles } from '../../engine/tasks/added-files.ts';

// Spark tells files apart by name alone, for as long as it runs. So each goes under a name of its own.

/** A path inside what was added, and Spark's name for that file. A folder has none. */
export type SentFile = readonly [inside: string, sentAs?: string];

/** For each name that was added, all that it holds. */
export type SentFiles = Record<string, readonly SentFile[]>;

/** Sends what has been added and is not in `sent` yet. */
export function sendNewFiles(
  files: AddedFiles,
  sent: SentFiles,
  send: (path: string) => string,
): void {
  const within = (root: string, inside: string): SentFile[] => {
    const path = join(root, inside);
    if (!statSync(path).isDirectory()) return [[inside, send(path)]];
    return [[inside], ...readdirSync(path).flatMap((name) => within(root, join(inside, name)))];
  };
  for (const name of files.names) sent[name] ??= within(files.pathOf(name), '');
}

/** Gives a worker the added files under their own names. */
export class ReceivedFiles {
  readonly #sparkFolder: string;
  #files: AddedFiles | undefined;

  constructor(sparkFolder: string) {
    this.#sparkFolder = sparkFolder;
  }

  with(sent: SentFiles): AddedFiles {
    for (const [name, parts] of Object.entries(sent)) {
      this.#files ??= new AddedFiles(mkdtempSync(join(this.#sparkFolder, 'files-')));
      this.#files.add(name, (target) => {
        for (const [inside, sentAs] of parts) this.#place(join(target, inside), sentAs);
      });
    }
    return this.#files ?? new AddedFiles();
  }

  #place(target: string, sentAs: string | undefined): void {
    mkdirSync(sentAs ? dirname(target) : target, { recursive: true });
    if (!sentAs) return;
    const source = realpathSync(join(this.#sparkFolder, sentAs));
    try {
      linkSync(source, target);
    } catch {
      copyFileSync(source, target);
    }
  }
}
