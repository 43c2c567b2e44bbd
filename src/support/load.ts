import { createRequire } from 'node:module';
import { join } from 'node:path';
import { withNodeGlobals } from './node-globals.ts';
import packages from './packages.cjs';

const loaded = new Map<string, unknown>();

const inProject = (): string => join(process.cwd(), 'index.js');

/** A CommonJS bundle has no `import.meta.url`. */
const ownFile = (): string => import.meta.url ?? inProject();

/**
 * Loads one of Node's modules, or a package listed in `packages.cjs`, on first use. So importing
 * rddkit stays cheap and actions stay synchronous, in a bundled job too.
 */
export function load<Exports>(name: string): Exports {
  if (!loaded.has(name))
    loaded.set(name, name.startsWith('node:') ? loadInstalled(name) : loadListed(name));
  return loaded.get(name) as Exports;
}

function loadListed(name: string): unknown {
  if (!Object.hasOwn(packages, name)) throw new Error(`packages.cjs does not list ${name}.`);
  // In an ESM bundle, esbuild looks for a global `require` when a package needs one of Node's modules.
  return withNodeGlobals(packages[name], { require: loadInstalled });
}

/** Loads a package that no job needs, such as a test runner's. Bundlers leave it out. */
export function loadInstalled<Exports>(name: string): Exports {
  return createRequire(ownFile())(name) as Exports;
}

/** The file of an optional package, installed beside rddkit or in the user's project. */
export function locatePackage(name: string): string | undefined {
  for (const from of [ownFile(), inProject()]) {
    try {
      return createRequire(from).resolve(name);
    } catch {
      // Not here.
    }
  }
  return undefined;
}
