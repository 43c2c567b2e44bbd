import { types } from 'node:util';
import { handleOf } from '../engine/plan/session.ts';
import type { Fields } from '../values/kinds.ts';
import { type Authors, Code } from './code.ts';
import { attempt, isNamespace, type Link, linksOf } from './links.ts';
import {
  hasIdentity,
  isPrototype,
  kindOfHolder,
  partsOf,
  privateFieldsOf,
  stillHolds,
} from './parts.ts';
import { isOpaque } from './rules.ts';

export type Step = string | number;

/** The way to a value from a variable at the top of a module, or from `globalThis`. */
export type Path = readonly Step[];

interface Origin {
  readonly parent?: Origin;
  readonly step: Step;
  /** How many more steps are noted. */
  readonly reach: number;
  /** What it held when it was noted. */
  parts?: readonly unknown[];
  keyCount?: number;
  children?: Map<Step, unknown>;
  /** A function's variables, other than those at the top of a module. */
  variables?: Map<Step, unknown>;
}

const MOST_VALUES = 300_000;
const EXPORT_GETTER =
  /^(\(\) =>|(function|get)\s*\(\))[\s{]*(try\s*\{\s*)?(return )?[\w$.[\]]+;?[\s}]*(catch[\s{}]*)?$/;

export const isExportGetter = (fn: unknown): fn is () => unknown => EXPORT_GETTER.test(String(fn));

/** A value's fields by name. The members of a Map or Set go by position. */
function* stepsFrom(value: object): Iterable<readonly [Step, unknown]> {
  if (types.isProxy(value) && !isNamespace(value)) return;
  // The prototype of arrays is one itself.
  const kind = value === Array.prototype ? 'object' : kindOfHolder(value);
  if (kind === 'map' || kind === 'set') yield* partsOf(value).entries();
  else if (kind === 'array')
    for (const [at, item] of (value as unknown[]).entries()) yield [String(at), item];
  else if (kind !== 'bytes') {
    const fields = Object.getOwnPropertyDescriptors(value);
    for (const [name, { value: field, get }] of Object.entries(fields))
      yield [name, get && isExportGetter(get) ? attempt(() => get.call(value)) : field];
    yield* privateFieldsOf(value);
  }
}

/**
 * What loading a job's modules has made, and what that held before the job ran. Every machine loads
 * them, so it has these values too, at the same paths.
 */
export class Survey {
  /** Whether all that packages have loaded has been noted too. */
  readonly isComplete: boolean = false;
  readonly authors: Authors;
  /** The names of the variables and fields that the job's code changes whatever they hold. */
  readonly overwritten = new Set<string>();
  readonly #origins = new Map<unknown, Origin>();
  readonly #roots = new Map<Step, unknown>();
  readonly #followed = new Set<unknown>();

  constructor(authors: Authors) {
    this.authors = authors;
  }

  /** Notes these values, and all that their fields lead to within `reach` steps. */
  spread(roots: Iterable<readonly [Step, unknown]>, reach = Infinity): void {
    const pending: [object, Origin][] = [];
    for (const [step, value] of roots) {
      if (this.#roots.has(step)) continue;
      const origin = this.#addRoot(step, value, reach);
      if (origin) pending.push([value as object, origin]);
    }
    for (const [value, parent] of pending) {
      if (typeof value === 'symbol' || parent.reach === 0) continue;
      parent.parts = partsOf(value);
      if (!types.isProxy(value) && isPrototype(value))
        parent.keyCount = Reflect.ownKeys(value).length;
      for (const [step, child] of stepsFrom(value)) {
        const origin = this.#add(parent, step, child);
        if (origin) pending.push([child as object, origin]);
      }
    }
  }

  /** Notes a value, unless one has been noted under its name, and all that it leads to, also through closures. */
  follow(top: Step, start: unknown, code = new Code(this.authors)): void {
    if (!this.#roots.has(top)) this.#addRoot(top, start);
    const pending = [this.#roots.get(top)];
    for (const value of pending) {
      const origin = this.#origins.get(value);
      if (!origin || Object(value) !== value || this.#followed.has(value)) continue;
      this.#followed.add(value);
      const object = value as object;
      if (isOpaque(object) || isNamespace(object) || (!types.isProxy(object) && handleOf(object)))
        continue;
      origin.parts ??= partsOf(object);
      if (code.isUsers(object)) {
        this.noteWrites(object, code);
        this.#add(origin, 'prototype', (object as Fields).prototype);
      }
      for (const [at, link] of linksOf(object, code).entries()) {
        if (link.top !== undefined) {
          const root = this.rootOf(link);
          if (!this.#roots.has(root)) this.#addRoot(root, link.value);
          pending.push(this.#roots.get(root));
          continue;
        }
        if (link.kind === 'variable')
          origin.variables = (origin.variables ?? new Map()).set(link.name, link.value);
        this.#add(origin, `[[${link.kind === 'field' ? `${at} ` : ''}${link.name}]]`, link.value);
        pending.push(link.value);
      }
    }
  }

  noteWrites(fn: object, code: Code): void {
    const closure = code.closureOf(fn);
    if (closure.kind === 'source')
      for (const name of closure.syntax.overwritten) this.overwritten.add(name);
  }

  /** What the user called a variable. */
  nameInSource(name: string): string {
    return name;
  }

  /** The name under which a link at the top of a module is noted. */
  rootOf({ top }: Link): Step {
    return top as string;
  }

  /** To be called for each link at the top of a module that a task can reach. */
  meet(link: Link, code: Code): void {
    this.follow(this.rootOf(link), link.value, code);
  }

  has(value: unknown): boolean {
    return this.#origins.has(value);
  }

  pathOf(value: unknown): Path | undefined {
    const path: Step[] = [];
    for (let origin = this.#origins.get(value); origin; origin = origin.parent)
      path.unshift(origin.step);
    return path.length > 0 ? path : undefined;
  }

  hasRoot(step: Step): boolean {
    return this.#roots.has(step);
  }

  /** What was at a path when it was noted. A task may have moved it since. */
  valueAt([root, ...steps]: Path, start = this.#roots.get(root)): unknown {
    let value = start;
    for (const step of steps) {
      if (!hasIdentity(value)) return undefined;
      value =
        this.#origins.get(value)?.children?.get(step) ??
        (typeof step === 'number' ? partsOf(value)[step] : (value as Fields)[step]);
    }
    return value;
  }

  /** What a link led to before the job ran. Nothing, if it was not there to be noted. */
  earlierValueOf(holder: unknown, link: Link): { readonly value: unknown } | undefined {
    if (link.top !== undefined) return { value: this.#roots.get(this.rootOf(link)) };
    const { variables, parts } = this.#origins.get(holder) ?? {};
    if (link.kind === 'variable')
      return variables?.has(link.name) ? { value: variables.get(link.name) } : undefined;
    if (link.kind !== 'field' || !parts) return undefined;
    const at = parts.findIndex((part, index) => index % 2 === 0 && part === link.name);
    return { value: at < 0 ? undefined : parts[at + 1] };
  }

  /** Libraries such as zod add a prototype's methods when its first instance is made. */
  hasGainedMethods(prototype: object): boolean {
    return Reflect.ownKeys(prototype).length > (this.#origins.get(prototype)?.keyCount ?? Infinity);
  }

  hasChanged(value: object): boolean {
    const before = this.#origins.get(value)?.parts;
    return before !== undefined && !stillHolds(value, before);
  }

  /** The values that a function's variables had, other than those at the top of a module. */
  earlierVariablesOf(fn: object): unknown[] {
    return [...(this.#origins.get(fn)?.variables?.values() ?? [])];
  }

  /** The variables of a function that have other values now, other than those at the top of a module. */
  reassignedIn(fn: object, links: readonly Link[]): Link[] {
    const before = this.#origins.get(fn)?.variables;
    return links.filter(
      ({ kind, name, value }) =>
        kind === 'variable' && before?.has(name) && !Object.is(before.get(name), value),
    );
  }

  #addRoot(step: Step, value: unknown, reach = Infinity): Origin | undefined {
    this.#roots.set(step, value);
    if (!hasIdentity(value) || this.#origins.has(value)) return undefined;
    const origin = { step, reach };
    this.#origins.set(value, origin);
    return origin;
  }

  #add(parent: Origin, step: Step, child: unknown): Origin | undefined {
    if (!hasIdentity(child) || this.#origins.has(child) || child === globalThis) return undefined;
    // Code is always noted, however large a table came before it.
    if (this.#origins.size >= MOST_VALUES && typeof child !== 'function' && step !== 'prototype')
      return undefined;
    const origin = { parent, step, reach: parent.reach - 1 };
    this.#origins.set(child, origin);
    parent.children = (parent.children ?? new Map()).set(step, child);
    return origin;
  }
}
