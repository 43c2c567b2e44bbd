import { types } from 'node:util';
import { handleOf } from '../engine/plan/session.ts';
import { isImmutable, jsonPrimitiveOf } from '../values/anatomy.ts';
import { type Fields, kindOf } from '../values/kinds.ts';
import { sourceOf } from '../values/weak-stores.ts';
import type { SourceClosure } from './captures.ts';
import { type Code, classesOf, isBound } from './code.ts';
import { linksOf } from './links.ts';
import { isPrototype, partsOf } from './parts.ts';
import { isOpaque, isRemade, whyUnshippable } from './rules.ts';
import type { Survey } from './survey.ts';
import { isClass } from './syntax.ts';

/** How a task comes by a value. */
export type Route =
  /** It is written down as the driver has it. */
  | 'sent'
  /** The executor uses the one that it has loaded, and what that leads to is sent. */
  | 'kept'
  /** It is a package's, so each machine has its own. Only the user's functions inside it matter. */
  | 'library'
  /** Says what the value is. */
  | { readonly refused: string };

const MOST_PARTS = 1_000_000;

/** Decides how each value gets to a task. The cluster check and the Spark back end both go by this. */
export class Routes {
  readonly #survey: Survey;
  readonly #code: Code;
  readonly #known = new Map<object, Route>();
  /** Objects of a library's that hold state for the user, as the cache of `_.memoize(f)` does. */
  readonly #heldForUser = new Set<unknown>();

  constructor(survey: Survey, code: Code) {
    this.#survey = survey;
    this.#code = code;
  }

  of(value: object): Route {
    let route = this.#known.get(value);
    if (!route) {
      if (types.isProxy(value)) route = this.#ofProxy(value);
      else route = typeof value === 'function' ? this.#ofFunction(value) : this.#ofObject(value);
      this.#known.set(value, route);
    }
    return route;
  }

