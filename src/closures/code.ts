import { types } from 'node:util';
import { constructorOf, linksOf as prototypesOf, showsPrivateState } from '../values/classes.ts';
import { classOf, isObject, kindOf } from '../values/kinds.ts';
import { sourceOf } from '../values/weak-stores.ts';
import { type Closure, closureOf, type SourceClosure, type Variable } from './captures.ts';
import { privateFieldsOf } from './parts.ts';
import { isClass } from './syntax.ts';

/** The `platform` is what no bundle holds, or opens up: Node, and rddkit itself. */
export type Author = 'user' | 'package' | 'platform';

interface Traits {
  readonly author: Author;
  /** A library's function with state from the call that made it, as `_.memoize(f)` or a seeded generator has. */
  readonly wraps: boolean;
}

const NATIVE: Traits = { author: 'platform', wraps: false };
const MAX_CACHED = 20_000;

/** Tells the user's code from that of Node and of packages. */
export class Authors {
  readonly #authorOf: (closure: SourceClosure) => Author;
  /** By source, since asking V8 is slow and a schema holds hundreds of functions. The user's own are asked about each time. */
  readonly #libraryCode = new Map<string, Traits>();

  constructor(authorOf: (closure: SourceClosure) => Author) {
    this.#authorOf = authorOf;
  }

  traitsOf(fn: object, read: (fn: object) => Closure): Traits {
    const source = sourceOf(fn);
    if (source.endsWith('[native code] }') && !isBound(fn)) return NATIVE;
    const known = this.#libraryCode.get(source);
    if (known) return known;
    const closure = read(fn);
    if (closure.kind === 'native') return NATIVE;
    if (closure.kind === 'bound') return { author: 'platform', wraps: true };
    const author = this.#authorOf(closure);
    if (author === 'user') return { author, wraps: false };
    const traits = {
      author,
      wraps: closure.variables.some((one) => isCalled(one, source)),
    };
    if (this.#libraryCode.size === MAX_CACHED) this.#libraryCode.clear();
    // The user may have written a function as short as `(x) => x` too.
    if (source.length > 40) this.#libraryCode.set(source, traits);
    return traits;
  }
}

export const isBound = (fn: object): boolean => sourceOf(fn) === 'function () { [native code] }';

function isCalled({ isOfCall, value, name, use }: Variable, source: string): boolean {
  if (!isOfCall) return false;
  if (
    typeof value === 'function' ||
    use.assigned ||
    use.members.has('apply') ||
    source.includes(`${name}(`)
  )
    return true;
  // As in `options.retry()`.
  if (!isObject(value) || types.isProxy(value) || '~standard' in value) return false;
  if (kindOf(value) !== 'object' && kindOf(value) !== 'instance') return false;
  return [...use.members].some(
    (member) => typeof Object.getOwnPropertyDescriptor(value, member)?.value === 'function',
  );
}

/** Functions as they are at one moment. Each is read once. */
export class Code {
  readonly #authors: Authors;
  readonly #closures = new Map<object, Closure>();

  constructor(authors: Authors) {
    this.#authors = authors;
  }

  readonly closureOf = (fn: object): Closure => {
    if (!this.#closures.has(fn)) this.#closures.set(fn, closureOf(fn));
    return this.#closures.get(fn) as Closure;
  };

  isUsers(value: unknown): boolean {
    if (typeof value !== 'function' || types.isProxy(value)) return false;
    return this.#authors.traitsOf(value, this.closureOf).author === 'user';
  }

  wraps(fn: object): boolean {
    return this.#authors.traitsOf(fn, this.closureOf).wraps;
  }

  /** Whether an object is an instance of a class that is not the user's, and no mere collection. */
  isLibraryInstance(value: object): boolean {
    if (kindOf(value) !== 'instance' && kindOf(value) !== 'sealed') return false;
    return !classesOf(value).some((type) => this.isUsers(type)) && classesOf(value).length > 0;
  }

  /** Whether all that an instance hides is in `#private` fields, which can be read and set. */
  isOpenInstance(value: object): boolean {
    const { kind, isNative, stores, declaresPrivate } = classOf(value);
    if (kind !== 'sealed' || isNative || !declaresPrivate) return false;
    if (stores.some(({ map }) => map.has(value))) return false;
    const names = privateFieldsOf(value).map(([name]) => name);
    return (
      new Set(names).size === names.length &&
      classesOf(value).every(
        (type) =>
          !showsPrivateState(type) ||
          this.#authors.traitsOf(type, this.closureOf).author !== 'platform',
      )
    );
  }
}

/** An instance's classes, or a class and those that it extends, nearest first. */
export function classesOf(value: object): object[] {
  if (typeof value !== 'function')
    return prototypesOf(value).flatMap((link) => constructorOf(link) ?? []);
  return [value, ...prototypesOf(value).filter((link) => typeof link === 'function')];
}

/** The prototype that a bound function's target is a method of, and its name there. */
export function methodOf({
  target,
  self,
}: Closure & { kind: 'bound' }): [prototype: object, name: string] | undefined {
  if (!isObject(self) || types.isProxy(self)) return undefined;
  const { name } = target as { name: string };
  const prototype = prototypesOf(self).find(
    (link) => Object.getOwnPropertyDescriptor(link, name)?.value === target,
  );
  return prototype && isClass(constructorOf(prototype) ?? Object) ? [prototype, name] : undefined;
}
