import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve, sep } from 'node:path';
import { namesIn, steadily } from '../save/steady-view.ts';
import { hasScheme, localMeanings, localPathOf } from './addresses.ts';
import { fileInMemory, type InputFile, localFile } from './input-file.ts';
import { findEach, NoMatch } from './path-list.ts';
import {
  braceReadings,
  isGlob,
  isHidden,
  nameMatcher,
  selectNames,
  subfolderError,
} from './patterns.ts';
import { isS3, listS3 } from './s3.ts';

/** Content that is read in place of a path. */
export type StandIns = Readonly<Record<string, string | Uint8Array>>;

/** What the first reading of a path's braces that matches anything gives. */
function firstMatch(
  path: string,
  match: (pattern: string) => InputFile[][],
): InputFile[] | undefined {
  for (const patterns of braceReadings(path)) {
    const found = patterns.flatMap(match);
    if (found.length > 0) return found.flat();
  }
  return undefined;
}

/** The stand-ins that a path, folder or glob names. */
function listStandIns(path: string, standIns: StandIns): InputFile[] | undefined {
  const normal = (name: string): string =>
    hasScheme(name) ? name : resolve(name).replaceAll(sep, '/');
  const given = new Map(Object.keys(standIns).map((name) => [normal(localPathOf(name)), name]));
  if (given.size === 0) return undefined;
  const fileOf = (name: string): InputFile => {
    const key = given.get(name) as string;
    return fileInMemory(key, standIns[key]);
  };
  for (const meaning of localMeanings(path)) {
    const found = firstMatch(meaning, (pattern) => {
      const names = selectNames([...given.keys()].sort(), normal(pattern));
      return names ? [names.map(fileOf)] : [];
    });
    if (found) return found;
  }
  return undefined;
}

/** The files that a path names, by Spark's rules. Throws if a part of it matches nothing. */
export function listFiles(list: string, standIns: StandIns): InputFile[] {
  const find = (path: string): InputFile[] => {
    const standing = listStandIns(path, standIns);
    if (standing) return standing;
    if (isS3(path)) return listS3(path);
    if (hasScheme(path)) {
      throw new Error(
        `Cannot read ${path} here: only local files and S3. \`rddkit submit\` reads all that Spark can.`,
      );
    }
    return listLocal(localPathOf(path));
  };
  // A name that exists is taken as it is, even with a comma or a bracket in it.
  const isLiteral =
    Object.hasOwn(standIns, list) || (!hasScheme(list) && existsSync(localPathOf(list)));
  return isLiteral ? find(list) : findEach(list, find).flat();
}

function listLocal(path: string): InputFile[] {
  if (path === '') throw new NoMatch('A path in the list is empty.');
  const matches = existsSync(path) ? steadily(dirname(path), () => matchAt(path)) : [];
  const found = matches.length > 0 ? matches.flat() : firstMatch(path, expandGlob);
  if (found) return found;
  const where = resolve(path) === path ? '' : ` (looked in ${process.cwd()})`;
  throw new NoMatch(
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
