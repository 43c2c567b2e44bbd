import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve, sep } from 'node:path';
import { isPartitionFolder } from '../folders/names.ts';
import { namesIn, steadily } from '../save/steady-view.ts';
import { hasScheme, localMeanings, localPathOf } from './addresses.ts';
import { type InputFile, localFile } from './input-file.ts';
import type { MemoryFiles } from './memory.ts';
import { findEach, NoMatch } from './path-list.ts';
import { braceReadings, isGlob, isHidden, nameMatcher, selectInside } from './patterns.ts';
import { isS3, listS3 } from './s3.ts';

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

/** The files in memory that a path, folder or glob names. */
function listInMemory(
  path: string,
  memory: MemoryFiles,
  descends: boolean,
): InputFile[] | undefined {
  for (const meaning of memory.isEmpty ? [] : localMeanings(path)) {
    const found = firstMatch(meaning, (pattern) => {
      const files = memory.select(pattern, descends);
      return files ? [files] : [];
    });
    if (found) return found;
  }
  return undefined;
}

/**
 * The files that a path names, by Spark's rules. Throws if a part of it matches nothing. A reader
 * that `descends` is also given those in `key=value` folders.
 */
export function listFiles(list: string, memory: MemoryFiles, descends: boolean): InputFile[] {
  const find = (path: string): InputFile[] => {
    const standing = listInMemory(path, memory, descends);
    if (standing) return standing;
    if (memory.hides(path))
      throw new NoMatch(`Nothing is at ${path} since its folder was overwritten.`);
    if (isS3(path)) return listS3(path, descends);
    if (hasScheme(path)) {
      throw new Error(
        `Cannot read ${path} here: only local files and S3. \`rddkit submit\` reads all that Spark can.`,
      );
    }
    return listLocal(localPathOf(path), descends);
  };
  // A name that exists is taken as it is, even with a comma or a bracket in it.
  const isLiteral = memory.holds(list) || (!hasScheme(list) && existsSync(localPathOf(list)));
  return isLiteral ? find(list) : findEach(list, find).flat();
}

function listLocal(path: string, descends: boolean): InputFile[] {
  if (path === '') throw new NoMatch('A path in the list is empty.');
  const matches = existsSync(path) ? steadily(dirname(path), () => matchAt(path, descends)) : [];
  const found =
    matches.length > 0
      ? matches.flat()
      : firstMatch(path, (pattern) => expandGlob(pattern, descends));
  if (found) return found;
  const where = resolve(path) === path ? '' : ` (looked in ${process.cwd()})`;
  throw new NoMatch(
    isGlob(path) ? `No file matches ${path}${where}.` : `No such file or folder: ${path}${where}.`,
  );
}

/** The files at a path, as a list of one match, or of none if nothing is there. */
function matchAt(path: string, descends: boolean): InputFile[][] {
  return steadily(path, () => {
    if (!existsSync(path)) return [];
    if (statSync(path).isDirectory()) {
      const folder = join(path, '.').replace(/[\\/]$/, '');
      const selected = selectInside(folder, pathsInside(path, descends), descends);
      const exists = remembered(existsSync);
      return [selected.map(({ name, folders }) => ({ ...fileAt(join(name), exists), folders }))];
    }
    if (!isHidden(basename(path))) return [[fileAt(path)]];
    throw new Error(`${path} is not read: as in Spark, names that start with _ or . are hidden.`);
  });
}

function pathsInside(folder: string, descends: boolean): string[] {
  const entries = readdirSync(folder, { withFileTypes: true });
  const files = new Set(entries.flatMap((entry) => (entry.isFile() ? entry.name : [])));
  return entries
    .map(({ name }) => name)
    .sort()
    .flatMap((name) => {
      const mayDescend = descends && isPartitionFolder(name);
      if (files.has(name) || (isHidden(name) && !mayDescend)) return name;
      if (!statSync(join(folder, name)).isDirectory()) return name;
      const inner = mayDescend ? pathsInside(join(folder, name), descends) : [''];
      return inner.map((path) => `${name}/${path}`);
    });
}

function remembered(ask: (path: string) => boolean): (path: string) => boolean {
  const answers = new Map<string, boolean>();
  return (path) => {
    if (!answers.has(path)) answers.set(path, ask(path));
    return answers.get(path) as boolean;
  };
}

function fileAt(path: string, exists?: (path: string) => boolean): InputFile {
  const stats = statSync(path);
  if (!stats.isFile())
    throw new Error(
      `${path} is a pipe or a device, but input must be a file that can be read again.`,
    );
  return localFile(path, stats, exists);
}

function expandGlob(pattern: string, descends: boolean): InputFile[][] {
  const below = (folder: string, [part, ...rest]: string[]): InputFile[][] => {
    if (part === undefined) return matchAt(folder, descends);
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
