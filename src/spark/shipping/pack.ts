import { type Closure, closureOf } from '../../closures/captures.ts';
import { VariableNumbers } from '../../closures/cells.ts';
import { globalDataOf, isGlobalData } from '../../closures/globals.ts';
import { isPrototype, partsOf, privateFieldsOf } from '../../closures/parts.ts';
import { hasOnlyStaticSecrets, isRemade, whyUnshippable } from '../../closures/rules.ts';
import { isClass } from '../../closures/syntax.ts';
import type { SharedTotal } from '../../engine/tasks/accumulator.ts';
import type { SharedValue } from '../../engine/tasks/broadcast.ts';
import { sharedKindOf } from '../../engine/tasks/scope.ts';
import { formatPath } from '../../support/checks/schema.ts';
import { encodeRows } from '../../values/encode.ts';
import { classOf, type Fields, isBareList, type Kind, kindOf } from '../../values/kinds.ts';
import type { Contents, Entry, Graph, Property, Ref } from './graph.ts';
import { hasIdentity, type ModuleScope, type Path } from './module-scope.ts';
import { RowReferences } from './references.ts';
import { isNodeRoot } from './required.ts';

/** What outlasts one action, since cached rows and running totals refer to it. */
export interface Registry {
  readonly scope: ModuleScope;
  /** The prototypes of classes that were defined while the job ran, by id. */
  readonly classes: object[];
  readonly accumulators: Map<number, SharedTotal<unknown>>;
  /** Sends a broadcast's value if it has not been sent, and gives the names of the blobs it needs, its own first. */
  blobsOf(broadcast: SharedValue<unknown>): readonly string[];
}

export class Unshippable extends Error {
  /** Whether the value at fault comes from Node or a package, as a connection or a formatter does. */
  isLibraryMade = false;
}

interface Place {
  readonly parent?: Place;
  readonly step: PropertyKey;
}

const BUILT_INTO_FUNCTIONS: readonly PropertyKey[] = ['length', 'prototype', 'arguments', 'caller'];

function flagsOf({ enumerable, writable, configurable, get, set }: PropertyDescriptor): number {
  return (enumerable ? 1 : 0) | (writable ? 2 : 0) | (configurable ? 4 : 0) | (get || set ? 8 : 0);
}

/** Writes down values, functions and all that those capture, as PySpark does with cloudpickle. */
export class Packer {
  readonly blobs = new Set<string>();
  readonly #registry: Registry;
  readonly #scope: ModuleScope;
  readonly #entries: Entry[] = [];
  readonly #positions = new Map<unknown, number>();
  readonly #pending: [value: object, place: Place | undefined][] = [];
  readonly #numbers = new VariableNumbers();
  readonly #assigned = new Set<number>();
  readonly #isProbe: boolean;
  #place: Place | undefined;

  constructor(registry: Registry, isProbe = false) {
    this.#isProbe = isProbe;
    this.#registry = registry;
    this.#scope = registry.scope;
  }

  /** Throws `Unshippable`, naming the variable, if some part cannot be sent. */
  add(value: unknown): Ref {
    this.#place = undefined;
    const ref = this.#ref(value);
    while (this.#entries.length < this.#pending.length) {
      const [next, place] = this.#pending[this.#entries.length];
      this.#place = place;
      this.#entries.push(this.#entryFor(next));
    }
    return ref;
  }

