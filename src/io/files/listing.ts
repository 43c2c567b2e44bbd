import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { namesIn, steadily } from '../save/steady-view.ts';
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
  const matches = existsSync(path) ? steadily(dirname(path), () => matchAt(path)) : [];
  const found = matches.length > 0 ? matches : expandBraces(path).flatMap(expandGlob);
  if (found.length > 0) return found.flat();
  const where = resolve(path) === path ? '' : ` (looked in ${process.cwd()})`;
  throw new Error(
    isGlob(path) ? `No file matches ${path}${where}.` : `No such file or folder: ${path}${where}.`,
  );
}

/** The files at a path, as a list of one match, or of none if nothing is there. */
function matchAt(path: string): InputFile[][] {
  return steadily(path, () => {
    if (!existsSync(path)) return [];
    if (statSync(path).isDirectory()) {
      const names = readdirSync(path).sort();
      return [names.flatMap((name) => (isHidden(name) ? [] : fileAt(join(path, name))))];
    }
    if (!isHidden(basename(path))) return [[fileAt(path)]];
    throw new Error(`${path} is not read: as in Spark, names that start with _ or . are hidden.`);
  });
}

function fileAt(path: string): InputFile {
  const stats = statSync(path);
  if (stats.isDirectory()) throw subfolderError(path);
  if (!stats.isFile())
    throw new Error(
      `${path} is a pipe or a device, but input must be a file that can be read again.`,
    );
  return localFile(path, stats);
}

function expandGlob(pattern: string): InputFile[][] {
  const below = (folder: string, [part, ...rest]: string[]): InputFile[][] => {
    if (part === undefined) return matchAt(folder);
    return steadily(folder, () => {
      const literal = below(join(folder, part), rest);
      if (literal.length > 0 || !isGlob(part)) return literal;
      if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
      return namesIn(folder)
        .filter(nameMatcher(part))
        .flatMap((name) => below(join(folder, name), rest));
    });
  };
  const { root } = parse(pattern);
  return below(root || '.', pattern.slice(root.length).split(sep === '/' ? '/' : /[\\/]/));
}
