import { type Captured, type CapturedState, isNamespace } from '../closures/captured-state.ts';
import { type Cell, instantiate } from '../closures/cells.ts';
import { partsOf, refill, stillHolds } from '../closures/parts.ts';
import { isClass } from '../closures/syntax.ts';
import { isObject, kindOf } from '../values/kinds.ts';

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
      if (!Object.is(cell.value, variable.value)) changed.add(variable);
      cell.value = variable.value;
    }
    for (const state of this.#state.objects.values()) {
      if (stillHolds(state.object, state.parts)) continue;
      changed.add(state.variable);
      refill(state.object, state.parts);
    }
    return [...changed];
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
    const closure = this.#state.closures.get(value);
    if (closure?.kind === 'bound') {
      this.#copies.set(
        value,
        (this.copyOf(closure.target) as typeof value).bind(
          closure.self,
          ...closure.args.map((arg) => this.copyOf(arg)),
        ),
      );
    }
    if (closure?.kind !== 'source' || closure.syntax.tiedTo || isClass(value)) return;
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
