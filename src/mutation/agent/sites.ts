import { dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type CallSite, locate } from '../../engine/origins/call-site.ts';
import type { Origin } from '../../engine/origins/labels.ts';
import type { Site } from '../mutants/mutation.ts';

const built = dirname(fileURLToPath(import.meta.url));
/** A linked rddkit is not in node_modules, and may be used from its source. */
const OWN_FOLDERS = [built, join(built, '../src'), join(built, '../matchers')];

const known = new WeakMap<CallSite, Site | undefined>();

function findSite({ site, method }: Origin): Site | undefined {
  const location = locate(site);
  if (!location || !isAbsolute(location.file)) return undefined;
  const file = join(location.file.replace(/\?.*/, ''));
  if (file.split(sep).includes('node_modules')) return undefined;
  if (OWN_FOLDERS.some((folder) => file.startsWith(folder + sep))) return undefined;
  const { line, column } = location;
  return { id: `${file}:${line}:${column} ${method}`, file, line, column, method };
}

/** Where a call is in the user's own source, if it is there. */
export function siteOf(origin: Origin): Site | undefined {
  if (!known.has(origin.site)) known.set(origin.site, findSite(origin));
  return known.get(origin.site);
}

/** Reading a stack is slow, so the method is compared first. */
export function isAt(origin: Origin, site: Site): boolean {
  return origin.method === site.method && siteOf(origin)?.id === site.id;
}