  graph(roots: readonly unknown[]): Graph {
    const refs = roots.map((root) => this.add(root));
    const classes: Ref[] = [];
    for (const prototype of this.#registry.classes) classes.push(this.add(prototype));
    const environment = this.#scope.changedEnvironment();
    return {
      entries: this.#entries,
      roots: refs,
      assigned: [...this.#assigned],
      classes,
      environment,
    };
  }

  #ref(value: unknown, step?: PropertyKey, isVariable = false): Ref {
    if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
    if (value === undefined) return { primitive: 'undefined' };
    if (typeof value === 'bigint') return { primitive: 'bigint', text: String(value) };
    if (typeof value === 'number') {
      return Number.isFinite(value) && !Object.is(value, -0)
        ? [value]
        : { primitive: 'number', text: Object.is(value, -0) ? '-0' : String(value) };
    }
    if (!this.#positions.has(value)) {
      const place =
        step === undefined ? this.#place : { parent: isVariable ? undefined : this.#place, step };
      this.#positions.set(value, this.#pending.push([value as object, place]) - 1);
    }
    return this.#positions.get(value) as number;
  }

  #refuse(what: string, isLibraryMade = false): never {
    const path: PropertyKey[] = [];
    for (let place = this.#place; place; place = place.parent) path.unshift(place.step);
    const name = formatPath(path.slice(0, 8)).replace('rddkit$this', 'this') || 'the value';
    throw Object.assign(new Unshippable(`\`${name}\` is ${what}`), { isLibraryMade });
  }

  /** A global or a static field may hold a resource that is made on first use. Each machine makes its own. */
  #lazyFields(fields: readonly (readonly [string, unknown])[]): [string, Ref][] {
    const holdsResource = (value: unknown): boolean => {
      try {
        if (!this.#isProbe) new Packer(this.#registry, true).add(value);
        return false;
      } catch (error) {
        return error instanceof Unshippable && error.isLibraryMade;
      }
    };
    return fields
      .filter(([, value]) => !holdsResource(value))
      .map(([name, value]) => [name, this.#ref(value, name, true)]);
  }

  #entryFor(value: object): Entry {
    const path = this.#scope.pathOf(value);
    if (typeof value === 'symbol') {
      const { description } = value as symbol;
      return {
        type: 'symbol',
        path,
        description,
        isRegistered: Symbol.keyFor(value) !== undefined,
      };
    }
    if (isNodeRoot(path?.[0]) || (path?.[0] === 'globalThis' && !isGlobalData(path[1])))
      return { type: 'known', path };
    if (typeof value === 'function') return this.#function(value, path);
    if (isPrototype(value)) return this.#prototype(value, value.constructor, path);
    if (sharedKindOf(value) === 'accumulator') {
      const accumulator = value as SharedTotal<unknown>;
      this.#registry.accumulators.set(accumulator.id, accumulator);
      return {
        type: 'accumulator',
        id: accumulator.id,
        initial: this.#ref(accumulator.initial),
        param: this.#ref(accumulator.param),
      };
    }
    if (sharedKindOf(value) === 'broadcast') {
      const blobs = this.#registry.blobsOf(value as SharedValue<unknown>);
      for (const name of blobs) this.blobs.add(name);
      return { type: 'broadcast', blob: blobs[0] };
    }
    return path ? this.#moduleObject(value, path) : this.#object(value);
  }

  #object(value: object): Entry {
    const { what, kind } = examine(value);
    if (what) {
      const type: unknown = Object.getPrototypeOf(value)?.constructor;
      const isLibraryMade = typeof type === 'function' && this.#isLibrary(closureOf(type));
      this.#refuse(what, isLibraryMade && !/RDD|SparkContext/.test(what));
    }
    if (kind === 'array' || kind === 'map' || kind === 'set')
      return {
        type: kind,
        ...(classOf(value).hasCode && { prototype: this.#ref(Object.getPrototypeOf(value)) }),
        ...this.#contents(value),
      };
    if (kind === 'object' || kind === 'instance')
      return {
        type: 'object',
        prototype: this.#ref(Object.getPrototypeOf(value)),
        ...this.#contents(value),
      };
    return { type: 'encoded', text: encodeRows([value], new RowReferences(this.#scope, [])) };
  }

  /** Data goes as the driver has it, since loading the module elsewhere may give other data. */
  #moduleObject(value: object, path: Path): Entry {
    const { what, kind } = examine(value);
    if (what && /RDD|SparkContext/.test(what)) this.#refuse(what);
    const isInstance = kind === 'instance' || kind === 'sealed';
    const type: unknown = Object.getPrototypeOf(value)?.constructor;
    if (isRemade(value) || kind === 'date' || kind === 'bytes') return this.#object(value);
    if (isInstance && (typeof type !== 'function' || this.#isLibrary(closureOf(type))))
      return { type: 'known', path };
    if (kind === 'sealed' && this.#scope.hasChanged(value))
      this.#refuse(`${what}, and the driver has changed it`);
    if (Symbol.toStringTag in value && kind === 'object') return { type: 'known', path };
    const parts = partsOf(value);
    const functions = parts.filter((part) => typeof part === 'function');
    // An object of nothing but a library's functions is that library's.
    const isOwn =
      functions.length === 0 ||
      isInstance ||
      functions.some((fn) => !this.#isLibrary(closureOf(fn)));
    const isData =
      !what &&
      kind !== 'regexp' &&
      isOwn &&
      accessorsOf(value).every(
        (fn) => /^[gs]et\b/.test(String(fn)) && !this.#isLibrary(closureOf(fn)),
      );
    if (isData || (!what && this.#scope.hasChanged(value))) return { ...this.#object(value), path };
    return {
      type: 'known',
      path,
      needs: [...parts, type].filter(hasIdentity).map((part) => this.#ref(part)),
    };
  }

  #prototype(value: object, owner: object, path: Path | undefined): Entry {
    if (path)
      return {
        type: 'known',
        path,
        needs: [this.#ref(owner)],
        ...(this.#scope.hasGainedMethods(value) && this.#contents(value)),
      };
    const { classes } = this.#registry;
    if (!classes.includes(value)) classes.push(value);
    const contents = isClass(owner) ? {} : this.#contents(value);
    return {
      type: 'prototype',
      of: this.#ref(owner),
      classId: classes.indexOf(value),
      ...contents,
    };
  }

  #isLibrary(closure: Closure): boolean {
    return closure.kind !== 'source' || this.#scope.isLibraryCode(closure);
  }

  #function(fn: object, path: Path | undefined): Entry {
    const closure = closureOf(fn);
    if (closure.kind === 'bound') {
      const args = [closure.self, ...closure.args].map((arg, at) =>
        this.#ref(arg, at === 0 ? 'this' : `argument${at}`, true),
      );
      return { type: 'bound', target: this.#ref(closure.target), args };
    }
    const isLibrary = this.#isLibrary(closure);
    if (path && isLibrary) return { type: 'known', path };
    if (closure.kind === 'native') this.#refuse('a built-in function that has no name to go by');
    const variables = closure.variables.map((variable) => {
      const { name, inModule, use, value } = variable;
      const number = this.#numbers.numberOf(variable, closure);
      if (use.assigned) this.#assigned.add(number);
      return {
        name,
        number,
        inModule,
        value: inModule && isLibrary ? undefined : this.#ref(value, name, true),
      };
    });
    const globals = variables.flatMap(({ name, inModule, value }) =>
      inModule && value !== undefined ? [[name, value] as const] : [],
    );
    const globalData = (isLibrary ? [] : globalDataOf(closure)).map(
      (name) => [`globalThis.${name}`, (globalThis as Fields)[name]] as const,
    );
    globals.push(...this.#lazyFields(globalData));
    const statics = this.#lazyFields(privateFieldsOf(fn));
    const isSelfContained = closure.variables.every(
      ({ inModule, value }) =>
        inModule || (typeof value === 'function' && this.#scope.pathOf(value)),
    );
    const { tiedTo, expression } = closure.syntax;
    if (path && (isSelfContained || isClass(fn) || tiedTo)) {
      return {
        type: 'known',
        path,
        globals,
        statics,
        needs: partsOf(fn)
          .filter(hasIdentity)
          .map((part) => this.#ref(part)),
        ...(this.#scope.hasChanged(fn) && this.#contents(fn)),
      };
    }
    if (tiedTo) this.#refuse(`a function that uses ${tiedTo}, which cannot be taken along`);
    const { prototype } = fn as { prototype?: object };
    const needs =
      prototype && (isClass(fn) || Reflect.ownKeys(prototype).length > 1)
        ? [this.#ref(prototype)]
        : [];
    return {
      type: 'function',
      expression,
      isClass: isClass(fn),
      variables,
      globals,
      statics,
      needs,
      ...this.#contents(fn),
    };
  }

  #contents(value: object): Contents {
    const kind = typeof value === 'object' && !isPrototype(value) && kindOf(value);
    if (kind !== 'array' && kind !== 'map' && kind !== 'set')
      return { properties: this.#properties(value, Reflect.ownKeys(value)) };
    const items = partsOf(value).map((item, at) => this.#ref(item, at));
    if (Array.isArray(value) && isBareList(value)) return { items };
    const names = Reflect.ownKeys(value).filter(
      (name) => kind !== 'array' || !/^(\d+|length)$/.test(String(name)),
    );
    return { items, properties: this.#properties(value, names) };
  }

  #properties(value: object, names: readonly (string | symbol)[]): Property[] {
    return names.flatMap((name): Property[] => {
      const field = Object.getOwnPropertyDescriptor(value, name) as PropertyDescriptor;
      // A class's source makes its methods.
      if (
        typeof value === 'function' &&
        (BUILT_INTO_FUNCTIONS.includes(name) ||
          (isClass(value) && !field.enumerable && name !== 'name'))
      )
        return [];
      const flags = flagsOf(field);
      return [
        flags & 8
          ? [this.#ref(name), flags, this.#ref(field.get, name), this.#ref(field.set, name)]
          : [this.#ref(name), flags, this.#ref(field.value, name)],
      ];
    });
  }
}

function accessorsOf(value: object): object[] {
  if (Array.isArray(value)) return [];
  return Object.values(Object.getOwnPropertyDescriptors(value)).flatMap(({ get, set }) =>
    [get, set].filter((fn) => fn !== undefined),
  );
}

/** A value's kind, and what it is if it cannot be sent. */
function examine(value: object): { kind: Kind; what?: string } {
  return hasOnlyStaticSecrets(value)
    ? { kind: 'instance' }
    : { kind: kindOf(value), what: whyUnshippable(value) };
}
