/** One value per process, even when the ESM and CommonJS builds are both loaded. */
export function shared<T>(name: string, create: () => T): T {
  const slots = globalThis as Record<symbol, T | undefined>;
  const slot = Symbol.for(`rddkit.${name}`);
  if (slots[slot] === undefined) Object.defineProperty(slots, slot, { value: create() });
  return slots[slot] as T;
}
