import { statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { hasScheme, localPathOf } from '../../io/files/addresses.ts';
import { type InputFile, localFile } from '../../io/files/input-file.ts';
import { findEach, NoMatch } from '../../io/files/path-list.ts';
import {
  braceReadings,
  isHidden,
  type Selected,
  selectInside,
  splitAtCommas,
} from '../../io/files/patterns.ts';
import { type Entry, leavesOf } from '../../io/folders/layout.ts';
import type { SaveNote } from '../../io/save/note.ts';
import { steadily } from '../../io/save/steady-view.ts';
import { folderOf, type HadoopFiles, noteOf, remoteFile } from './hadoop.ts';

/** Hadoop splits a list at every comma outside braces, even an escaped one. */
const COMMA = '{\\,}';

/** Hadoop has dropped `s3n`, and takes a `file:` URL without decoding it. */
export function forHadoop(path: string): string {
  return path.startsWith('file:')
    ? `file://${localPathOf(path)}`
    : path.replace(/^s3n:\/\//, 's3a://');
}

const escaped = (name: string): string =>
  name.replace(/[\\*?[\]{}]/g, '\\$&').replaceAll(',', COMMA);

const withPlainBraces = (glob: string): string =>
  glob.replace(/(?<!\\)[{}]/g, '\\$&').replaceAll(',', COMMA);

/** A path as Hadoop globs: all of it a name, then with ever more of its end left a glob. */
function globsFor(path: string): Set<string> {
  const names = path.split('/');
  const literal = names.map(escaped);
  return new Set(
    Array.from({ length: names.length + 1 }, (_, globbed) => {
      const cut = names.length - globbed;
      const rest = globbed > 0 ? [withPlainBraces(names.slice(cut).join('/'))] : [];
      return [...literal.slice(0, cut), ...rest].join('/');
    }),
  );
}

export interface Listed {
  /** What to hand to Spark's own reader. */
  readonly globs: string;
  readonly files: readonly InputFile[];
  /** Whether every path names something, if only an empty folder. */
  readonly isFound: boolean;
  /** The name of one of those files for Hadoop. */
  addressOf(file: InputFile): string;
}

type Match = Selected & { readonly size: number };

interface Found {
  readonly globs: string;
  readonly matches: readonly Match[];
}

function filesOf({ name, isFile, size = 0, entries = [] }: Entry, descends: boolean): Match[] {
  if (isFile) return isHidden(name.slice(name.lastIndexOf('/') + 1)) ? [] : [{ name, size }];
  const leaves = descends
    ? leavesOf(entries)
    : entries.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const sizes = new Map(
    leaves.map((leaf) => [leaf.isFile ? leaf.name : `${leaf.name}/`, leaf.size]),
  );
  // Errors name a local folder by its path.
  const [, scheme, folder] = /^(file:|)(.*?)\/?$/s.exec(name) as RegExpExecArray;
  return selectInside(folder, [...sizes.keys()], descends).map((file) => ({
    ...file,
    name: scheme + file.name,
    size: sizes.get(file.name.slice(folder.length + 1)) as number,
  }));
}

function firstMatch(pattern: string, hadoop: HadoopFiles, descends: boolean): Found[] {
  for (const globs of globsFor(pattern)) {
    const matches = hadoop.match(globs)?.flatMap((match) => filesOf(match, descends));
    if (!matches) continue;
    // HDFS and S3 list a folder in order of name, but a local disk does not.
    const isLocal = matches.length > 1 && matches[0].name.startsWith('file:');
    return [{ globs: isLocal ? matches.map(({ name }) => escaped(name)).join() : globs, matches }];
  }
  return [];
}

/** Braces are expanded here, since Hadoop would sort their choices. */
function find(path: string, hadoop: HadoopFiles, descends: boolean): Found[] {
  for (const patterns of braceReadings(forHadoop(path))) {
    const found = patterns.flatMap((pattern) => firstMatch(pattern, hadoop, descends));
    if (found.length > 0) return found;
  }
  throw new NoMatch(path);
}

/** A file on this machine, named as the local engine names it when it is asked for `asked`. */
function fileHere(path: string, asked: string): InputFile {
  const name = resolve(asked) === path ? asked : isAbsolute(asked) ? path : relative('.', path);
  return steadily(dirname(path), () => localFile(name, statSync(path)));
}

/** Finds a list of paths as the local engine does. */
export function listInput(list: string, hadoop: HadoopFiles, descends: boolean): Listed {
  const addresses = new Map<InputFile, string>();
  const addressOf = (file: InputFile): string => addresses.get(file) as string;
  const notes = new Map<string, SaveNote>();
  const sharedNote = (part: string): SaveNote => {
    const folder = folderOf(part);
    if (!notes.has(folder)) notes.set(folder, noteOf(hadoop, part));
    return notes.get(folder) as SaveNote;
  };
  const fileOf = ({ name: address, size, folders }: Match, asked: string): InputFile => {
    const file = address.startsWith('file:')
      ? { ...fileHere(address.slice('file:'.length), localPathOf(asked)), folders }
      : { ...remoteFile(hadoop, address, size), folders, note: () => sharedNote(address) };
    addresses.set(file, address);
    return file;
  };
  const listed = (path: string): Pick<Listed, 'globs' | 'files'>[] =>
    find(path, hadoop, descends).map(({ globs, matches }) => ({
      globs,
      files: matches.map((match) => fileOf(match, path)),
    }));
  try {
    const found = findEach(list, (path) =>
      hasScheme(path) ? listed(path) : steadily(localPathOf(path), () => listed(path)),
    ).flat();
    return {
      globs: found.map(({ globs }) => globs).join(),
      files: found.flatMap(({ files }) => files),
      isFound: true,
      addressOf,
    };
  } catch (error) {
    if (!(error instanceof NoMatch)) throw error;
    // Spark then says what is missing.
    return {
      globs: splitAtCommas(list).map(forHadoop).join(),
      files: [],
      isFound: false,
      addressOf,
    };
  }
}
