import { createRequire } from 'node:module';
import { join } from 'node:path';

let requirePackage: NodeJS.Require | undefined;

let provided: Readonly<Record<string, () => unknown>> = {};

/** Supplies packages from a bundle, where they cannot be looked up by name. */
export function providePackages(packages: typeof provided): void {
  provided = packages;
}

/** Loads a package on first use, so that importing rddkit stays cheap and actions stay synchronous. */
export function load<Exports>(name: string): Exports {
  if (Object.hasOwn(provided, name)) return provided[name]() as Exports;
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
