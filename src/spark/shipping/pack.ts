import { types } from 'node:util';
import type { SourceClosure } from '../../closures/captures.ts';
import { Code } from '../../closures/code.ts';
import { isGlobalData } from '../../closures/globals.ts';
import { isNamespace, type Link, linksOf } from '../../closures/links.ts';
import { hasIdentity, isPrototype, privateFieldsOf } from '../../closures/parts.ts';
import { Reach, type Reached } from '../../closures/reach.ts';
import { type Refusal, refusalOf } from '../../closures/refusal.ts';
import { accessorsOf } from '../../closures/routes.ts';
import { isLoader, isOpaque, isRemade } from '../../closures/rules.ts';
import { isExportGetter, type Path } from '../../closures/survey.ts';
import { isClass } from '../../closures/syntax.ts';
import type { SharedTotal } from '../../engine/tasks/accumulator.ts';
import type { SharedValue } from '../../engine/tasks/broadcast.ts';
import { sharedKindOf } from '../../engine/tasks/scope.ts';
import { encodeRows } from '../../values/encode.ts';
import { classOf, kindOf } from '../../values/kinds.ts';
import { contentsOf, primitiveRef } from './contents.ts';
import type { Contents, Entry, Graph, Ref } from './graph.ts';
import type { ModuleScope } from './module-scope.ts';
import { FunctionPacker, type Writer } from './pack-function.ts';
import { RowReferences } from './references.ts';
import { isNodeRoot, loadedBy } from './required.ts';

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
  constructor({ detail, fix }: Refusal) {
    super(`${detail}\n${fix}`);
  }
}

/** Writes down values, functions and all that those capture, as PySpark does with cloudpickle. */
export class Packer implements Writer {
  readonly blobs = new Set<string>();
  readonly code: Code;
  readonly #registry: Registry;
  readonly #scope: ModuleScope;
  readonly #reach: Reach;
  readonly #entries: Entry[] = [];
  readonly #positions = new Map<unknown, number>();
  readonly #pending: Reached[] = [];
  readonly #functions: FunctionPacker;
  /** The value that is being written. */
  #current: Reached | undefined;

  constructor(registry: Registry) {
    this.#registry = registry;
    this.#scope = registry.scope;
    this.code = new Code(registry.scope.authors);
    this.#reach = new Reach(registry.scope, this.code);
    this.#functions = new FunctionPacker(this, registry.scope);
  }

  /** Throws `Unshippable`, naming the variable, if some part cannot be sent. */
  add(value: unknown): Ref {
    this.#reach.add(value);
    const refusal = this.#reach.refusal();
    if (refusal) throw new Unshippable(refusal);
    const { classes } = this.#registry;
    const { length } = classes;
    this.#current = undefined;
    try {
      const ref = this.ref(value);
      while (this.#entries.length < this.#pending.length) {
        this.#current = this.#pending[this.#entries.length];
        this.#entries.push(this.#entryFor(this.#current.value));
      }
      return ref;
    } catch (error) {
      // Every later action would try to send them.
      classes.length = length;
      throw error;
    }
  }

