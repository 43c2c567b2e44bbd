import { statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { hasScheme, localPathOf } from '../../io/files/addresses.ts';
import { type InputFile, localFile } from '../../io/files/input-file.ts';
import { findEach, NoMatch } from '../../io/files/path-list.ts';
import { braceReadings, splitAtCommas, subfolderError } from '../../io/files/patterns.ts';
import type { SaveNote } from '../../io/save/note.ts';
import { steadily } from '../../io/save/steady-view.ts';
import { folderOf, type HadoopFiles, type Match, noteIn, remoteFile } from './hadoop.ts';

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
  /** The name of one of those files for Hadoop. */
  addressOf(file: InputFile): string;
}

interface Found {
  readonly globs: string;
  readonly matches: readonly Match[];
}

function firstMatch(pattern: string, hadoop: HadoopFiles): Found[] {
  for (const globs of globsFor(pattern)) {
    const matches = hadoop.match(globs);
    if (!matches) continue;
    const [folder] = matches.find(([name]) => name.endsWith('/')) ?? [];
    if (folder) throw subfolderError(folder.replace(/^file:|\/$/g, ''));
    // HDFS and S3 list a folder in order of name, but a local disk does not.
    const isLocal = matches.length > 1 && matches[0][0].startsWith('file:');
    return [{ globs: isLocal ? matches.map(([name]) => escaped(name)).join() : globs, matches }];
  }
  return [];
}

/** Braces are expanded here, since Hadoop would sort their choices. */
function find(path: string, hadoop: HadoopFiles): Found[] {
  for (const patterns of braceReadings(forHadoop(path))) {
    const found = patterns.flatMap((pattern) => firstMatch(pattern, hadoop));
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
export function listInput(list: string, hadoop: HadoopFiles): Listed {
  const addresses = new Map<InputFile, string>();
  const addressOf = (file: InputFile): string => addresses.get(file) as string;
  const notes = new Map<string, SaveNote>();
  const noteOf = (folder: string): SaveNote => {
    if (!notes.has(folder)) notes.set(folder, noteIn(hadoop, folder));
    return notes.get(folder) as SaveNote;
  };
  const fileOf = ([address, size]: Match, asked: string): InputFile => {
    const file = address.startsWith('file:')
      ? fileHere(address.slice('file:'.length), localPathOf(asked))
      : { ...remoteFile(hadoop, address, size), note: () => noteOf(folderOf(address)) };
    addresses.set(file, address);
    return file;
  };
  const listed = (path: string): Omit<Listed, 'addressOf'>[] =>
    find(path, hadoop).map(({ globs, matches }) => ({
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
      addressOf,
    };
  } catch (error) {
    if (!(error instanceof NoMatch)) throw error;
    // Spark then says what is missing.
    return { globs: splitAtCommas(list).map(forHadoop).join(), files: [], addressOf };
  }
}
