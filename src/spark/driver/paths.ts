import { hasScheme, localPathOf } from '../../io/files/addresses.ts';
import { findEach, NoMatch } from '../../io/files/path-list.ts';
import { splitAtCommas, subfolderError } from '../../io/files/patterns.ts';
import { steadily } from '../../io/save/steady-view.ts';
import type { HadoopFiles } from './hadoop.ts';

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

/** A path as Hadoop globs: all of it a name, then with ever more of its end left a glob. */
function globsFor(path: string): Set<string> {
  const names = path.split('/');
  const literal = names.map(escaped);
  return new Set(
    Array.from({ length: names.length + 1 }, (_, globbed) => {
      const cut = names.length - globbed;
      const rest = globbed > 0 ? [splitAtCommas(names.slice(cut).join('/')).join(COMMA)] : [];
      return [...literal.slice(0, cut), ...rest].join('/');
    }),
  );
}

export interface Resolved {
  /** What to hand to Spark. */
  readonly globs: string;
  readonly files: readonly string[];
}

/** Finds a list of paths as the local engine does. */
export function resolvePaths(list: string, hadoop: HadoopFiles): Resolved {
  const match = (path: string): Resolved => {
    for (const globs of globsFor(forHadoop(path))) {
      const files = hadoop.match(globs);
      if (!files) continue;
      const folder = files.find((name) => name.endsWith('/'));
      if (folder) throw subfolderError(folder.replace(/^file:|\/$/g, ''));
      // HDFS and S3 list a folder in order of name, but a local disk does not.
      const isLocal = files.length > 1 && files[0].startsWith('file:');
      return { globs: isLocal ? files.map(escaped).join() : globs, files };
    }
    throw new NoMatch(path);
  };
  try {
    const found = findEach(list, (path) =>
      hasScheme(path) ? match(path) : steadily(localPathOf(path), () => match(path)),
    );
    return {
      globs: found.map(({ globs }) => globs).join(),
      files: found.flatMap(({ files }) => files),
    };
  } catch (error) {
    if (!(error instanceof NoMatch)) throw error;
    // Spark then says what is missing.
    return { globs: splitAtCommas(list).map(forHadoop).join(), files: [] };
  }
}
