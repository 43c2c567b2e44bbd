import { dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type CallSite, locate } from '../../engine/origins/call-site.ts';
import type { Origin } from '../../engine/origins/labels.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import type { Site } from '../mutants/mutation.ts';
import { noteTurn, useOf } from './uses.ts';

const built = dirname(fileURLToPath(import.meta.url));
/** A linked rddkit is not in node_modules, and may be used from its source. */
const OWN_FOLDERS = [built, join(built, '../src'), join(built, '../matchers')];

const known = new WeakMap<CallSite, Site | undefined>();

function findSite(origin: Origin): Site | undefined {
  const { site, method } = origin;
  const location = locate(site);
  if (!location || !isAbsolute(location.file)) return undefined;
  const file = join(location.file.replace(/\?.*/, ''));
  if (file.split(sep).includes('node_modules')) return undefined;
  if (OWN_FOLDERS.some((folder) => file.startsWith(folder + sep))) return undefined;
  const { line, column } = location;
  const use = useOf(origin, file);
  return { id: `${file}:${line}:${column} ${method} ${use.id}`, file, line, column, method, use };
}

/** To be called as each stage is defined, before its site is asked for. `method` limits the work. */
export function noteStage(origin: Origin, parents: readonly PlanNode[], method?: string): void {
  const isWanted = parents.length > 0 && (method ?? origin.method) === origin.method;
  noteTurn(origin, parents, () => (isWanted ? findSite(origin)?.id : undefined));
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
