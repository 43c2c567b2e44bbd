import { types } from 'node:util';
import { handleOf } from '../engine/plan/session.ts';
import { classNameOf } from '../values/kinds.ts';
import { sourceOf, wordsIn } from '../values/weak-stores.ts';
import type { Code } from './code.ts';
import { isNamespace, type Link, linksOf } from './links.ts';
import { isWeak, kindOfHolder, partsOf } from './parts.ts';
import { type Refusal, refusalOf } from './refusal.ts';
import { type Route, Routes } from './routes.ts';
import { isOpaque } from './rules.ts';
import type { Survey } from './survey.ts';

/** A value that a task can reach, and the first way to it that was found. */
export interface Reached {
  readonly value: object;
  readonly from?: Reached;
  readonly link?: Link;
  /** How many steps it lies inside a package's object, if it does. */
  readonly inLibrary?: number;
}

/** A function that lies this near the top of a package's object was handed to it, as a listener is. */
const NEAR_THE_TOP = 3;
const EXTENDED =
  "a package's object that the job has added a function to, which other machines would lack";

/** All that some functions can reach when an action starts, and whether it can get to an executor. */
export class Reach {
  readonly routes: Routes;
  readonly code: Code;
  /** For a resource that is made on first use, and so left to each machine, what stood in its place before. */
  readonly left = new Map<unknown, unknown>();
  /** The names of the variables and fields that the code fills on first use. */
  readonly filledOnUse = new Set<unknown>();
  readonly #survey: Survey;
  readonly #seen = new Set<unknown>();
  readonly #refused: [Reached, string][] = [];

  constructor(survey: Survey, code: Code) {
    this.#survey = survey;
    this.code = code;
    this.routes = new Routes(survey, code);
  }

  /** Gives what had not been reached yet, holders before what they hold. */
  add(value: unknown, link?: Link): Reached[] {
    const found: Reached[] = [];
    const take = (next: Reached): void => {
      if (Object(next.value) !== next.value || this.#seen.has(next.value)) return;
      this.#seen.add(next.value);
      found.push(next);
    };
    take({ value: value as object, link });
    for (const from of found) {
      if (from.inLibrary || isOpaque(from.value) || isNamespace(from.value)) continue;
      const route = this.#filledWeakly(from) ?? this.routes.of(from.value);
      if (typeof route === 'object') this.#refused.push([from, route.refused]);
      else if (route === 'library') this.#takeFromLibrary(from, found, take);
      else
        for (const link of this.#linksFrom(from.value))
          take({ value: link.value as object, from, link });
    }
    return found;
  }

  /** The first value that can neither be sent nor be left to each machine. */
  refusal(): Refusal | undefined {
    const first = this.#refused.find(
      ([reached]) => !this.#leave(reached) && !this.#mayBeThePackages(reached),
    );
    return first && refusalOf(...first, this.#survey);
  }

  /** The loaded parts of a package's object or function, down to the user's functions in it. */
  inside(top: Reached): Reached[] {
    const seen = new Set<unknown>([top.value]);
    const found = [top];
    for (const from of found) {
      if (
        from !== top &&
        (isOpaque(from.value) || isNamespace(from.value) || this.code.isUsers(from.value))
      )
        continue;
      const inLibrary = (from === top ? 0 : (from.inLibrary as number)) + 1;
      for (const link of linksOf(from.value, this.code)) {
        const value = link.value as object;
        if (
          Object(value) !== value ||
          seen.has(value) ||
          (!types.isProxy(value) && handleOf(value))
        )
          continue;
        seen.add(value);
        if (this.#survey.has(value) || inLibrary <= NEAR_THE_TOP)
          found.push({ value, from, link, inLibrary });
      }
    }
    return found.slice(1);
  }

  #takeFromLibrary(top: Reached, found: Reached[], take: (next: Reached) => void): void {
    let isExtended = this.#namesNewMethod(top);
    for (const part of this.inside(top)) {
      if (part.link?.name === 'default' && this.#namesNewMethod(part))
        this.#refused.push([part, EXTENDED]);
      if (!this.code.isUsers(part.value) || isOpaque(part.value)) found.push(part);
      else if (this.#survey.has(part.value)) {
        const stale = this.routes.whyStale(part.value);
        if (typeof stale === 'object') this.#refused.push([part, stale.refused]);
        take({ ...part, inLibrary: undefined });
      } else isExtended ||= this.#survey.has(top.value) && part.link?.kind === 'field';
    }
    if (isExtended) this.#refused.push([top, EXTENDED]);
  }

  /** Whether the code that uses a package's function names a method that this has gained, as from a plugin. */
  #namesNewMethod({ value, from }: Reached): boolean {
    if (typeof value !== 'function' || !this.#survey.hasChanged(value)) return false;
    while (from && !this.code.isUsers(from.value)) from = from.from;
    const words = wordsIn(from ? sourceOf(from.value) : '');
    return Object.entries(value).some(
      ([name, field]) =>
        typeof field === 'function' &&
        words.has(name) &&
        this.#survey.earlierValueOf(value, { name, value: field, kind: 'field' })?.value ===
          undefined,
    );
  }

  /** What lies behind the methods of a package's instance may be that package's own, unknown to a partial survey. */
  #mayBeThePackages(reached: Reached): boolean {
    let isBehindMethod = false;
    for (let at: Reached | undefined = reached; at && !this.#survey.isComplete; at = at.from) {
      const isInstance =
        typeof at.value === 'object' &&
        !types.isProxy(at.value) &&
        this.code.isLibraryInstance(at.value);
      if (isBehindMethod && isInstance) return true;
      isBehindMethod ||= at.link?.isInner === true;
    }
    return false;
  }

  /** A WeakMap cannot be sent. One that only constructors and caches fill need not be. */
  #filledWeakly({ value, link }: Reached): Route | undefined {
    const isFilled =
      isWeak(value) &&
      this.#survey.overwritten.has(link?.name as string) &&
      this.#survey.hasChanged(value);
    return isFilled ? { refused: `a ${classNameOf(value)} that the job has changed` } : undefined;
  }

  #linksFrom(value: object): Link[] {
    const links = linksOf(value, this.code);
    if (!this.code.isUsers(value)) return links;
    const closure = this.code.closureOf(value);
    if (closure.kind === 'source')
      for (const name of closure.syntax.filledOnUse) this.filledOnUse.add(name);
    for (const link of links) if (link.top !== undefined) this.#survey.meet(link, this.code);
    return links;
  }

  /**
   * A connection or a formatter need not be sent if tasks fill its place on first use, as the driver
   * did. But the job must not have set anything beside it, which would be lost.
   */
  #leave(resource: Reached): boolean {
    if (typeof resource.value === 'function' || handleOf(resource.value)) return false;
    const { overwritten } = this.#survey;
    for (let at: Reached = resource; at.link && at.from; at = at.from) {
      const { value, link, from } = at;
      if (at !== resource && typeof value === 'function') return false;
      if (at !== resource && fieldNamesOf(value, this.code).some((name) => overwritten.has(name)))
        return false;
      const earlier = this.#survey.earlierValueOf(from.value, link);
      if (!earlier || !this.filledOnUse.has(link.name) || overwritten.has(link.name as string))
        continue;
      this.left.set(value, earlier.value);
      return true;
    }
    return false;
  }
}

function fieldNamesOf(holder: object, code: Code): string[] {
  if (types.isProxy(holder) || kindOfHolder(holder) !== 'object' || code.isLibraryInstance(holder))
    return [];
  return partsOf(holder).filter((_, at) => at % 2 === 0) as string[];
}
