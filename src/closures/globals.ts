import type { Closure } from './captures.ts';

/** Whether code has put data on `globalThis` under this name. Node's own are functions or accessors. */
export function isGlobalData(name: string | number): boolean {
  const field = Object.getOwnPropertyDescriptor(globalThis, name);
  if (!field?.enumerable || !('value' in field)) return false;
  return typeof field.value !== 'function' && field.value !== globalThis;
}

/** The names of the data on `globalThis` that a function mentions. */
export function globalDataOf({
  syntax: { free },
  variables,
}: Closure & { kind: 'source' }): string[] {
  return [...free]
    .filter(([name]) => !variables.some((variable) => variable.name === name))
    .flatMap(([name, { members }]) => (/^global(This)?$/.test(name) ? [...members] : name))
    .filter(isGlobalData);
}
