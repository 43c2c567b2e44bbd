import type { SaveSpec } from '../../engine/plan/files.ts';
import { formatValue } from '../../values/format.ts';
import { isHidden } from '../files/patterns.ts';
import { describeKeys, type Entry, keysOf, leavesOf } from '../folders/layout.ts';
import { isJobOutput } from './names.ts';

/** What is at the destination: nothing, a file, or a folder with these entries. */
export type Existing = undefined | 'file' | readonly Entry[];

const ownNameOf = ({ name }: Entry): string => name.slice(name.lastIndexOf('/') + 1);

/** The paths of the files that a reader of a folder would read. */
export function partsIn(entries: readonly Entry[]): Entry[] {
  return leavesOf(entries).filter((leaf) => !isHidden(ownNameOf(leaf)));
}

function checkAppend(
  { path, format, partitionBy = [] }: SaveSpec,
  entries: readonly Entry[],
): void {
  const inner = leavesOf(entries).find(({ isFile }) => !isFile);
  if (inner) {
    throw new Error(
      `Will not append to ${path}: it holds ${formatValue(inner.name)}, which is not a file.`,
    );
  }
  for (const { name } of partsIn(entries)) {
    const [, ending = format] = /\.(parquet|avro)$/.exec(name) ?? [];
    if (ending !== format)
      throw new Error(`Will not append to ${path}: ${formatValue(name)} is of another format.`);
    const keys = keysOf(name.split('/').slice(0, -1));
    if (keys.join('\0') === partitionBy.join('\0')) continue;
    const advice =
      keys.length > 0 ? `Pass { partitionBy: ${formatValue(keys)} }` : 'Leave out partitionBy';
    throw new Error(`Will not append to ${path}: its parts lie ${describeKeys(keys)}. ${advice}.`);
  }
}

/** Whether to write at all. Throws where the mode forbids it. */
export function mayWrite(spec: SaveSpec, existing: Existing): boolean {
  const { path, mode = 'error' } = spec;
  if (existing === undefined) return true;
  if (mode === 'ignore') return false;
  if (mode === 'error') {
    throw new Error(
      `${path} already exists. Pass { mode: 'overwrite' }, 'append' or 'ignore', or choose another folder.`,
    );
  }
  if (existing === 'file')
    throw new Error(`Cannot ${mode} ${path}: it is a file, and output is a folder of part files.`);
  if (mode === 'append') checkAppend(spec, existing);
  const foreign = leavesOf(existing)
    .filter((leaf) => !leaf.isFile || !isJobOutput(ownNameOf(leaf)))
    .map(({ name }) => name);
  if (mode === 'append' || foreign.length === 0) return true;
  throw new Error(
    `Will not overwrite ${path}: it holds ${formatValue(foreign)}, which is not job output. ` +
      'Only the part-* files of rddkit, Spark and Hadoop are replaced. Delete the folder yourself if it may go, or choose another.',
  );
}
