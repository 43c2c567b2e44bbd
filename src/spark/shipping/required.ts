import { builtinModules, createRequire } from 'node:module';
import { types } from 'node:util';
import { closureOf, scopesIn, type Variable } from '../../closures/captures.ts';
import type { Path } from '../../closures/survey.ts';
import { internalsOf } from '../../values/inspector.ts';
import type { Fields } from '../../values/kinds.ts';

// CommonJS code keeps what it requires in variables of its own. These go by the code that gives them.

export interface Loaded {
  /** Of a CommonJS module. */
  readonly module?: { exports: unknown };
  readonly isPackage: boolean;
}

/** What a function by which the bundle loads a module on first use has loaded, if anything. */
export function loadedBy(loader: object): Loaded | undefined {
  const closure = closureOf(loader);
  if (closure.kind !== 'source') return undefined;
  // These are the names in esbuild's wrappers: the module's code by its path, and the module. It may number them.
  const { cb, mod, fn } = Object.fromEntries(
    closure.variables.map(({ name, value }) => [name.replace(/\d+$/, ''), value]),
  );
  if (!cb) return fn === 0 ? { isPackage: false } : undefined;
  const isPackage = /node_modules\//.test(Object.keys(cb)[0]);
  return mod ? { module: mod as Loaded['module'], isPackage } : undefined;
}

export function setExports(loader: object, exports: unknown): void {
  Object.assign(loadedBy(loader)?.module ?? {}, { exports });
}

/** The exports of the bundle's CommonJS packages that have been loaded. */
export function* loadedPackages(topScope: Fields): Iterable<[code: string, exports: unknown]> {
  for (const [name, loader] of Object.entries(topScope)) {
    if (!name.startsWith('require_') || typeof loader !== 'function') continue;
    const { module, isPackage } = loadedBy(loader) ?? {};
    if (module && isPackage) yield [`${name}()`, module.exports];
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

/** The value of the innermost variable of this name that a function can see. */
export function variableSeenBy(fn: object, name: string): unknown {
  return scopesIn(internalsOf(fn).slots).find(({ object }) => Object.hasOwn(object, name))?.object[
    name
  ];
}

/** Finds what a function that a package has made, such as `promisify(f)`, shares with that package. */
export class PackageVariables {
  readonly #packages: readonly (readonly [string, unknown])[];
  #functions: { readonly path: Path; readonly scopes: Fields[] }[] | undefined;

  constructor(packages: readonly (readonly [code: string, exports: unknown])[]) {
    this.#packages = packages;
  }

  /** The path of an exported function that sees the same value by the same name. */
  seenBy({ name, value }: Pick<Variable, 'name' | 'value'>): Path | undefined {
    return this.#all().find(
      ({ scopes }) => scopes.find((scope) => Object.hasOwn(scope, name))?.[name] === value,
    )?.path;
  }

  #all(): { readonly path: Path; readonly scopes: Fields[] }[] {
    this.#functions ??= [...this.#exported(), ...pathsInNode()].flatMap(([fn, path]) =>
      typeof fn === 'function' && !types.isProxy(fn)
        ? { path, scopes: scopesIn(internalsOf(fn).slots).map(({ object }) => object) }
        : [],
    );
    return this.#functions;
  }

  /** For a class that a package keeps to itself, such a function and the name by which it sees the class. */
  find(type: unknown): { seenBy: Path; name: string } | undefined {
    for (const { path, scopes } of this.#all())
      for (const scope of scopes) {
        const name = Object.keys(scope).find((one) => scope[one] === type);
        if (name && scopes.find((inner) => Object.hasOwn(inner, name)) === scope)
          return { seenBy: path, name };
      }
    return undefined;
  }

  *#exported(): Iterable<[unknown, Path]> {
    for (const [root, exports] of this.#packages) {
      yield [exports, [root]];
      // A function that has the package's other exports as fields shares their scope.
      if (typeof exports !== 'object' || exports === null) continue;
      for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(exports)))
        yield [value, [root, name]];
    }
  }
}
