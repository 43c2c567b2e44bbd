import { runInThisContext } from 'node:vm';

/** What packages take for granted, and Jest's jsdom environment lacks. */
const EXPECTED = ['TextDecoder', 'TextEncoder', 'structuredClone'];

/** Runs a package's code with the globals that it expects, and takes away those that were lent. */
export function withNodeGlobals<Result>(work: () => Result, others: object = {}): Result {
  const lent = [
    ...EXPECTED.flatMap((name) => (name in globalThis ? [] : [[name, runInThisContext(name)]])),
    ...Object.entries(others).filter(([name]) => !(name in globalThis)),
  ];
  for (const [name, value] of lent)
    Object.defineProperty(globalThis, name, { value, configurable: true });
  try {
    return work();
  } finally {
    for (const [name] of lent) Reflect.deleteProperty(globalThis, name);
  }
}