  graph(roots: readonly unknown[]): Graph {
    const refs = roots.map((root) => this.add(root));
    const settings = this.#scope.settings
      .changed()
      .filter(([holder]) => !this.code.isUsers(holder))
      .map(([holder, name, value]) => [this.add(holder), name, this.add(value)] as const);
    const changes = this.#changes();
    const loaders = this.#loaders();
    const classes: Ref[] = [];
    for (const prototype of this.#registry.classes) classes.push(this.add(prototype));
    return {
      entries: this.#entries,
      roots: refs,
      assigned: [...this.#functions.assigned],
      classes,
      settings,
      loaders,
      changes,
      environment: this.#scope.changedEnvironment(),
    };
  }

  ref(given: unknown, name?: Link['name'], kind: Link['kind'] = 'field'): Ref {
    const { left } = this.#reach;
    const value = left.has(given) ? left.get(given) : given;
    if (!hasIdentity(value)) return primitiveRef(value);
    if (!this.#positions.has(value)) {
      const link = { name: name ?? '', value, kind: name === undefined ? 'code' : kind } as const;
      this.#positions.set(value, this.#pending.push({ value, from: this.#current, link }) - 1);
    }
    return this.#positions.get(value) as number;
  }

  refs(links: readonly Link[]): Ref[] {
    return links.map(({ value, name, kind }) => this.ref(value, name, kind));
  }

  contents(value: object): Contents & Pick<Entry, 'privates'> {
    return {
      ...contentsOf(value, (part, name) => this.ref(part, name)),
      privates: this.privates(value),
    };
  }

  privates(holder: object): Entry['privates'] {
    const fields = privateFieldsOf(holder);
    return fields.length > 0
      ? fields.map(([name, value]) => [name, this.ref(value, name)])
      : undefined;
  }

  refusal(what: string): Error {
    return new Unshippable(refusalOf(this.#current as Reached, what, this.#scope));
  }

  /** Why a value cannot be sent, if it cannot. Nothing is written. */
  #whyNot(value: unknown): string | undefined {
    try {
      new Packer({ ...this.#registry, classes: [], blobsOf: () => [] }).add(value);
      return undefined;
    } catch (error) {
      if (error instanceof Unshippable) return error.message.split('\n')[0];
      throw error;
    }
  }

  /** No task may need them, so one that cannot be sent stops nothing. */
  #changes(): Graph['changes'] {
    const { noted } = this.#scope.changes;
    return [...noted].flatMap((change) => {
      const cause = this.#whyNot(change.values);
      if (!cause) return { ...change, values: this.add(change.values) };
      noted.splice(noted.indexOf(change), 1);
      process.emitWarning(`Tasks will not see the job's use of \`${change.name}\`. ${cause}`);
      return [];
    });
  }

  /** A module that opened a connection as it loaded is each machine's own. */
  #loaders(): Graph['loaders'] {
    const loaders: [Path, Ref?][] = [];
    for (const { value } of this.#pending) {
      const isOne = typeof value === 'function' && !types.isProxy(value) && isLoader(value);
      const [path, loaded] = isOne ? [this.#scope.pathOf(value), loadedBy(value)] : [];
      if (!path || !loaded) continue;
      const { module, isPackage } = loaded;
      const isSent = module && !isPackage && !this.#whyNot(module.exports);
      loaders.push(isSent ? [path, this.add(module.exports)] : [path]);
    }
    return loaders;
  }

  #entryFor(value: object): Entry {
    const path = this.#scope.pathOf(value);
    const ofPackage = !path && this.#functions.ofPackages.get(value);
    if (ofPackage) return ofPackage;
    if (typeof value === 'symbol') {
      const { description } = value as symbol;
      return {
        type: 'symbol',
        path,
        description,
        isRegistered: Symbol.keyFor(value) !== undefined,
      };
    }
    const isNodes = isNodeRoot(path?.[0]) || (path?.[0] === 'globalThis' && !isGlobalData(path[1]));
    if (isNodes || this.#reach.left.get(value) === value) return { type: 'known', path };
    const shared = !types.isProxy(value) && this.#shared(value);
    if (shared) return shared;
    if (path && isOpaque(value) && typeof value === 'function') return { type: 'known', path };
    const route = this.#reach.routes.of(value);
    if (typeof route === 'object') throw this.refusal(route.refused);
    if (path && route === 'library')
      return { type: 'known', path, needs: this.#usersCodeIn(value) };
    if (types.isProxy(value)) {
      const [target, handler] = this.refs(linksOf(value, this.code));
      return path
        ? { type: 'known', path, needs: [target, handler] }
        : { type: 'proxy', target, handler };
    }
    if (typeof value === 'function')
      return this.#functions.entryFor(value, route === 'kept' ? path : undefined);
    if (isPrototype(value)) return this.#prototype(value, value.constructor, path);
    return route === 'kept' ? this.#keptObject(value, path) : this.#object(value, path);
  }

  #shared(value: object): Entry | undefined {
    if (sharedKindOf(value) === 'accumulator') {
      const accumulator = value as SharedTotal<unknown>;
      const { id, initial, param } = accumulator;
      this.#registry.accumulators.set(id, accumulator);
      return { type: 'accumulator', id, initial: this.ref(initial), param: this.ref(param) };
    }
    if (sharedKindOf(value) !== 'broadcast') return undefined;
    const blobs = this.#registry.blobsOf(value as SharedValue<unknown>);
    for (const name of blobs) this.blobs.add(name);
    return { type: 'broadcast', blob: blobs[0] };
  }

  #usersCodeIn(value: object): Ref[] {
    if (isNamespace(value)) return [];
    return this.#reach
      .inside({ value })
      .filter((part) => this.code.isUsers(part.value) && this.#scope.has(part.value))
      .map((part) => this.ref(part.value));
  }

  #object(value: object, path: Path | undefined): Entry {
    const kind = kindOf(value);
    const prototype = (): Ref => this.ref(Object.getPrototypeOf(value));
    if (kind === 'array' || kind === 'map' || kind === 'set')
      return {
        type: kind,
        path,
        ...(classOf(value).hasCode && { prototype: prototype() }),
        ...this.contents(value),
      };
    if (/object|instance|sealed/.test(kind) && !isRemade(value))
      return {
        type: 'object',
        path,
        prototype: prototype(),
        hidesState: kind === 'sealed' || undefined,
        ...this.contents(value),
      };
    return { type: 'encoded', text: encodeRows([value], new RowReferences(this.#scope, [])) };
  }

  #keptObject(value: object, path: Path | undefined): Entry {
    const { code } = this;
    // The bundler's view of a CommonJS module reads from that module's exports.
    const viewed = accessorsOf(value)
      .filter((get) => isExportGetter(get) && !code.isUsers(get))
      .slice(0, 1)
      .flatMap((get) => (code.closureOf(get) as SourceClosure).variables ?? [])
      .map((variable) => this.ref(variable.value));
    return { type: 'known', path, needs: [...this.refs(linksOf(value, code)), ...viewed] };
  }

  #prototype(value: object, owner: object, path: Path | undefined): Entry {
    if (path) {
      const methods = this.code.isUsers(owner) && !isClass(owner) ? linksOf(value, this.code) : [];
      return {
        type: 'known',
        path,
        needs: [this.ref(owner), ...this.refs(methods)],
        ...(this.#scope.hasGainedMethods(value) && this.contents(value)),
      };
    }
    const { classes } = this.#registry;
    if (!classes.includes(value)) classes.push(value);
    const contents = isClass(owner) ? {} : this.contents(value);
    return {
      type: 'prototype',
      of: this.ref(owner),
      classId: classes.indexOf(value),
      ...contents,
    };
  }
}
