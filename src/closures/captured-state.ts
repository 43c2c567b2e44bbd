import { types } from 'node:util';
import type { Labelled } from '../engine/origins/labels.ts';
import { sharedKindOf } from '../engine/tasks/scope.ts';
import { type Fields, kindOf } from '../values/kinds.ts';
import { capturesNothing, type SourceClosure } from './captures.ts';
import { VariableNumbers } from './cells.ts';
import { Code } from './code.ts';
import { isNamespace, type Link, linksOf } from './links.ts';
import { isPrototype, partsOf } from './parts.ts';
import { Reach, type Reached } from './reach.ts';
import type { Refusal } from './refusal.ts';
import { isOpaque, whyUnshippable } from './rules.ts';
import { isClass, type Use } from './syntax.ts';
import type { TestSurvey } from './test-survey.ts';

/** A captured variable, and all the ways in which tasks use it. */
export interface Captured {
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
  readonly closure: SourceClosure;
  readonly owner: Labelled;
}

const MOST_OBJECTS = 200_000;
const UNKNOWN_USE: Use = {
  assigned: false,
  changed: false,
  read: true,
  members: new Set(),
  isWhole: true,
};

/** The state that the functions of an action's stages can reach, as it is before any task runs. */
export class CapturedState {
  readonly code: Code;
  /** For each function, its variables in the order of its closure. */
  readonly variablesOf = new Map<object, Captured[]>();
  /** Those that tasks can change. */
  readonly variables = new Set<Captured>();
  readonly objects = new Map<object, ObjectState>();
  /** What is on `globalThis`, by name. */
  readonly globals = new Map<string, Captured>();
  /** Set where a function may change `process.env`. */
  environment: Captured | undefined;
  /** For a variable inside a library's wrapper, the user's variable that holds the wrapper. */
  readonly wrappers = new Map<Captured, Captured>();
  /** Maps and Sets at the top of a module that tasks fill, and that hold something already. */
  readonly filled = new Set<object>();
  /** Who can reach each broadcast. */
  readonly broadcasts = new Map<object, Labelled[]>();
  /** Whoever takes one from here reports its `this` to `addThis`. */
  readonly arrows: Arrow[] = [];
  readonly #survey: TestSurvey;
  readonly #numbers = new VariableNumbers();
  readonly #byKey = new Map<unknown, Captured>();
  readonly #reaches = new Map<Labelled, Reach>();
  readonly #starts = new Map<Labelled, [unknown, Link?][]>();

  constructor(survey: TestSurvey) {
    this.#survey = survey;
    this.code = new Code(survey.authors);
  }

  add(owner: Labelled, fn: object): void {
    if (typeof fn !== 'function' || !capturesNothing(fn) || isClass(fn)) this.#walk(owner, fn);
  }

  addThis({ owner, closure }: Arrow, self: unknown): void {
    const captured = this.#captured(self, 'this', self);
    this.#use(captured, owner, closure.syntax.self as Use);
    this.#walk(owner, self, { name: 'this', value: self, kind: 'bound' }, captured);
  }

