import { builtinModules, createRequire } from 'node:module';
import { closureOf } from '../../closures/captures.ts';
import type { Fields } from '../../values/kinds.ts';

// CommonJS code keeps what it requires in variables of its own. These go by the code that gives them.

/** The exports of the bundle's CommonJS packages that have been loaded. */
export function* loadedPackages(topScope: Fields): Iterable<[code: string, exports: unknown]> {
  for (const [name, loader] of Object.entries(topScope)) {
    if (!name.startsWith('require_') || typeof loader !== 'function') continue;
    const closure = closureOf(loader);
    if (closure.kind !== 'source') continue;
    // These are the names in esbuild's wrapper: the module's code by its path, and the module.
    const { cb, mod } = Object.fromEntries(
      closure.variables.map(({ name, value }) => [name, value]),
    );
    if (mod && /node_modules\//.test(Object.keys(cb ?? {})[0]))
      yield [`${name}()`, (mod as Fields).exports];
  }
}

/** The paths of those of Node's modules that have been loaded, and of their functions. */
export function pathsInNode(): Map<unknown, string[]> {
  const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };
  const require = createRequire(import.meta.url);
  const paths = new Map<unknown, string[]>();
  for (const name of builtinModules) {
    if (!moduleLoadList.includes(`NativeModule ${name}`) || /^(_|node:)/.test(name)) continue;
    const exports = require(`node:${name}`);
    const root = `require('node:${name}')`;
    paths.set(exports, [root]);
    for (const [field, { value }] of Object.entries(Object.getOwnPropertyDescriptors(exports)))
      if (typeof value === 'function' && !paths.has(value)) paths.set(value, [root, field]);
  }
  return paths;
}

export const isNodeRoot = (root: string | number | undefined): boolean =>
  String(root).startsWith('require(');
