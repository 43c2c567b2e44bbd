import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export function hasScheme(path: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(path) && !path.startsWith('file:');
}

/** A file's address as Spark gives it: like a URL, but with nothing escaped. */
export function addressOf(name: string): string {
  return hasScheme(name) || name.startsWith('file:')
    ? name
    : `file:${decodeURIComponent(pathToFileURL(name).pathname)}`;
}

/** What a path may mean. After `file:`, a percent sign is an escape in a URL and itself in an address. */
export function localMeanings(path: string): string[] {
  const [, host, rest] = /^file:(\/\/[^/]*)?(.*)$/s.exec(path) ?? [];
  if (rest === undefined) return [path];
  const from = (escaped: string): string => fileURLToPath(`file:${host ?? ''}${escaped}`);
  const literal = from(rest.replace(/[%?#\\\s]/g, encodeURIComponent));
  try {
    const decoded = from(rest.replace(/[?#\s]/g, encodeURIComponent));
    return [...new Set(host === undefined ? [literal, decoded] : [decoded, literal])];
  } catch {
    return [literal];
  }
}

function missingLevels(path: string): number {
  return existsSync(path) || dirname(path) === path ? 0 : 1 + missingLevels(dirname(path));
}

/** The meaning of which more exists. A path that is yet to be made is taken for a URL. */
export function localPathOf(path: string): string {
  const [first, second] = localMeanings(path);
  if (second === undefined) return first;
  const [one, other] = [missingLevels(first), missingLevels(second)];
  if (one !== other) return one < other ? first : second;
  return one === 0 || path.startsWith('file://') ? first : second;
}
