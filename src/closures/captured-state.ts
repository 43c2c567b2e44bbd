import type { Labelled } from '../engine/origins/labels.ts';
import { sharedKindOf } from '../engine/tasks/scope.ts';
import { formatPath } from '../support/checks/schema.ts';
import { type Fields, isObject, kindOf } from '../values/kinds.ts';
import { type Closure, capturesNothing, closureOf, isLibraryCode } from './captures.ts';
import { VariableNumbers } from './cells.ts';
import { partsOf } from './parts.ts';
import { whyUnshippable } from './rules.ts';
import type { Use } from './syntax.ts';
import { isClass } from './syntax.ts';

/** A captured variable, and all the ways in which tasks use it. */
export interface Captured {
  readonly number: number;
  readonly name: string;
  readonly value: unknown;
  readonly uses: Map<Labelled, Use[]>;
}

export interface ObjectState {
  readonly object: object;
  readonly parts: readonly unknown[];
  readonly variable: Captured;
}

/** An arrow function whose `this` is known only once it is called. */
export interface Arrow {
  readonly fn: object;
  readonly closure: Closure & { kind: 'source' };
  readonly owner: Labelled;
  readonly isShipped: boolean;
}

type Reached = [
  value: unknown,
  path: readonly PropertyKey[],
  variable: Captured | undefined,
  isShipped: boolean,
];

/** Coverage tools add counters to every function. */
const INSTRUMENTATION = /^(cov_\w+|__coverage__|__VITEST_COVERAGE__)$/;
const MOST_OBJECTS = 200_000;

function isMock(value: object): boolean {
  // Data may have a field named `mock` too.
  return (
    typeof value === 'function' &&
    ('_isMockFunction' in value || 'isSinonProxy' in value || 'mock' in value)
  );
}

export function isNamespace(value: object): boolean {
  return (
    (value as Record<symbol, unknown>)[Symbol.toStringTag] === 'Module' || '__esModule' in value
  );
}

/** Everything that the functions of an action's stages can reach, as it is before any task runs. */
export class CapturedState {
  readonly closures = new Map<object, Closure>();
  /** For each function, its variables in the order of its closure. */
  readonly variablesOf = new Map<object, Captured[]>();
  readonly variables = new Map<number, Captured>();
  readonly objects = new Map<object, ObjectState>();
  /** Who can reach each broadcast. */
  readonly broadcasts = new Map<object, Labelled[]>();
  unshippable:
    | { readonly owner: Labelled; readonly path: string; readonly what: string }
    | undefined;
  /** Whoever takes one from here reports its `this` to `addThis`. */
  readonly arrows: Arrow[] = [];
  readonly #numbers = new VariableNumbers();
  readonly #selves = new Map<unknown, Captured>();
  readonly #seen = new Map<Labelled, Set<unknown>>();

  add(owner: Labelled, fn: object): void {
    this.#walk(owner, [fn, [], undefined, true]);
  }

  addThis({ owner, closure, isShipped }: Arrow, self: unknown): void {
    const captured =
      this.#selves.get(self) ?? this.#variable(-1 - this.variables.size, 'this', self);
    this.#selves.set(self, captured);
    captured.uses.set(owner, [...(captured.uses.get(owner) ?? []), closure.syntax.self as Use]);
    const inModule = Object.values(closure.moduleScope).includes(self);
    this.#walk(owner, [self, ['this'], captured, isShipped && !inModule]);
  }

