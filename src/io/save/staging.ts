import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

// Output is written in a hidden folder beside its destination, and then renamed into place.
// Replacing a folder takes two renames. If the process dies between them, the earlier output is
// in the hidden folder under `previous`, and the next read or save puts it back.

export function stagingPrefixOf(folder: string): string {
  return `.${basename(folder)}.rddkit-`;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function discard(staging: string, folder: string): void {
  const previous = join(staging, 'previous');
  if (existsSync(previous) && !existsSync(folder)) renameSync(previous, folder);
  rmSync(staging, { recursive: true, force: true });
}

/** Removes what killed processes left beside a folder, and puts back what they had moved aside. */
export function tidyAfterKill(folder: string, killed?: number): void {
  const parent = dirname(folder);
  if (!existsSync(parent)) return;
  for (const name of readdirSync(parent)) {
    const [, pid] = name.startsWith(stagingPrefixOf(folder))
      ? (/-(\d+)-\w{6}$/.exec(name) ?? [])
      : [];
    if (pid && (Number(pid) === killed || !isRunning(Number(pid))))
      discard(join(parent, name), folder);
  }
}

export function restoreInterrupted(path: string): void {
  try {
    if (!existsSync(path)) tidyAfterKill(resolve(path));
  } catch {
    // A reader may have no right to tidy. It then reports the path as missing.
  }
}

/** Lets `fill` write into an empty folder, and puts that in place only if it returns. */
export function writeWhole(
  folder: string,
  fill: (next: string) => { replaces: readonly string[] | undefined },
): void {
  mkdirSync(dirname(folder), { recursive: true });
  const staging = mkdtempSync(join(dirname(folder), `${stagingPrefixOf(folder)}${process.pid}-`));
  try {
    const next = join(staging, 'next');
    mkdirSync(next);
    const { replaces } = fill(next);
    if (replaces) {
      renameSync(folder, join(staging, 'previous'));
      if (readdirSync(join(staging, 'previous')).some((name) => !replaces.includes(name))) {
        throw new Error(
          `${folder} was changed by another process while it was being saved. Nothing was saved.`,
        );
      }
    }
    renameSync(next, folder);
  } finally {
    discard(staging, folder);
  }
}

/** Makes a file appear in another folder too, without copying it where the file system allows. */
export function carryOver(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}