  /** The first stage that Spark would refuse, and why. */
  refusal(): (Refusal & { readonly owner: Labelled }) | undefined {
    for (const [owner, first] of this.#reaches) {
      if (!first.refusal()) continue;
      this.#survey.widen(this.variablesOf.keys(), this.code);
      const reach = new Reach(this.#survey, this.code);
      for (const start of this.#starts.get(owner) ?? []) reach.add(...start);
      const refusal = reach.refusal();
      if (refusal) return { ...refusal, owner };
    }
    return undefined;
  }

  #walk(owner: Labelled, start: unknown, link?: Link, variable?: Captured): void {
    const reach = this.#reaches.get(owner) ?? new Reach(this.#survey, this.code);
    this.#reaches.set(owner, reach);
    this.#starts.set(owner, [...(this.#starts.get(owner) ?? []), [start, link]]);
    // The variable that messages blame for a change in each value. Parts that are no state have none.
    const blamed = new Map<unknown, Captured | undefined>([[start, variable]]);
    const blame = ({ value, from, link }: Reached): Captured | undefined => {
      if (blamed.has(value) || link?.kind === 'variable') return blamed.get(value);
      const holder = blamed.get(from?.value);
      return holder?.name === 'this' && link?.kind === 'field'
        ? { ...holder, name: `this.${link.name}` }
        : holder;
    };
    for (const reached of reach.add(start, link)) {
      const { value } = reached;
      if (!types.isProxy(value) && sharedKindOf(value) === 'broadcast')
        this.broadcasts.set(value, [...(this.broadcasts.get(value) ?? []), owner]);
      const holder = this.#isState(reached, reach) ? blame(reached) : undefined;
      blamed.set(value, holder);
      if (holder && this.objects.size < MOST_OBJECTS) this.#note(value, holder);
      const isFilled =
        (types.isMap(value) || types.isSet(value)) && (value as Set<unknown>).size > 0;
      if (
        holder &&
        isFilled &&
        reach.filledOnUse.has(reached.link?.name) &&
        this.#survey.has(value)
      )
        this.filled.add(value);
      if (typeof value !== 'function' || types.isProxy(value) || !this.#isState(reached, reach))
        continue;
      for (const [{ value: part }, captured] of this.#open(value, owner, holder))
        if (!blamed.has(part)) blamed.set(part, captured);
    }
  }

  /** Whether what tasks do to a value must be undone. A schema's caches and a connection's insides must not. */
  #isState({ value, inLibrary }: Reached, { routes }: Reach): boolean {
    if (types.isProxy(value)) return true;
    if (isOpaque(value) || isNamespace(value)) return false;
    if (typeof value === 'function') return !inLibrary && routes.of(value) !== 'library';
    if ('~standard' in value) return false;
    return (
      isPrototype(value) ||
      !whyUnshippable(value) ||
      (kindOf(value) === 'sealed' && this.code.isOpenInstance(value))
    );
  }

  #note(object: object, variable: Captured): void {
    if (!this.objects.has(object))
      this.objects.set(object, { object, parts: partsOf(object), variable });
  }

  /** Notes how a function uses its variables. Those of a library's wrapper go by the wrapper's name. */
  #open(fn: object, owner: Labelled, holder: Captured | undefined): [Link, Captured][] {
    const closure = this.code.closureOf(fn);
    const links = linksOf(fn, this.code).filter(({ kind }) => kind !== 'field' && kind !== 'code');
    if (closure.kind === 'native') return [];
    const isUsers = this.code.isUsers(fn);
    if (!this.variablesOf.has(fn)) {
      this.variablesOf.set(
        fn,
        closure.kind === 'bound'
          ? links.map((link) => this.#captured(link, String(link.name), link.value))
          : closure.variables.map((variable) =>
              this.#captured(
                this.#numbers.numberOf(variable, closure),
                variable.name,
                variable.value,
              ),
            ),
      );
    }
    const variables = this.variablesOf.get(fn) as Captured[];
    if (closure.kind === 'source' && isUsers) this.#openOwn(fn, closure, owner);
    return links.map((link, at) => {
      const { kind, name, value, variable, use = UNKNOWN_USE } = link;
      const captured =
        kind === 'global'
          ? this.#global(String(name))
          : variables[
              closure.kind === 'source' && variable ? closure.variables.indexOf(variable) : at
            ];
      if (kind === 'import') return [link, { ...captured, name: String(name) }];
      this.#use(captured, owner, kind === 'global' ? { ...use, assigned: false } : use);
      // Compiled CommonJS keeps its exported variables as fields.
      if (isNamespace(value) && use.changed) this.#note(value, captured);
      if (isUsers || closure.kind === 'bound' || !holder) return [link, captured];
      this.wrappers.set(captured, holder);
      return [link, holder];
    });
  }

  #openOwn(fn: object, closure: SourceClosure, owner: Labelled): void {
    if (closure.syntax.self) this.arrows.push({ fn, closure, owner });
    const use = closure.syntax.free.get('process');
    if (!use?.changed) return;
    this.environment ??= this.#captured(process.env, 'process.env', { ...process.env });
    this.#use(this.environment, owner, use);
  }

  #global(name: string): Captured {
    const captured = this.#captured(
      `global ${name}`,
      `globalThis.${name}`,
      (globalThis as Fields)[name],
    );
    this.globals.set(name, captured);
    return captured;
  }

  #use(captured: Captured, owner: Labelled, use: Use): void {
    this.variables.add(captured);
    captured.uses.set(owner, [...(captured.uses.get(owner) ?? []), use]);
  }

  #captured(key: unknown, name: string, value: unknown): Captured {
    if (!this.#byKey.has(key)) this.#byKey.set(key, { name, value, uses: new Map() });
    return this.#byKey.get(key) as Captured;
  }
}
