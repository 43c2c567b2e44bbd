import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pause } from '../../support/pause.ts';
import { holdsOnlyCopy, whileLocked } from './lock.ts';
import { entriesBeside, realFolder, stagedName, stagingsOf } from './staging.ts';

// A save replaces its folder in two renames, between which the folder is missing.

const TRIES_WITHOUT_LOCK = 3;
const TRIES_WITHOUT_RIGHTS = 200;

function identityOf(path: string): string | undefined {
  try {
    const { ino, birthtimeNs } = statSync(path, { bigint: true });
    return `${ino} ${birthtimeNs}`;
  } catch {
    return undefined;
  }
}

/** An empty folder may be one that a script made after a save was killed between its renames. */
function mayBeDisplaced(path: string): boolean {
  if (!statSync(path).isDirectory() || existsSync(join(path, '_SUCCESS'))) return false;
  if (readdirSync(path).length > 0) return false;
  return stagingsOf(realFolder(path)).some((staging) => holdsOnlyCopy(staging.path));
}

/** What `look` finds at a path as it stands between two saves. `look` may be called again. */
export function steadily<Result>(path: string, look: () => Result): Result {
  for (let tries = 1; ; tries++) {
    const identity = identityOf(path);
    if (identity !== undefined) {
      try {
        if (!mayBeDisplaced(path)) {
          const found = look();
          if (identityOf(path) === identity) return found;
        }
      } catch (error) {
        if (identityOf(path) === identity && tries > 1) throw error;
      }
      if (tries < TRIES_WITHOUT_LOCK) continue;
    }
    const folder = realFolder(path);
    const entries = entriesBeside(folder);
    if (stagingsOf(folder, entries).length === 0) {
      if (entries.includes(basename(folder)) && tries < TRIES_WITHOUT_RIGHTS) continue;
      return look();
    }
    try {
      return whileLocked(folder, look);
    } catch (error) {
      const { syscall } = error as NodeJS.ErrnoException;
      if (syscall !== 'mkdtemp') throw error;
      if (tries >= TRIES_WITHOUT_RIGHTS) {
        throw new Error(
          `A save to ${path} is under way or was cut short, and putting that right needs the ` +
            `right to write in ${dirname(folder)}.`,
          { cause: error },
        );
      }
      pause(10);
    }
  }
}

/** The names in a folder, with those that a save has moved aside just now. */
export function namesIn(folder: string): string[] {
  const entries = readdirSync(folder);
  return [...new Set([...entries, ...entries.flatMap((entry) => stagedName(entry) ?? [])])].sort();
}
