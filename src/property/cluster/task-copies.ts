import { type Cell, factoryCode, instantiate } from '../../closures/cells.ts';
import { bytesOf, type Fields, isObject, kindOf, setField } from '../../values/kinds.ts';
import {
  type Captured,
  type CapturedState,
  isNamespace,
  type ObjectState,
  partsOf,
} from './captured-state.ts';

const factories = new Map<string, unknown>();

function putBack({ object, parts }: ObjectState): void {
  const kind = typeof object === 'function' ? 'object' : kindOf(object);
  if (kind === 'date') (object as Date).setTime(parts[0] as number);
  else if (kind === 'bytes') bytesOf(object).write(parts[0] as string, 'latin1');
  else if (kind === 'array') Object.assign(object, parts, { length: parts.length });
  else if (kind === 'set') {
    (object as Set<unknown>).clear();
    for (const part of parts) (object as Set<unknown>).add(part);
  } else if (kind === 'map') {
    (object as Map<unknown, unknown>).clear();
    for (let at = 0; at < parts.length; at += 2)
      (object as Map<unknown, unknown>).set(parts[at], parts[at + 1]);
  } else {
    for (const [at, name] of partsOf(object).entries())
      if (at % 2 === 0) Reflect.deleteProperty(object, name as string);
    for (let at = 0; at < parts.length; at += 2)
      setField(object as Fields, parts[at] as string, parts[at + 1]);
  }
}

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
      const now = partsOf(state.object);
      if (
        now.length === state.parts.length &&
        now.every((part, at) => Object.is(part, state.parts[at]))
      )
        continue;
      changed.add(state.variable);
      putBack(state);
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
    if (closure?.kind !== 'source' || closure.syntax.tiedTo || /^class\b/.test(String(value)))
      return;
    const variables = this.#state.variablesOf.get(value) as Captured[];
    const constants = variables.filter((variable) => !this.#cells.has(variable));
    const cells = variables.flatMap((variable) =>
      this.#cells.has(variable)
        ? [[variable.name, this.#cells.get(variable) as Cell] as const]
        : [],
    );
    const code = factoryCode(
      closure.syntax.expression,
      constants.map(({ name }) => name),
      cells.length > 0,
    );
    if (!factories.has(code)) factories.set(code, new Function(`return ${code}`)());
    const { fn, setConstants } = instantiate(factories.get(code), cells, []);
    this.#copies.set(value, Object.assign(fn, value));
    setConstants(constants.map((variable) => this.copyOf(variable.value)));
  }
}
