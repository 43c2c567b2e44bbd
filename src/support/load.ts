import { createRequire } from 'node:module';
import { join } from 'node:path';

let requirePackage: NodeJS.Require | undefined;

/** Loads a package on first use, so that importing rddkit stays cheap and actions stay synchronous. */
export function load<Exports>(name: string): Exports {
  requirePackage ??= createRequire(import.meta.url);
  return requirePackage(name) as Exports;
}

/** The file of an optional package, installed beside rddkit or in the user's project. */
export function locatePackage(name: string): string | undefined {
  for (const from of [import.meta.url, join(process.cwd(), 'index.js')]) {
    try {
      return createRequire(from).resolve(name);
    } catch {
      // Not here.
    }
  }
  return undefined;
}
