import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { createFilesMatcher, parseTsconfig } from 'get-tsconfig';

/** Each tsconfig.json from a folder upwards. */
function* configsAbove(folder: string): Iterable<string> {
  const path = join(folder, 'tsconfig.json');
  if (existsSync(path)) yield path;
  if (dirname(folder) !== folder) yield* configsAbove(dirname(folder));
}

/** The config that includes a file: the given one, or one that it refers to. */
function ownerOf(file: string, path: string, seen: Set<string>): string | undefined {
  if (seen.has(path) || !existsSync(path)) return undefined;
  seen.add(path);
  const config = parseTsconfig(path);
  for (const reference of config.references ?? []) {
    const target = resolve(dirname(path), reference.path);
    const isFolder = statSync(target, { throwIfNoEntry: false })?.isDirectory();
    const owner = ownerOf(file, isFolder ? join(target, 'tsconfig.json') : target, seen);
    if (owner) return owner;
  }
  const includes = createFilesMatcher({ path, config });
  // A job in JavaScript belongs where one in TypeScript would.
  return includes(file) || includes(file.replace(/js(x?)$/, 'ts$1')) ? path : undefined;
}

/** The nearest tsconfig that includes a job, through `references` too, as an editor finds it. */
export function tsconfigOf(job: string): string | undefined {
  const file = resolve(job);
  const seen = new Set<string>();
  for (const path of configsAbove(dirname(file))) {
    try {
      const owner = ownerOf(file, path, seen);
      if (owner) return owner;
    } catch (error) {
      // A broken config further up is another project's concern.
      if (path === nearestTsconfig(job))
        throw new Error(`Cannot read ${path}: ${(error as Error).message}`, { cause: error });
    }
  }
  return undefined;
}

export function nearestTsconfig(job: string): string | undefined {
  const [nearest] = configsAbove(dirname(resolve(job)));
  return nearest;
}
