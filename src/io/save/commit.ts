import {
  chmodSync,
  copyFileSync,
  existsSync,
  linkSync,
  readdirSync,
  renameSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { type Entry, leavesOf } from '../folders/layout.ts';
import { isPartitionFolder } from '../folders/names.ts';
import { putBack } from './lock.ts';
import { type Existing, mayWrite } from './modes.ts';
import { PartNames } from './names.ts';
import type { StagedOnDisk } from './part-file.ts';

/** Hadoop checks a file against its `.crc`, so an old one must not stay beside a new marker. */
const REPLACED_BY_APPEND = ['_SUCCESS', '._SUCCESS.crc'];

function entriesIn(folder: string): Entry[] {
  return readdirSync(folder, { withFileTypes: true }).map((entry) => ({
    name: entry.name,
    isFile: entry.isFile(),
    entries:
      entry.isDirectory() && isPartitionFolder(entry.name)
        ? entriesIn(join(folder, entry.name))
        : undefined,
  }));
}

const pathsOf = (entries: readonly Entry[]): string[] => leavesOf(entries).map(({ name }) => name);

export function existingAt(folder: string): Existing {
  if (!existsSync(folder)) return undefined;
  return statSync(folder).isDirectory() ? entriesIn(folder) : 'file';
}

/** Makes a file appear in another folder too, without copying it where the file system allows. */
function carryOver(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}

/** Puts staged parts in place, by what is at the destination now. The caller holds the lock. */
export function commit(spec: SaveSpec, staged: StagedOnDisk, folder: string): void {
  const existing = existingAt(folder);
  if (!mayWrite(spec, existing)) return;
  const next = staged.path;
  const staging = dirname(next);
  if (typeof existing !== 'object') {
    renameSync(next, folder);
    return;
  }
  const names = new Set(pathsOf(existing));
  if (spec.mode === 'append') {
    const moves = new PartNames(spec, [...names]).appended(pathsOf(entriesIn(next)));
    for (const [from, to] of moves.reverse()) renameSync(join(next, from), join(next, to));
    for (const name of names) {
      if (REPLACED_BY_APPEND.includes(name)) continue;
      staged.makeFolder(dirname(name));
      carryOver(join(folder, name), join(next, name));
    }
  }
  chmodSync(next, statSync(folder).mode);
  const previous = join(staging, 'previous');
  renameSync(folder, previous);
  try {
    // Other programs do not take the lock.
    if (pathsOf(entriesIn(previous)).some((name) => !names.has(name))) {
      throw new Error(
        `${folder} was changed by another program while it was being saved. Nothing was saved.`,
      );
    }
    renameSync(next, folder);
  } catch (error) {
    if (existsSync(previous)) putBack(staging, folder);
    throw error;
  }
}
