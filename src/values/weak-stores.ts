import { types } from 'node:util';
import { internalsOf } from './inspector.ts';

// Polyfills, and compilers that lower `#private`, keep an instance's state in a WeakMap. It is found
// by following the names in a class's code through the scopes that V8 has kept for it.

export interface WeakStore {
  /** The variable that holds it. */
  readonly name: string;
  readonly map: WeakMap<object, unknown>;
}

const MOST_FUNCTIONS = 60;
const MAX_DEPTH = 3;
const CALL_WITH_THIS = /[\w$.]+\)?\s*\([^()]*\bthis\b(?!\s*[.[?])/g;

export function sourceOf(fn: object): string {
  return Function.prototype.toString.call(fn);
}

export function wordsIn(source: string): Set<string> {
  return new Set(source.match(/[\p{ID_Start}_$][\p{ID_Continue}$]*/gu));
}

/** The variables of these names, or all, that a function can see; and such members of those. */
function reachable(fn: object, words: ReadonlySet<string> | undefined): [string, unknown][] {
  const scopes = (internalsOf(fn).slots.get('[[Scopes]]') ?? []) as ArrayLike<{
    description: string;
    object: object;
  }>;
  const named = (holder: object): string[] =>
    Object.keys(holder).filter((name) => words?.has(name) ?? true);
  const variables = Array.from(scopes)
    .filter(({ description }) => !description.startsWith('Global'))
    .flatMap(({ object }) => named(object).map((name) => [name, Reflect.get(object, name)]));
  const members = variables.flatMap(([, holder]) => {
    if (!words || Object(holder) !== holder || types.isProxy(holder)) return [];
    const isModule = holder[Symbol.toStringTag] === 'Module' || holder.__esModule === true;
    return [...words].flatMap((name) => {
      try {
        const field = Object.getOwnPropertyDescriptor(holder, name);
        return field ? [[name, isModule ? holder[name] : field.value]] : [];
      } catch {
        // An export that has not been given its value yet.
        return [];
      }
    });
  });
  return [...variables, ...members] as [string, unknown][];
}

/** The WeakMaps that these functions name, or that the helpers to which they hand `this` do. */
export function storesUsedBy(functions: readonly object[]): WeakStore[] {
  const stores = new Map<object, WeakStore>();
  const depths = new Map<object, number>(functions.map((fn) => [fn, 0]));
  for (const [fn, depth] of depths) {
    const source = sourceOf(fn);
    const words = wordsIn(source);
    const helpers = depth === 0 ? wordsIn(String(source.match(CALL_WITH_THIS) ?? '')) : words;
    for (const [name, value] of reachable(fn, words)) {
      if (types.isWeakMap(value)) {
        if (!stores.has(value)) stores.set(value, { name, map: value });
      } else if (typeof value === 'function' && helpers.has(name) && !depths.has(value)) {
        if (depth < MAX_DEPTH && depths.size < functions.length + MOST_FUNCTIONS)
          depths.set(value, depth + 1);
      }
    }
  }
  return [...stores.values()];
}

/** The WeakMaps beside a class that hold an instance, whatever code put it there. */
export function storesHolding(instance: object, type: object): WeakStore[] {
  return reachable(type, undefined).flatMap(([name, map]) =>
    types.isWeakMap(map) && map.has(instance) ? [{ name, map }] : [],
  );
}