  #walk(owner: Labelled, start: Reached): void {
    const seen = this.#seen.get(owner) ?? new Set<unknown>();
    this.#seen.set(owner, seen);
    const pending = [start];
    for (const [value, path, variable, isShipped] of pending) {
      if (Object(value) !== value || seen.has(value) || seen.size > MOST_OBJECTS) continue;
      seen.add(value);
      const object = value as object;
      if (sharedKindOf(object) === 'broadcast')
        this.broadcasts.set(object, [...(this.broadcasts.get(object) ?? []), owner]);
      if (
        sharedKindOf(object) ||
        isMock(object) ||
        isNamespace(object) ||
        '~standard' in object ||
        object === globalThis
      )
        continue;
      if (typeof object === 'function') {
        for (const { captured, use, inModule } of this.#open(object)) {
          captured.uses.set(owner, [...(captured.uses.get(owner) ?? []), use]);
          const imported =
            isObject(captured.value) && isNamespace(captured.value) ? [...use.members] : [];
          // Compiled CommonJS keeps its exported variables as fields.
          if (imported.length > 0 && use.changed) this.#note(captured.value as object, captured);
          for (const name of imported)
            pending.push([(captured.value as Fields)[name], [name], { ...captured, name }, false]);
          pending.push([captured.value, [captured.name], captured, isShipped && !inModule]);
        }
        const closure = this.closures.get(object);
        if (closure?.kind === 'source' && closure.syntax.self && this.variablesOf.has(object))
          this.arrows.push({ fn: object, closure, owner, isShipped });
        if (!this.variablesOf.has(object) || !variable) continue;
      } else {
        const what = whyUnshippable(object);
        // Every machine makes its own of what stands at the top of a module, but none has the driver's RDDs.
        if (what && (isShipped || /RDD|SparkContext/.test(what)))
          this.unshippable ??= { owner, path: formatPath(path), what };
        if (what || kindOf(object) === 'sealed') continue;
      }
      const parts = variable ? this.#note(object, variable) : partsOf(object);
      const hasNames =
        typeof object === 'function' || ['object', 'instance'].includes(kindOf(object));
      for (const [at, part] of parts.entries()) {
        if (Object(part) === part)
          pending.push([
            part,
            path.length < 8 ? [...path, hasNames ? (parts[at - 1] as string) : at] : path,
            variable,
            isShipped,
          ]);
      }
    }
  }

  /** Gives what an object held when it was first reached. */
  #note(object: object, variable: Captured): readonly unknown[] {
    const state = this.objects.get(object) ?? { object, parts: partsOf(object), variable };
    this.objects.set(object, state);
    return state.parts;
  }

  /** A function's variables. What a bound function is bound to counts as such. */
  #open(fn: object): { captured: Captured; use: Use; inModule: boolean }[] {
    if (!this.closures.has(fn)) {
      const closure: Closure =
        capturesNothing(fn) && !isClass(fn) ? { kind: 'native' } : closureOf(fn);
      this.closures.set(fn, closure);
      if (closure.kind === 'source' && !isLibraryCode(closure)) {
        this.variablesOf.set(
          fn,
          closure.variables.map((variable) =>
            this.#variable(
              this.#numbers.numberOf(variable, closure),
              variable.name,
              variable.value,
            ),
          ),
        );
      } else if (closure.kind === 'bound') {
        const names = [
          'the bound function',
          'this',
          ...closure.args.map((_, at) => `bound argument ${at + 1}`),
        ];
        const values = [closure.target, closure.self, ...closure.args];
        this.variablesOf.set(
          fn,
          values.map((value, at) => this.#variable(-1 - this.variables.size, names[at], value)),
        );
      }
    }
    const closure = this.closures.get(fn) as Closure;
    return (this.variablesOf.get(fn) ?? []).flatMap((captured, at) => {
      if (INSTRUMENTATION.test(captured.name)) return [];
      const { use = UNKNOWN_USE, inModule = false } =
        closure.kind === 'source' ? closure.variables[at] : {};
      return [{ captured, use, inModule }];
    });
  }

  #variable(number: number, name: string, value: unknown): Captured {
    if (!this.variables.has(number))
      this.variables.set(number, { number, name, value, uses: new Map() });
    return this.variables.get(number) as Captured;
  }
}

const UNKNOWN_USE: Use = { assigned: false, changed: false, read: true, members: new Set() };