  /** Says what an object is, if it cannot be written down. */
  #whyUnshippable(value: object): string | undefined {
    const what = whyUnshippable(value);
    return what?.endsWith('is private') && this.#code.isOpenInstance(value) ? undefined : what;
  }

  #ofProxy(proxy: object): Route {
    if (!this.#survey.has(proxy)) return 'sent';
    const [, handler] = linksOf(proxy, this.#code);
    return partsOf(Object(handler.value)).some((trap) => this.#code.isUsers(trap))
      ? 'kept'
      : 'library';
  }

  #ofObject(value: object): Route {
    const survey = this.#survey;
    if (isPrototype(value)) return survey.has(value) ? 'kept' : 'sent';
    const what = this.#whyUnshippable(value);
    const isLoaded = survey.has(value);
    if (what && (!isLoaded || handleOf(value))) return { refused: what };
    const kind = kindOf(value);
    if (!isLoaded || isRemade(value) || kind === 'date' || kind === 'bytes') return 'sent';
    if (this.#code.isLibraryInstance(value) || (what && classesOf(value).length === 0))
      return !what && (this.#heldForUser.has(value) || this.#isPackagesData(value))
        ? 'sent'
        : 'library';
    if (what)
      return kind === 'sealed' && survey.hasChanged(value)
        ? { refused: `${what}, and the job has changed it` }
        : 'kept';
    if (kind === 'object' && Symbol.toStringTag in value) return 'library';
    // Data goes as the driver has it, since loading the module elsewhere may give other data.
    return this.#isData(value) || survey.hasChanged(value) ? 'sent' : 'kept';
  }

  /** An object of nothing but a library's functions is that library's, and one of getters is a module. */
  #isData(value: object): boolean {
    const kind = kindOf(value);
    if (kind === 'regexp') return false;
    const functions = partsOf(value).filter((part) => typeof part === 'function');
    const isInstance = kind === 'instance' || kind === 'sealed';
    if (!isInstance && functions.length > 0 && !functions.some((fn) => this.#code.isUsers(fn)))
      return false;
    return accessorsOf(value).every(
      (fn) => /^[gs]et\b/.test(sourceOf(fn)) && this.#code.isUsers(fn),
    );
  }

  #ofFunction(fn: object): Route {
    const [code, isLoaded] = [this.#code, this.#survey.has(fn)];
    if (!code.isUsers(fn)) {
      if (!code.wraps(fn))
        return isBound(fn) && !isLoaded
          ? { refused: 'a built-in function that has no name to go by' }
          : 'library';
      return !isLoaded || isBound(fn) ? 'sent' : this.#ofWrapper(fn);
    }
    const closure = code.closureOf(fn) as SourceClosure;
    const { tiedTo, privateName } = closure.syntax;
    if (isLoaded) {
      // A copy would not be the class of the module's instances, or cannot be made.
      if (isClass(fn) || tiedTo || privateName) return this.whyStale(fn) ?? 'kept';
      const isSelfContained = closure.variables.every(
        ({ inModule, value }) =>
          inModule || (typeof value === 'function' && this.#survey.has(value)),
      );
      return isSelfContained && !this.whyStale(fn) ? 'kept' : 'sent';
    }
    const tie = tiedTo === '`import.meta`' ? undefined : tiedTo;
    const isPlaceless = privateName && !closure.syntax.self && !classAround(fn, closure);
    const cause = tie ?? (isPlaceless ? `the private member #${privateName}` : undefined);
    return cause
      ? { refused: `a function that uses ${cause}, which cannot be taken along` }
      : 'sent';
  }

  /** Set where an executor's own copy of a function would see an old value of a variable. */
  whyStale(fn: object): Route | undefined {
    const [link] = this.#survey.reassignedIn(fn, linksOf(fn, this.#code));
    return (
      link && {
        refused: `a function whose variable \`${link.name}\` the job has assigned, which cannot be updated elsewhere`,
      }
    );
  }

  /** What a library made of a user's function while the module loaded, such as `_.once(f)`. */
  #ofWrapper(fn: object): Route {
    const parts = this.#partsWithin([fn, ...this.#survey.earlierVariablesOf(fn)]);
    if (!parts?.some((part) => this.#code.isUsers(part))) return 'library';
    const fields = linksOf(fn, this.#code).filter(
      ({ kind, value }) => kind === 'field' && typeof value === 'object',
    );
    for (const part of this.#partsWithin(fields.map(({ value }) => value)) ?? [])
      this.#heldForUser.add(part);
    return this.whyStale(fn) ? 'sent' : 'kept';
  }

  /** A date or a decimal, a collection that cannot change, or one such as an LRU cache that the job has put entries in. */
  #isPackagesData(value: object): boolean {
    if (jsonPrimitiveOf(value) !== undefined) return true;
    const { has, set, add } = value as Fields;
    if (typeof has !== 'function' || typeof (set ?? add) !== 'function') return false;
    const parts = this.#partsWithin([value]);
    const isFilled = (part: object): boolean =>
      !this.#code.isUsers(part) && this.#survey.hasChanged(part);
    if (!parts || !(isImmutable(value) || parts.some(isFilled))) return false;
    for (const part of parts) this.#heldForUser.add(part);
    return true;
  }

  /** All that lies in a package's values, down to the user's functions. Nothing, if it has opened a connection or the like. */
  #partsWithin(starts: readonly unknown[]): object[] | undefined {
    const isHolder = (part: unknown): part is object =>
      Object(part) === part && !types.isProxy(part) && !isOpaque(part as object);
    const parts = new Set(starts.filter(isHolder));
    for (const part of parts) {
      if (this.#code.isUsers(part)) continue;
      const isResource = typeof part === 'object' && this.#whyUnshippable(part);
      if (parts.size > MOST_PARTS || (isResource && !this.#survey.has(part))) return undefined;
      for (const { value } of isResource ? [] : linksOf(part, this.#code))
        if (isHolder(value)) parts.add(value);
    }
    return [...parts];
  }
}

/** The class in whose body a function stands, if one of its variables leads to that. */
export function classAround(fn: object, { variables }: SourceClosure): object | undefined {
  return variables
    .flatMap(({ value }) =>
      Object(value) === value && !types.isProxy(value) ? classesOf(value as object) : [],
    )
    .find((type) => isClass(type) && sourceOf(type).includes(sourceOf(fn)));
}

export function accessorsOf(value: object): object[] {
  if (Array.isArray(value)) return [];
  return Object.values(Object.getOwnPropertyDescriptors(value)).flatMap(({ get, set }) =>
    [get, set].filter((fn) => fn !== undefined),
  );
}
