import { types } from 'node:util';
import { type Captured, CapturedState, type ObjectState } from '../closures/captured-state.ts';
import { partsOf, refill } from '../closures/parts.ts';
import type { TestSurvey } from '../closures/test-survey.ts';
import type { Labelled } from '../engine/origins/labels.ts';
import type { SharedValue } from '../engine/tasks/broadcast.ts';
import { formatValue } from '../values/format.ts';
import type { UserFunction } from '../values/kinds.ts';
import { ArrowWatch } from './arrow-watch.ts';
import { isUnchanged } from './broadcasts.ts';
import { zonelessFormatsIn } from './date-formats.ts';
import type { Evidence } from './hazards.ts';
import { TaskCopies } from './task-copies.ts';

/** A captured variable that a task changed. */
export interface Write {
  readonly owner: Labelled;
  readonly name: string;
}

export interface IsolationOptions {
  readonly survey: TestSurvey;
  /** Set where tasks share their state. It says which variables are the user's own, and must not change. */
  readonly sharing?: (variable: Captured) => boolean;
  readonly startsEmpty?: boolean;
  report(evidence: Evidence): void;
}

const originals = new WeakMap<UserFunction, UserFunction>();

/** The user's function, for one that stands in for it. */
export const originalOf = (fn: UserFunction): UserFunction => originals.get(fn) ?? fn;

/** Keeps the tasks of one run from changing what they capture, and notes that they tried. */
export class Isolation {
  readonly writes: Write[] = [];
  /** Whether any function has changed what it captures, or has code that might. */
  mayWrite = false;
  /** Whether tasks fill a collection that an earlier test may have left full. */
  hasFilledState = false;
  readonly zonelessFormats = new Set<Intl.DateTimeFormat>();
  readonly #emptied = new Map<object, unknown[]>();
  readonly #options: IsolationOptions;
  readonly #functions = new Map<Labelled, UserFunction[]>();
  readonly #unsettled: TaskCopies[] = [];
  #state: CapturedState;
  #copies: TaskCopies | undefined;
  #arrows: ArrowWatch | undefined;
  #broadcasts: Map<object, unknown> | undefined;

  constructor(options: IsolationOptions) {
    this.#options = options;
    this.#state = new CapturedState(options.survey);
  }

  /** A function that calls the task's copy of `fn`, and adds `fn` to the list. */
  stand(fn: UserFunction, list: UserFunction[]): UserFunction {
    list.push(fn);
    const standIn: UserFunction = (...args) => {
      this.#arrows?.tidy();
      return (this.#copies?.copyOf(fn) ?? fn)(...args);
    };
    originals.set(standIn, fn);
    return standIn;
  }

  own(owner: Labelled, functions: UserFunction[]): void {
    this.#functions.set(owner, functions);
  }

  /** Reads what the functions of these stages capture, as Spark does when an action starts. */
  capture(owners: readonly Labelled[]): void {
    const { sharing, survey } = this.#options;
    const state = new CapturedState(survey);
    for (const owner of owners)
      for (const fn of this.#functions.get(owner) ?? []) state.add(owner, fn);
    this.#state = state;
    this.#copies = new TaskCopies(state, (variable) => sharing !== undefined && !sharing(variable));
    this.#unsettled.push(this.#copies);
    this.#arrows?.end();
    this.#arrows = new ArrowWatch(state, () => this.#judge(state));
    this.#judge(state);
  }

  /** The check reads a source ahead of its tasks, but on a cluster a reader's functions run in those. */
  reading<Rows>(reader: Labelled, code: readonly object[], read: () => Rows): Rows {
    const state = new CapturedState(this.#options.survey);
    for (const part of code) state.add(reader, part);
    const copies = new TaskCopies(state, () => false);
    const rows = read();
    const { detail, fix } = state.refusal() ?? {};
    if (detail) this.#options.report({ kind: 'unshippable', culprit: reader, detail, fix });
    for (const { name, uses } of [...copies.escaped(), ...copies.reset()]) {
      // What the code looks up again is a cache.
      if ([...uses.values()].flat().some((use) => use.read)) continue;
      this.#options.report({
        kind: 'capturedWrite',
        culprit: reader,
        detail: `The variable is \`${name}\`.`,
      });
    }
    return rows;
  }

  #empty(state: CapturedState): void {
    this.hasFilledState ||= state.filled.size > 0;
    for (const object of this.#options.startsEmpty ? state.filled : []) {
      if (this.#emptied.has(object)) continue;
      this.#emptied.set(object, partsOf(object));
      refill(object, []);
      state.objects.set(object, { ...(state.objects.get(object) as ObjectState), parts: [] });
    }
  }

  #judge(state: CapturedState): void {
    this.#empty(state);
    for (const format of zonelessFormatsIn(state)) this.zonelessFormats.add(format);
    const isChanged = (variable: Captured): boolean => writerOf(variable) !== undefined;
    this.mayWrite ||= [...state.variables].some(isChanged);
    // Such a pattern remembers its last match, though a task may happen to leave it as it was.
    this.mayWrite ||= [...state.objects.keys()].some(
      (object) => types.isRegExp(object) && (object.global || object.sticky),
    );
    const refusal = state.refusal();
    if (!refusal) return;
    const { owner: culprit, detail, fix } = refusal;
    this.#options.report({ kind: 'unshippable', culprit, detail, fix });
  }

  afterTask(broadcasts: Map<object, unknown> | undefined): void {
    if (this.#options.sharing) return;
    for (const variable of this.#copies?.reset() ?? []) this.#noteWrite(variable);
    this.#broadcasts = broadcasts;
  }

  /** The tasks of an action share their copies of broadcasts, so those are looked at once. */
  afterTasks(): void {
    for (const variable of (!this.#options.sharing && this.#copies?.escaped()) || []) {
      this.#options.report({
        kind: 'capturedWrite',
        culprit: writerOf(variable) as Labelled,
        detail: `The variable is \`${variable.name}\`.`,
      });
    }
    for (const [broadcast, value] of this.#broadcasts ?? []) {
      const { original } = broadcast as SharedValue<unknown>;
      const owners = this.#state.broadcasts.get(broadcast);
      if (!owners || isUnchanged(value, original)) continue;
      this.mayWrite = true;
      const variable = [...this.#state.variables].find((captured) => captured.value === broadcast);
      const detail = `The broadcast value ${formatValue(original)} became ${formatValue(value)}.`;
      this.#options.report({
        kind: 'sharedObject',
        culprit: (variable && writerOf(variable)) ?? owners[0],
        detail,
      });
    }
  }

  /** Leaves the user's objects as they were. */
  end(): void {
    this.#arrows?.end();
    for (const copies of this.#options.sharing ? this.#unsettled.reverse() : []) copies.reset();
    for (const [object, parts] of this.#emptied) refill(object, parts);
  }

  #noteWrite(variable: Captured): void {
    const owner = writerOf(variable) ?? [...variable.uses.keys()][0];
    const { name, value } = variable;
    this.writes.push({ owner, name });
    this.mayWrite = true;
    const uses = [...variable.uses.values()].flat();
    // A number or string that a foreach assigns can only be meant for the driver.
    const isForDriver =
      owner.origin.method.startsWith('foreach') &&
      (typeof value === 'number' || typeof value === 'string');
    if (uses.some(({ read }) => read) && !isForDriver) return;
    this.#options.report({
      kind: 'capturedWrite',
      culprit: owner,
      detail: `The variable is \`${name}\`.`,
    });
  }
}

function writerOf({ uses }: Captured): Labelled | undefined {
  return [...uses].find(([, all]) => all.some(({ changed }) => changed))?.[0];
}
