import { createRequire } from 'node:module';

let requirePackage: NodeJS.Require | undefined;

/** Loads a package on first use, so that importing rddkit stays cheap and actions stay synchronous. */
export function load<Exports>(name: string): Exports {
  requirePackage ??= createRequire(import.meta.url);
  return requirePackage(name) as Exports;
}
