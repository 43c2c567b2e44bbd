import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join, parse, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fileInMemory, type InputFile, localFile } from './input-file.ts';
import {
  expandBraces,
  isGlob,
  isHidden,
  nameMatcher,
  selectNames,
  splitAtCommas,
  subfolderError,
} from './patterns.ts';
import { isS3, listS3 } from './s3.ts';
import { restoreInterrupted } from './save/staging.ts';

/** Content that is read in place of a path. */
export type StandIns = Readonly<Record<string, string | Uint8Array>>;

export function hasScheme(path: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(path) && !path.startsWith('file:');
}

export function localPathOf(path: string): string {
  return path.startsWith('file:') ? fileURLToPath(path.replaceAll('?', '%3F')) : path;
}

/** The stand-ins that a path, folder or glob names. */
function listStandIns(path: string, standIns: StandIns): InputFile[] {
  const normal = (name: string): string =>
    hasScheme(name) ? name : resolve(localPathOf(name)).replaceAll(sep, '/');
  const given = new Map(Object.keys(standIns).map((name) => [normal(name), name]));
  const patterns = given.has(normal(path)) ? [path] : expandBraces(path);
  return patterns
    .flatMap((pattern) => selectNames([...given.keys()].sort(), normal(pattern)))
    .map((name) => given.get(name) as string)
    .map((name) => fileInMemory(name, standIns[name]));
}

/** The files that a path names, by Spark's rules. Throws if a part of it matches nothing. */
export function listFiles(path: string, standIns: StandIns): InputFile[] {
  // A name that exists is taken as it is, even with a comma or a bracket in it.
  const isLiteral = Object.hasOwn(standIns, path) || existsSync(path);
  return (isLiteral ? [path] : splitAtCommas(path)).flatMap((part) => {
    const standing = listStandIns(part, standIns);
    if (standing.length > 0) return standing;
    if (isS3(part)) return listS3(part);
    if (hasScheme(part)) {
      throw new Error(
        `Cannot read ${part} here: only local files and S3. \`rddkit submit\` reads all that Spark can.`,
      );
    }
    return listLocal(localPathOf(part));
  });
}

function listLocal(path: string): InputFile[] {
  restoreInterrupted(path);
  const matches = existsSync(path) ? [path] : expandBraces(path).flatMap(expandGlob);
  if (matches.length === 0) {
    const where = resolve(path) === path ? '' : ` (looked in ${process.cwd()})`;
    throw new Error(
      isGlob(path)
        ? `No file matches ${path}${where}.`
        : `No such file or folder: ${path}${where}.`,
    );
  }
  return matches.flatMap((match) => {
    if (statSync(match).isDirectory())
      return readdirSync(match)
        .sort()
        .flatMap((name) => (isHidden(name) ? [] : fileAt(join(match, name))));
    if (!isHidden(basename(match))) return fileAt(match);
    throw new Error(`${match} is not read: as in Spark, names that start with _ or . are hidden.`);
  });
}

function fileAt(path: string): InputFile {
  const stats = statSync(path);
  if (stats.isDirectory()) throw subfolderError(path);
  if (!stats.isFile())
    throw new Error(
      `${path} is a pipe or a device, but input must be a file that can be read again.`,
    );
  return localFile(path, stats.size);
}

function expandGlob(pattern: string): string[] {
  const { root } = parse(pattern);
  let paths = [root || '.'];
  for (const part of pattern.slice(root.length).split(sep === '/' ? '/' : /[\\/]/)) {
    paths = paths.flatMap((folder) => {
      if (existsSync(join(folder, part))) return [join(folder, part)];
      if (!isGlob(part) || !statSync(folder).isDirectory()) return [];
      return readdirSync(folder)
        .sort()
        .filter(nameMatcher(part))
        .map((name) => join(folder, name));
    });
  }
  return paths;
}
