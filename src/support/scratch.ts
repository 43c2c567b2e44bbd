import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { shared } from './shared.ts';

const scratchFolders = shared('scratchFolders', () => {
  const folders = new Set<string>();
  const remove = (folder: string): void => {
    rmSync(folder, { recursive: true, force: true });
    folders.delete(folder);
  };
  return { folders, remove, unreachable: new FinalizationRegistry(remove), watchesExit: false };
});

/** A temporary folder that is removed with its owner, or when the process ends. */
export function scratchFolder(owner: object): string {
  const folder = mkdtempSync(join(tmpdir(), 'rddkit-'));
  scratchFolders.folders.add(folder);
  scratchFolders.unreachable.register(owner, folder);
  if (!scratchFolders.watchesExit) {
    scratchFolders.watchesExit = true;
    process.once('exit', () => scratchFolders.folders.forEach(scratchFolders.remove));
  }
  return folder;
}

export function removeScratchFolder(folder: string): void {
  scratchFolders.remove(folder);
}
