import { type Cell, instantiate } from '../../closures/cells.ts';
import { privateFieldsOf, refill } from '../../closures/parts.ts';
import { type AccumulatorParam, SharedTotal } from '../../engine/tasks/accumulator.ts';
import { decodeRows } from '../../values/decode.ts';
import { setPrivateField } from '../../values/inspector.ts';
import { type Fields, isObject, kindOf, type UserFunction } from '../../values/kinds.ts';
import { blankInstance } from './blank.ts';
import { type Entry, type FunctionVariable, type Graph, IN_CLASS, type Ref } from './graph.ts';
import type { ModuleScope } from './module-scope.ts';
import { RowReferences } from './references.ts';
import { setExports, variableSeenBy } from './required.ts';

const UNDER_WAY = Symbol('a class that is being defined');

/** Makes the values of a graph. Each task has an unpacker of its own, and so its own copies. */
export class Unpacker {
  /** The driver's id of each accumulator. */
  readonly accumulatorIds = new Map<object, number>();
  readonly #graph: Graph;
  readonly #scope: ModuleScope;
  readonly #broadcastIn: (blob: string) => unknown;
  readonly #values = new Map<number, unknown>();
  readonly #cells = new Map<number, Cell>();
  /** Values are made empty and filled later, since they may refer to each other. */
  #unfilled: (() => void)[] = [];

  constructor(graph: Graph, scope: ModuleScope, broadcastIn: (blob: string) => unknown) {
    this.#graph = graph;
    this.#scope = scope;
    this.#broadcastIn = broadcastIn;
  }

