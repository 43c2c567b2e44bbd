import { types } from 'node:util';
import { Code } from '../closures/code.ts';
import { Reach } from '../closures/reach.ts';
import type { Survey } from '../closures/survey.ts';
import type { SharedValue } from '../engine/tasks/broadcast.ts';
import { sharedKindOf } from '../engine/tasks/scope.ts';
import { stepsIn } from '../values/anatomy.ts';
import { constructorOf } from '../values/classes.ts';
import { copy, isCopyable } from '../values/copy.ts';
import { classOf, isObject } from '../values/kinds.ts';
import { sourceOf } from '../values/weak-stores.ts';

// A class goes by its prototype here. One that a module made is the same in every run, and one that
// the job or a task made is not. Of those, Spark knows the ones that the driver sends to tasks.

/** What two classes share if the same code made them. */
function codeOf(prototype: object): string {
  const type = constructorOf(prototype);
  return type ? sourceOf(type) : Reflect.ownKeys(prototype).map(String).join();
}

/** The classes that some values lead to, as Spark would send them. */
export function classesReachedFrom(roots: Iterable<unknown>, survey: Survey): Set<object> {
  const reach = new Reach(survey, new Code(survey.authors));
  const found = new Set<object>();
  const pending = [...roots];
  for (const root of pending)
    for (const { value } of reach.add(root)) {
      if (types.isProxy(value)) continue;
      if (sharedKindOf(value) === 'broadcast')
        pending.push((value as SharedValue<unknown>).original);
      const prototype =
        typeof value === 'function' ? value.prototype : Object.getPrototypeOf(value);
      if (isObject(prototype)) found.add(prototype);
    }
  return found;
}

/** The classes of the rows in all runs of one program. */
export class RowClasses {
  readonly #lasting = new WeakSet<object>();
  /** By their code, the classes that only one run has had, each with that run, oldest first. */
  readonly #fleeting = new Map<string, Map<object, object>>();
  /** Code that made several classes for one driver, which the job may well tell apart. */
  readonly #factories = new Set<string>();
  #hasRemade = false;

  /** Notes that a run has a class, and says whether it is `remade`. */
  meet(prototype: object, run: object): boolean {
    if (this.#lasting.has(prototype)) return false;
    const code = codeOf(prototype);
    const runs = this.#fleeting.get(code) ?? new Map<object, object>();
    if ((runs.get(prototype) ?? run) !== run) {
      runs.delete(prototype);
      this.#lasting.add(prototype);
      return false;
    }
    this.#fleeting.set(code, runs.set(prototype, run));
    const isRemade = this.isRemade(prototype);
    this.#hasRemade ||= isRemade;
    return isRemade;
  }

  /** Whether an earlier run had another class from the same code, which no later run has had. */
  isRemade(prototype: object): boolean {
    const runs = this.#fleeting.get(codeOf(prototype));
    return !!runs?.has(prototype) && runs.values().next().value !== runs.get(prototype);
  }

  noteDrivers(prototypes: ReadonlySet<object>): void {
    const seen = new Set<string>();
    for (const code of [...prototypes].map(codeOf))
      (seen.has(code) ? this.#factories : seen).add(code);
  }

  /** Copies in which each class that is made for every run is one class. Nothing, if there is none. */
  unified<Values>(values: Values): Values | undefined {
    if (!this.#hasRemade) return undefined;
    const result = copy(values);
    const parts = new Set<unknown>([result]);
    for (const value of parts) {
      if (!isObject(value) || !isCopyable(value)) continue;
      for (const [, part] of stepsIn(value)) if (isObject(part)) parts.add(part);
      if (!classOf(value).hasCode) continue;
      const prototype = Object.getPrototypeOf(value);
      const code = codeOf(prototype);
      const runs = this.#fleeting.get(code);
      if (runs?.has(prototype) && !this.#factories.has(code))
        Reflect.setPrototypeOf(value, runs.keys().next().value as object);
    }
    return result;
  }
}
