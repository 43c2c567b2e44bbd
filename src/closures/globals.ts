import type { Use } from './syntax.ts';

/** What Node and test runners put there as plain fields, besides functions. */
const OF_THE_PLATFORM =
  /^(global|console|process|performance|crypto|navigator|window|self|__(vitest|VITEST|coverage)\w*)$/;

/** Whether code may have put a value on `globalThis` under this name. Built-ins are not enumerable. */
export function isGlobalData(name: string | number): boolean {
  const field = Object.getOwnPropertyDescriptor(globalThis, name);
  return !!field?.enumerable && 'value' in field && !OF_THE_PLATFORM.test(String(name));
}

/** The names that code may read or write, given how it uses `globalThis`. */
export function globalNamesIn({ members, isWhole }: Use): string[] {
  const names = new Set([...members, ...(isWhole ? Object.keys(globalThis) : [])]);
  return [...names].filter((name) => !(name in globalThis) || isGlobalData(name));
}