  /** Loads the modules that the driver has loaded, and gives packages the settings that they have there. */
  prepare(): void {
    const { loaders, changes } = this.#graph;
    for (const [loader] of loaders) (this.#scope.valueAt(loader) as UserFunction)();
    // On copies of their own, since a change may alter what it is given.
    this.#scope.changes.repeat(changes, (ref) =>
      new Unpacker(this.#graph, this.#scope, this.#broadcastIn).get(ref),
    );
    for (const [loader, exports] of loaders)
      if (exports !== undefined)
        setExports(this.#scope.valueAt(loader) as object, this.get(exports));
    for (const [holder, name, value] of this.#graph.settings)
      Reflect.set(this.get(holder) as object, name, this.get(value));
  }

  get(ref: Ref): unknown {
    const value = this.#value(ref);
    this.#fillAll();
    return value;
  }

  /** What needs a class that is still being defined waits for a later round. */
  #fillAll(): void {
    const waiting: (() => void)[] = [];
    for (let fill = this.#unfilled.pop(); fill; fill = this.#unfilled.pop()) {
      try {
        fill();
      } catch (error) {
        if (error !== UNDER_WAY) throw error;
        waiting.push(fill);
      }
    }
    this.#unfilled = waiting;
  }

  #value(ref: Ref): unknown {
    if (Array.isArray(ref)) return ref[0];
    if (isObject(ref))
      return ref.primitive === 'undefined'
        ? undefined
        : (ref.primitive === 'bigint' ? BigInt : Number)(ref.text as string);
    if (typeof ref !== 'number') return ref;
    if (this.#values.get(ref) === UNDER_WAY) throw UNDER_WAY;
    if (!this.#values.has(ref)) {
      const entry = this.#graph.entries[ref];
      const own = this.#existing(entry);
      const value = own && this.#canBecome(own, entry, ref) ? own : this.#shell(entry, ref);
      this.#values.set(ref, value);
      this.#unfilled.push(() => this.#fill(value as object, entry));
    }
    return this.#values.get(ref);
  }

  /** This machine's own copy is kept where it can be, since other values of the module refer to it. */
  #existing({ path, type }: Entry): unknown {
    const value = path && this.#scope.valueAt(path);
    if (type === 'known' && value === undefined) {
      throw new Error(
        `\`${path?.join('.')}\` does not exist on the executor. The job's module must load alike on every machine.`,
      );
    }
    if (type === 'known' || type === 'symbol') return value;
    return isObject(value) && kindOf(value).replace(/instance|sealed/, 'object') === type
      ? value
      : undefined;
  }

  /** What is frozen cannot be brought up to date, so it is kept only if it holds what the driver's does. */
  #canBecome(own: unknown, entry: Entry, position: number): boolean {
    if (!isObject(own) || entry.type === 'known' || !Object.isFrozen(own)) return true;
    // Its parts may lead back to it.
    this.#values.set(position, own);
    const { items, properties = [] } = entry;
    const holds = (part: unknown, ref: Ref): boolean => Object.is(part, this.#value(ref));
    if (Array.isArray(own))
      return own.length === items?.length && items.every((ref, at) => holds(own[at], ref));
    return (
      Reflect.ownKeys(own).length === properties.length &&
      properties.every(
        ([name, flags, ref]) =>
          flags & 8 || holds(Reflect.get(own, this.#value(name) as string), ref),
      )
    );
  }

  #shell(entry: Entry, position: number): unknown {
    switch (entry.type) {
      case 'array':
        return [];
      case 'map':
        return new Map();
      case 'set':
        return new Set();
      case 'encoded':
        return decodeRows(entry.text, new RowReferences(this.#scope, []))[0];
      case 'symbol':
        return entry.isRegistered
          ? Symbol.for(entry.description as string)
          : Symbol(entry.description);
      case 'proxy':
        return new Proxy(this.#value(entry.target) as object, this.#value(entry.handler) as object);
      case 'ofPackage':
        return variableSeenBy(this.#scope.valueAt(entry.seenBy) as object, entry.name);
      case 'object':
        return entry.hidesState ? blankInstance(this.#value(entry.prototype) as object) : {};
      case 'bound': {
        const target = this.#value(entry.target) as Fields;
        const args = entry.args.map((arg) => this.#value(arg)) as [unknown];
        return ((entry.method ? target[entry.method] : target) as UserFunction).bind(...args);
      }
      case 'prototype':
        return (this.#value(entry.of) as { prototype: object }).prototype;
      case 'broadcast':
        return this.#broadcastIn(entry.blob);
      case 'accumulator': {
        const parts = [entry.initial, entry.param].map((ref) =>
          new Unpacker(this.#graph, this.#scope, this.#broadcastIn).get(ref),
        );
        const accumulator = new SharedTotal(parts[0], parts[1] as AccumulatorParam<unknown>);
        this.accumulatorIds.set(accumulator, entry.id);
        return accumulator;
      }
      case 'function':
        return this.#function(entry, position);
      default:
        return {};
    }
  }

  #function(
    { expression, variables, isClass, inClass }: Entry & { type: 'function' },
    position: number,
  ): object {
    const scope = this.#scope;
    const isAssigned = ({ number }: FunctionVariable): boolean =>
      this.#graph.assigned.includes(number);
    // Code in a class sees the top of that class's module for itself.
    const given = variables.filter(({ address }) => inClass === undefined || !address);
    const constants = given.filter((variable) => !isAssigned(variable));
    const read = ({ address, value }: FunctionVariable): unknown =>
      value === undefined ? scope.read(address as string) : this.#value(value);
    const cells = given.filter(isAssigned).map((variable): [string, Cell] => {
      const { name, number, address } = variable;
      if (!this.#cells.has(number)) {
        const cell: Cell = address
          ? Object.defineProperty({ value: undefined }, 'value', {
              get: () => scope.read(address),
              set: (value) => scope.write(address, value),
            })
          : { value: undefined };
        if (!address) this.#unfilled.push(() => Object.assign(cell, { value: read(variable) }));
        this.#cells.set(number, cell);
      }
      return [name, this.#cells.get(number) as Cell];
    });
    const type = inClass === undefined ? undefined : (this.#value(inClass) as object);
    let early: unknown[] = [];
    if (isClass) {
      // Defining a class runs its `extends` clause and its static fields.
      this.#values.set(position, UNDER_WAY);
      early = constants.map((variable) => unlessUnderWay(() => read(variable)));
      this.#fillAll();
    }
    const { fn, setConstants } = instantiate(
      expression,
      constants.map(({ name }) => name),
      cells,
      early,
      type && Reflect.get(type, Symbol.for(IN_CLASS)),
    );
    this.#unfilled.push(() => setConstants(constants.map(read)));
    return fn;
  }

  #fill(value: object, entry: Entry): void {
    for (const [address, ref] of entry.globals ?? []) this.#scope.write(address, this.#value(ref));
    const privates = entry.privates && new Map(privateFieldsOf(value));
    for (const [name, ref] of entry.privates ?? []) {
      const field = this.#value(ref);
      if (!Object.is(privates?.get(name), field)) setPrivateField(value, name, field);
    }
    for (const ref of entry.needs ?? []) this.#value(ref);
    if ('prototype' in entry && entry.prototype !== undefined)
      Reflect.setPrototypeOf(value, this.#value(entry.prototype) as object | null);
    if (entry.items)
      refill(
        value,
        entry.items.map((item) => this.#value(item)),
      );
    if (!entry.properties) return;
    if (entry.path && !entry.items)
      for (const name of Object.keys(value)) Reflect.deleteProperty(value, name);
    for (const [name, flags, first, setter = null] of entry.properties) {
      const field =
        flags & 8
          ? { get: this.#value(first), set: this.#value(setter) }
          : { value: this.#value(first), writable: !!(flags & 2) };
      Reflect.defineProperty(
        value,
        this.#value(name) as PropertyKey,
        { ...field, enumerable: !!(flags & 1), configurable: !!(flags & 4) } as PropertyDescriptor,
      );
    }
  }
}

function unlessUnderWay(read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    if (error === UNDER_WAY) return undefined;
    throw error;
  }
}
