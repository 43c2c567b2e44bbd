import { formatValue } from '../../values/format.ts';
import { fieldOfFolder, isPartitionFolder } from './names.ts';

export interface Entry {
  readonly name: string;
  readonly isFile: boolean;
  readonly size?: number;
  /** What a folder named `key=value` holds. */
  readonly entries?: readonly Entry[];
}

/** Everything in a folder and in its `key=value` folders but those themselves, by path, in order. */
export function leavesOf(entries: readonly Entry[]): Entry[] {
  return entries
    .toSorted((left, right) => (left.name < right.name ? -1 : 1))
    .flatMap((entry) =>
      entry.entries && isPartitionFolder(entry.name)
        ? leavesOf(entry.entries).map((leaf) => ({ ...leaf, name: `${entry.name}/${leaf.name}` }))
        : [entry],
    );
}

export const keysOf = (folders: readonly string[]): string[] =>
  folders.map((folder) => fieldOfFolder(folder)[0]);

export const describeKeys = (keys: readonly string[]): string =>
  keys.length > 0 ? `in folders for ${formatValue(keys)}` : 'in no key=value folder';

/** The files of one input must all get the same fields from their folders. */
export function checkLayout(
  files: readonly { readonly name: string; readonly folders?: readonly string[] }[],
): void {
  const layouts = files.map(({ folders = [] }) => keysOf(folders));
  const [first = []] = layouts;
  if (new Set(first).size < first.length)
    throw new Error(`${files[0].name} lies ${describeKeys(first)}, which name a field twice.`);
  const odd = layouts.findIndex((keys) => keys.join('\0') !== first.join('\0'));
  if (odd < 0) return;
  throw new Error(
    `${files[0].name} lies ${describeKeys(first)}, but ${files[odd].name} lies ` +
      `${describeKeys(layouts[odd])}. Read them one by one, or with a glob.`,
  );
}
