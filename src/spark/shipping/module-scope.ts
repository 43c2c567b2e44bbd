import { findSourceMap } from 'node:module';
import type { Closure } from '../../closures/captures.ts';
import { partsOf, stillHolds } from '../../closures/parts.ts';
import { internalsOf } from '../../values/inspector.ts';
import { classNameOf, type Fields, kindOf } from '../../values/kinds.ts';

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
}

const MOST_VALUES = 300_000;
const GLOBAL_DEPTH = 3;
const EXPORT_GETTER = /^(\(\) =>|function\s*\(\) \{\s*return) [\w$.[\]]+;?\s*\}?$/;

export function hasIdentity(value: unknown): value is object {
  return Object(value) === value || typeof value === 'symbol';
}

export function isPrototype(value: object): boolean {
  const owner: unknown = Object.getOwnPropertyDescriptor(value, 'constructor')?.value;
  return typeof owner === 'function' && owner.prototype === value;
}

/** A value's fields by name. The members of a Map or Set go by position. */
function* stepsFrom(value: object): Iterable<[string | number, unknown]> {
  const kind = typeof value === 'object' ? kindOf(value) : 'object';
  if (kind === 'map' || kind === 'set') yield* partsOf(value).entries();
  else if (kind === 'array')
    for (const [at, item] of (value as unknown[]).entries()) yield [String(at), item];
  else if (kind !== 'bytes') {
    for (const [name, { value: field, get }] of Object.entries(
      Object.getOwnPropertyDescriptors(value),
    )) {
      yield [name, get && EXPORT_GETTER.test(String(get)) ? attempt(() => get.call(value)) : field];
    }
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

  constructor(evaluate: Evaluate, url: string) {
    this.evaluate = evaluate;
    this.#url = url;
  }

  /** Notes what there is, and its content. On the driver this must come before the job runs. */
  survey(): Map<unknown, Origin> {
    if (this.#origins) return this.#origins;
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
          if (!hasIdentity(child) || origins.has(child) || origins.size >= MOST_VALUES) continue;
          origins.set(child, { parent, step, depth: parent.depth + 1, isGlobal: parent.isGlobal });
        }
      }
    };
    spread(origins);
    for (const [step, value] of Object.entries(scopes[0].object)) {
      if (hasIdentity(value) && !origins.has(value))
        origins.set(value, { step, depth: 0, isGlobal: false });
    }
    spread(origins);
    this.#origins = origins;
    return origins;
  }

  pathOf(value: unknown): Path | undefined {
    const path: (string | number)[] = [];
    for (let origin = this.survey().get(value); origin; origin = origin.parent)
      path.unshift(origin.step);
    if (path.length > 0) return path;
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

  valueAt([root, ...steps]: Path): unknown {
    let value = this.evaluate(root as string);
    for (const step of steps) {
      if (!hasIdentity(value)) return undefined;
      value = typeof step === 'number' ? partsOf(value)[step] : (value as Fields)[step];
    }
    return value;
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
