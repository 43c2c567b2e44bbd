import type { SaveSpec } from '../../engine/plan/files.ts';
import { formatValue } from '../../values/format.ts';
import { isJobOutput, isPartitionFolder } from './names.ts';

export interface Entry {
  readonly name: string;
  readonly isFile: boolean;
  /** What a folder named `key=value` holds. */
  readonly entries?: readonly Entry[];
}

/** What is at the destination: nothing, a file, or a folder with these entries. */
export type Existing = undefined | 'file' | readonly Entry[];

/** The paths of what no job wrote. */
function foreignIn(entries: readonly Entry[]): string[] {
  return entries.flatMap(({ name, isFile, entries: inner }) => {
    if (inner && isPartitionFolder(name)) return foreignIn(inner).map((path) => `${name}/${path}`);
    return isFile && isJobOutput(name) ? [] : [name];
  });
}

/** The number for the first part that is appended. */
export function nextPartNumber(existing: Existing): number {
  const numbers = Array.isArray(existing)
    ? existing.map(({ name }) => Number(/^part-(\d+)/.exec(name)?.[1] ?? -1))
    : [];
  return numbers.reduce((most, number) => Math.max(most, number), -1) + 1;
}

/** Whether to write at all. Throws where the mode forbids it. */
export function mayWrite({ path, mode = 'error' }: SaveSpec, existing: Existing): boolean {
  if (existing === undefined) return true;
  if (mode === 'ignore') return false;
  if (mode === 'error') {
    throw new Error(
      `${path} already exists. Pass { mode: 'overwrite' }, 'append' or 'ignore', or choose another folder.`,
    );
  }
  if (existing === 'file')
    throw new Error(`Cannot ${mode} ${path}: it is a file, and output is a folder of part files.`);
  const inner = existing.find(({ isFile }) => !isFile);
  if (mode === 'append' && inner) {
    throw new Error(
      `Will not append to ${path}: it holds ${formatValue(inner.name)}, which is not a file.`,
    );
  }
  const foreign = foreignIn(existing);
  if (mode === 'append' || foreign.length === 0) return true;
  throw new Error(
    `Will not overwrite ${path}: it holds ${formatValue(foreign)}, which is not job output.`,
  );
}
