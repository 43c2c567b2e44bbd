import {
  chmodSync,
  copyFileSync,
  existsSync,
  linkSync,
  readdirSync,
  renameSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import type { SaveSpec } from '../../engine/plan/files.ts';
import { putBack } from './lock.ts';
import { type Entry, type Existing, mayWrite, nextPartNumber } from './modes.ts';
import { isOwnPart, isPartitionFolder, partName } from './names.ts';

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
export function commit(spec: SaveSpec, staging: string, folder: string): void {
  const existing = existingAt(folder);
  if (!mayWrite(spec, existing)) return;
  const next = join(staging, 'next');
  if (typeof existing !== 'object') {
    renameSync(next, folder);
    return;
  }
  const names = new Set(existing.map(({ name }) => name));
  if (spec.mode === 'append') {
    const pathOf = (part: number): string => join(next, partName(part, spec.gzip));
    const offset = nextPartNumber(existing);
    for (let part = readdirSync(next).filter(isOwnPart).length - 1; part >= 0; part--)
      renameSync(pathOf(part), pathOf(part + offset));
    for (const name of names)
      if (!REPLACED_BY_APPEND.includes(name)) carryOver(join(folder, name), join(next, name));
  }
  chmodSync(next, statSync(folder).mode);
  const previous = join(staging, 'previous');
  renameSync(folder, previous);
  try {
    // Other programs do not take the lock.
    if (readdirSync(previous).some((name) => !names.has(name))) {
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
