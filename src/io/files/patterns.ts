import { load } from '../../support/load.ts';
import { checkLayout } from '../folders/layout.ts';
import { isPartitionFolder } from '../folders/names.ts';

const MAX_ALTERNATIVES = 10_000;
const TABLE_LOG = /^(_delta_log|\.hoodie)(\/|$)/;

/** Splits at the commas that are outside braces. */
export function splitAtCommas(list: string): string[] {
  const parts = [''];
  // A brace that is never closed is part of a name.
  const opened: number[] = [];
  for (const character of list) {
    if (character === ',') parts.push('');
    else parts[parts.length - 1] += character;
    if (character === '{') opened.push(parts.length - 1);
    const from = character === '}' ? opened.pop() : undefined;
    if (from !== undefined) parts.push(parts.splice(from).join(','));
  }
  return parts;
}

/** `a{b,c}` as `ab` and `ac`. An alternative may hold a slash, so this comes before all else. */
function expandBraces(pattern: string): string[] {
  const patterns = new Set([pattern]);
  for (const next of patterns) {
    const [whole, before, choices, after] = /^(.*)\{([^{}]*)\}(.*)$/s.exec(next) ?? [];
    if (!whole) continue;
    patterns.delete(next);
    for (const choice of choices.split(',')) patterns.add(before + choice + after);
    if (patterns.size > MAX_ALTERNATIVES) {
      throw new RangeError(`The braces in ${pattern} give more than ${MAX_ALTERNATIVES} paths.`);
    }
  }
  return [...patterns];
}

/** The ways to read a path's braces: as names throughout, then as choices from ever higher folders down. */
export function* braceReadings(path: string): Iterable<string[]> {
  yield [path];
  let depth = 0;
  let nameStart = 0;
  const starts = new Set<number>();
  for (let at = 0; at < path.length; at++) {
    if (path[at] === '/' && (depth === 0 || !path.includes('}', at)))
      [depth, nameStart] = [0, at + 1];
    else if (path[at] === '{' && ++depth) starts.add(nameStart);
    else if (path[at] === '}' && depth > 0) depth--;
  }
  for (const start of [...starts].reverse())
    yield expandBraces(path.slice(start)).map((rest) => path.slice(0, start) + rest);
}

export function isGlob(path: string): boolean {
  return /[*?[{]/.test(path);
}

export function isHidden(name: string): boolean {
  return name.startsWith('_') || name.startsWith('.');
}

/** Tests one name against one part of a glob. Only `*`, `?` and `[...]` are special, as in Spark. */
export function nameMatcher(part: string): (name: string) => boolean {
  if (!isGlob(part)) return (name) => name === part;
  const picomatch = load<typeof import('picomatch')>('picomatch');
  const matches = picomatch(part.replace(/[()|]/g, '\\$&'), {
    noextglob: true,
    nonegate: true,
    nobrace: true,
    posix: true,
  });
  return (name) => !isHidden(name) && matches(name);
}

export function subfolderError(folder: string): Error {
  return new Error(
    `${folder} is a folder inside the input. As in Spark, folders are not searched: use a glob such as ${folder}/*.`,
  );
}

export interface Selected {
  readonly name: string;
  readonly folders?: readonly string[];
}

/**
 * Of the paths inside a folder, those to read. The path of a folder ends in `/`. Only a reader that
 * `descends` goes into `key=value` folders, and none goes into others.
 */
export function selectInside(
  folder: string,
  paths: readonly string[],
  descends: boolean,
): Selected[] {
  const log = descends && paths.map((path) => TABLE_LOG.exec(path)?.[1]).find(Boolean);
  if (log) {
    throw new Error(
      `${folder} is a Delta or Hudi table, since it holds ${log}. Its files include rows that were deleted, so export it first.`,
    );
  }
  // Folder by folder, as a disk lists them.
  const keyOf = (path: string): string => path.replaceAll('/', '\0');
  const inOrder = descends ? paths.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)) : paths;
  const selected = inOrder.flatMap((path) => {
    const pieces = path.split('/');
    const depth = pieces.findIndex(
      (piece, at) => !descends || at === pieces.length - 1 || !isPartitionFolder(piece),
    );
    if (pieces[depth] === '' || isHidden(pieces[depth])) return [];
    if (depth < pieces.length - 1)
      throw subfolderError([folder, ...pieces.slice(0, depth + 1)].join('/'));
    return { name: `${folder}/${path}`, ...(depth > 0 && { folders: pieces.slice(0, depth) }) };
  });
  checkLayout(selected);
  return selected;
}

/**
 * Of a flat list of names, such as S3's keys, those that a path names: itself, or what it holds.
 * Gives nothing if the path names neither a file nor a folder. A folder may be empty.
 */
export function selectNames(
  names: readonly string[],
  path: string,
  descends: boolean,
): Selected[] | undefined {
  const parts = path.replace(/\/+$/, '').split('/');
  let matched = names.map((name) => name.split('/'));
  for (const [at, part] of parts.entries()) {
    // A name that exists is taken as it is, even if it looks like a glob.
    const literal = matched.filter((pieces) => pieces[at] === part);
    const matches = nameMatcher(part);
    matched =
      literal.length > 0
        ? literal
        : matched.filter((pieces) => at < pieces.length && matches(pieces[at]));
  }
  if (matched.length === 0) return undefined;
  const inside = new Map<string, string[]>();
  for (const pieces of matched) {
    const [match, rest] = [pieces.slice(0, parts.length).join('/'), pieces.slice(parts.length)];
    if (!inside.has(match)) inside.set(match, []);
    if (rest.length > 0) inside.get(match)?.push(rest.join('/'));
  }
  const files = new Set(names);
  return [...inside].flatMap(([name, paths]) => [
    ...(files.has(name) ? [{ name }] : []),
    ...selectInside(name, paths, descends),
  ]);
}
