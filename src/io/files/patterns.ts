import { load } from '../../support/load.ts';

const MAX_ALTERNATIVES = 10_000;

/** Splits at the commas that are outside braces. */
export function splitAtCommas(list: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of list) {
    if (character === '{') depth++;
    if (character === '}' && depth > 0) depth--;
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}

/** `a{b,c}` as `ab` and `ac`. An alternative may hold a slash, so this comes before all else. */
export function expandBraces(pattern: string): string[] {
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

/** Of a flat list of names, such as S3's keys, those that a path names: itself, or its children. */
export function selectNames(names: readonly string[], path: string): string[] {
  const parts = path.replace(/\/+$/, '').split('/').map(nameMatcher);
  return names.filter((name) => {
    if (name === path) return !name.endsWith('/');
    const pieces = name.split('/');
    if (pieces.length < parts.length || !parts.every((matches, at) => matches(pieces[at])))
      return false;
    const [child, ...deeper] = pieces.slice(parts.length);
    if (child === '' || (child !== undefined && isHidden(child))) return false;
    if (deeper.length > 0) throw subfolderError(pieces.slice(0, parts.length + 1).join('/'));
    return true;
  });
}
