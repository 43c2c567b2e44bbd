import type { Captured, CapturedState } from '../closures/captured-state.ts';
import { closureOf } from '../closures/captures.ts';
import { type Cell, instantiate } from '../closures/cells.ts';
import { isNamespace } from '../closures/links.ts';
import { partsOf, refill, stillHolds } from '../closures/parts.ts';
import { isClass } from '../closures/syntax.ts';
import { type Fields, isObject, kindOf } from '../values/kinds.ts';

/**
 * Lets each task have its own copy of what it captures, as on a cluster. An object that a task
 * changes is put back. A variable cannot be, so functions that assign one are made again from source.
 */
export class TaskCopies {
  readonly #state: CapturedState;
  readonly #cells = new Map<Captured, Cell>();
  readonly #copies = new Map<unknown, unknown>();

  /** Variables that `isLeftAlone` accepts are assigned for real. */
  constructor(state: CapturedState, isLeftAlone: (variable: Captured) => boolean) {
    this.#state = state;
    for (const variable of state.variables.values()) {
      const isAssigned = [...variable.uses.values()].flat().some(({ assigned }) => assigned);
      if (isAssigned && !isLeftAlone(variable))
        this.#cells.set(variable, { value: variable.value });
    }
  }

  /** The function to call in place of the user's. */
  copyOf<T>(value: T): T {
    if (!this.#copies.has(value) && this.#reachesCell(value, new Set()))
      this.#make(value as object);
    return (this.#copies.get(value) ?? value) as T;
  }

  /** Undoes what tasks have changed, and says which variables that was. */
  reset(): Captured[] {
    const changed = new Set<Captured>();
    for (const [variable, cell] of this.#cells) {
      if (!Object.is(cell.value, variable.value))
        changed.add(this.#state.wrappers.get(variable) ?? variable);
      cell.value = variable.value;
    }
    for (const state of this.#state.objects.values()) {
      if (stillHolds(state.object, state.parts)) continue;
      changed.add(state.variable);
      refill(state.object, state.parts);
    }
    const { globals, environment } = this.#state;
    for (const [name, variable] of globals)
      if (putBack(globalThis as Fields, name, variable.value)) changed.add(variable);
    const before = environment?.value as Fields;
    for (const name of environment ? Object.keys({ ...before, ...process.env }) : [])
      if (putBack(process.env, name, before[name])) changed.add(environment as Captured);
    return [...changed];
  }

  /** Variables that were assigned for real, by code that has no copy: a method, or a function in a collection. */
  escaped(): Captured[] {
    // One that held nothing is being filled on first use.
    const watched = new Set([...this.#cells.keys()].filter(({ value }) => value != null));
    const found: Captured[] = [];
    for (const [fn, variables] of this.#state.variablesOf) {
      if (!variables.some((variable) => watched.has(variable)) || !this.#state.code.isUsers(fn))
        continue;
      const closure = closureOf(fn);
      for (const [at, { value }] of closure.kind === 'source' ? closure.variables.entries() : [])
        if (watched.delete(variables[at]) && !Object.is(value, variables[at].value))
          found.push(variables[at]);
    }
    return found;
  }

  /** The functions and modules through which a value leads to others. */
  #holders(value: unknown): unknown[] {
    if (typeof value === 'function')
      return this.#state.variablesOf.get(value)?.map((variable) => variable.value) ?? [];
    if (
      !isObject(value) ||
      !(isNamespace(value) || (this.#state.objects.has(value) && kindOf(value) === 'object'))
    )
      return [];
    return (isNamespace(value) ? Object.values(value) : partsOf(value)).filter(
      (part) => typeof part === 'function',
    );
  }

  #reachesCell(value: unknown, seen: Set<unknown>): boolean {
    if (this.#cells.size === 0 || seen.has(value)) return false;
    seen.add(value);
    const own = this.#state.variablesOf
      .get(value as object)
      ?.some((variable) => this.#cells.has(variable));
    return own || this.#holders(value).some((held) => this.#reachesCell(held, seen));
  }

  #make(value: object): void {
    this.#copies.set(value, value);
    if (typeof value !== 'function') {
      const get = (target: object, name: PropertyKey): unknown =>
        this.copyOf(Reflect.get(target, name));
      this.#copies.set(
        value,
        new Proxy(isNamespace(value) || Object.isFrozen(value) ? { ...value } : value, { get }),
      );
      return;
    }
    const closure = this.#state.code.closureOf(value);
    if (closure.kind === 'bound') {
      this.#copies.set(
        value,
        (this.copyOf(closure.target) as typeof value).bind(
          closure.self,
          ...closure.args.map((arg) => this.copyOf(arg)),
        ),
      );
    }
    if (closure.kind !== 'source' || isClass(value)) return;
    const { tiedTo, self, privateName } = closure.syntax;
    if (tiedTo || self || privateName) return;
    const variables = this.#state.variablesOf.get(value) as Captured[];
    const constants = variables.filter((variable) => !this.#cells.has(variable));
    const cells = variables.flatMap((variable) =>
      this.#cells.has(variable)
        ? [[variable.name, this.#cells.get(variable) as Cell] as const]
        : [],
    );
    const names = constants.map(({ name }) => name);
    const { fn, setConstants } = instantiate(closure.syntax.expression, names, cells);
    this.#copies.set(value, Object.assign(fn, value));
    setConstants(constants.map((variable) => this.copyOf(variable.value)));
  }
}

/** Says whether the field held something else. */
function putBack(holder: Fields, name: string, value: unknown): boolean {
  if (Object.is(holder[name], value)) return false;
  if (value === undefined) delete holder[name];
  else holder[name] = value;
  return true;
}
