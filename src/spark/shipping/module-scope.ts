import { findSourceMap } from 'node:module';
import type { Closure } from '../../closures/captures.ts';
import { isPrototype, partsOf, privateFieldsOf, stillHolds } from '../../closures/parts.ts';
import { internalsOf } from '../../values/inspector.ts';
import { classNameOf, type Fields, kindOf } from '../../values/kinds.ts';
import { loadedPackages, pathsInNode } from './required.ts';

/** The way to a value from a variable at the top of the bundle, or from `globalThis`. */
export type Path = readonly (string | number)[];

/** Evaluates code in the bundle's top scope, where `rddkit$value` is the second argument. */
export type Evaluate = (code: string, value?: unknown) => unknown;

interface Origin {
  readonly parent?: Origin;
  readonly step: string | number;
  readonly depth: number;
  readonly isGlobal: boolean;
  /** What it held when the module had just loaded. */
  parts?: readonly unknown[];
  keyCount?: number;
  children?: Map<string | number, unknown>;
}

const MOST_VALUES = 300_000;
const GLOBAL_DEPTH = 3;
const EXPORT_GETTER = /^(\(\) =>|function\s*\(\) \{\s*return) [\w$.[\]]+;?\s*\}?$/;

export function hasIdentity(value: unknown): value is object {
  return Object(value) === value || typeof value === 'symbol';
}

/** A value's fields by name. The members of a Map or Set go by position. */
function* stepsFrom(value: object): Iterable<readonly [string | number, unknown]> {
  const kind = typeof value === 'object' && !isPrototype(value) ? kindOf(value) : 'object';
  if (kind === 'map' || kind === 'set') yield* partsOf(value).entries();
  else if (kind === 'array')
    for (const [at, item] of (value as unknown[]).entries()) yield [String(at), item];
  else if (kind !== 'bytes') {
    for (const [name, { value: field, get }] of Object.entries(
      Object.getOwnPropertyDescriptors(value),
    )) {
      yield [name, get && EXPORT_GETTER.test(String(get)) ? attempt(() => get.call(value)) : field];
    }
    yield* privateFieldsOf(value);
  }
}

function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** What loading the job's bundle has made. Every machine loads it, so these values can go by name. */
export class ModuleScope {
  readonly evaluate: Evaluate;
  readonly #url: string;
  #origins: Map<unknown, Origin> | undefined;
  readonly #roots = new Map<string | number, unknown>();
  #inNode: Map<unknown, Path> | undefined;
  #environment: NodeJS.ProcessEnv = {};
  readonly #changedVariables = new Set<string>();

  constructor(evaluate: Evaluate, url: string) {
    this.evaluate = evaluate;
    this.#url = url;
  }

  /** Notes what there is, and its content. This must come before the job, or a task, runs. */
  survey(): Map<unknown, Origin> {
    if (this.#origins) return this.#origins;
    this.#environment = { ...process.env };
    const scopes = internalsOf(this.evaluate).slots.get('[[Scopes]]') as { object: Fields }[];
    const origins = new Map<unknown, Origin>([
      [globalThis, { step: 'globalThis', depth: 0, isGlobal: true }],
    ]);
    const spread = (entries: Iterable<[unknown, Origin]>): void => {
      for (const [value, parent] of entries) {
        if (
          typeof value === 'symbol' ||
          (parent.isGlobal && parent.depth === GLOBAL_DEPTH) ||
          parent.parts
        )
          continue;
        parent.parts = partsOf(value as object);
        if (isPrototype(value as object)) parent.keyCount = Reflect.ownKeys(value as object).length;
        for (const [step, child] of stepsFrom(value as object)) {
          if (!hasIdentity(child) || origins.has(child)) continue;
          // Code is always noted, however large a table came before it.
          if (origins.size >= MOST_VALUES && typeof child !== 'function' && step !== 'prototype')
            continue;
          origins.set(child, { parent, step, depth: parent.depth + 1, isGlobal: parent.isGlobal });
          parent.children = (parent.children ?? new Map()).set(step, child);
        }
      }
    };
    spread(origins);
    const { object: topScope } = scopes[0];
    for (const roots of [Object.entries(topScope), loadedPackages(topScope)]) {
      for (const [step, value] of roots) {
        this.#roots.set(step, value);
        if (hasIdentity(value) && !origins.has(value))
          origins.set(value, { step, depth: 0, isGlobal: false });
      }
      spread(origins);
    }
    this.#origins = origins;
    return origins;
  }

  pathOf(value: unknown): Path | undefined {
    const path: (string | number)[] = [];
    for (let origin = this.survey().get(value); origin; origin = origin.parent)
      path.unshift(origin.step);
    if (path.length > 0) return path;
    this.#inNode ??= pathsInNode();
    if (this.#inNode.has(value)) return this.#inNode.get(value);
    // Node makes many globals, such as URL, on first use.
    const name =
      typeof value === 'function'
        ? value.name
        : hasIdentity(value) && typeof value === 'object'
          ? classNameOf(value)
          : '';
    const global = (globalThis as Fields)[name] as { prototype?: unknown } | undefined;
    return global === value
      ? ['globalThis', name]
      : global?.prototype === value
        ? ['globalThis', name, 'prototype']
        : undefined;
  }

  /** What was at a path when the module had just loaded. A task may have moved it since. */
  valueAt([root, ...steps]: Path): unknown {
    const origins = this.survey();
    let value = this.#roots.get(root) ?? this.evaluate(root as string);
    for (const step of steps) {
      if (!hasIdentity(value)) return undefined;
      value =
        origins.get(value)?.children?.get(step) ??
        (typeof step === 'number' ? partsOf(value)[step] : (value as Fields)[step]);
    }
    return value;
  }

  /** The variables of the environment that the job has ever changed. Null is for one that it deleted. */
  changedEnvironment(): Record<string, string | null> {
    const { env } = process;
    for (const name of Object.keys({ ...this.#environment, ...env }))
      if (env[name] !== this.#environment[name]) this.#changedVariables.add(name);
    return Object.fromEntries([...this.#changedVariables].map((name) => [name, env[name] ?? null]));
  }

  /** Libraries such as zod add a prototype's methods when its first instance is made. */
  hasGainedMethods(prototype: object): boolean {
    return Reflect.ownKeys(prototype).length > (this.survey().get(prototype)?.keyCount ?? Infinity);
  }

  hasChanged(value: object): boolean {
    const before = this.survey().get(value)?.parts;
    return before !== undefined && !stillHolds(value, before);
  }

  /** Whether a function comes from Node, from a package or from rddkit, and not from the job's own files. */
  isLibraryCode({ place, scriptId }: Closure & { kind: 'source' }): boolean {
    const own = internalsOf(this.evaluate).slots.get('[[FunctionLocation]]') as {
      scriptId: string;
    };
    if (scriptId !== own.scriptId) return true;
    const { lineNumber, columnNumber } = JSON.parse(place);
    const entry = findSourceMap(this.#url)?.findEntry(lineNumber, columnNumber);
    return (
      !entry || !('originalSource' in entry) || /node_modules|rddkit:/.test(entry.originalSource)
    );
  }
}
