import { shared } from '../../support/shared.ts';
import { copy } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { assertOnDriver, currentTask, SHARED_KIND, type SharedKind } from './scope.ts';

/** How to add up values that are not numbers. */
export interface AccumulatorParam<T> {
  /** An empty value, or a function that makes one from the initial value. */
  zero: T | ((initial: T) => T);
  /** Adds `term` to `total` and returns the sum. It may change `total`. */
  addInPlace(total: T, term: T): T;
}

/** A total that tasks add to and the driver reads. */
export interface Accumulator<T> {
  /** The total from the tasks that have succeeded. Only the driver may read or set it. */
  value: T;
  add(term: T): void;
}

const made = shared('accumulators', () => ({ count: 0 }));

export function accumulatorsMade(): number {
  return made.count;
}

export class SharedTotal<T> implements Accumulator<T> {
  readonly id: number = made.count++;
  #value: T;
  readonly initial: T;
  readonly param: AccumulatorParam<T> | undefined;
  readonly #onMerge: ((update: T) => void) | undefined;

  constructor(initial: T, param?: AccumulatorParam<T>, onMerge?: (update: T) => void) {
    const usable = param
      ? typeof param.addInPlace === 'function' && 'zero' in param
      : typeof initial === 'number' || typeof initial === 'bigint';
    if (!usable) {
      throw new TypeError(
        `An accumulator of ${formatValue(initial)} needs a second argument: { zero, addInPlace }.`,
      );
    }
    this.#value = copy(initial);
    this.initial = copy(initial);
    this.param = param;
    this.#onMerge = onMerge;
  }

  get [SHARED_KIND](): SharedKind {
    return 'accumulator';
  }

  get value(): T {
    assertOnDriver(
      'An accumulator was read',
      'Tasks may only add to it; read it after the action.',
    );
    return this.#value;
  }

  set value(value: T) {
    assertOnDriver('An accumulator was set', 'Tasks may only add to it.');
    this.#value = value;
  }

  add(term: T): void {
    const task = currentTask();
    if (!task) {
      this.merge(term);
      return;
    }
    task.additions = (task.additions ?? 0) + 1;
    task.updates ??= new Map();
    let update = task.updates.get(this);
    if (!update) {
      update = { value: this.#zero() };
      task.updates.set(this, update);
    }
    update.value = this.#plus(update.value as T, term);
  }

  merge(update: unknown): void {
    this.#value = this.#plus(this.#value, update as T);
    this.#onMerge?.(update as T);
  }

  sumOf(terms: readonly T[]): T {
    return terms.reduce((total, term) => this.#plus(total, term), this.#zero());
  }

  toString(): string {
    return String(this.value);
  }

  #zero(): T {
    if (!this.param) return (typeof this.initial === 'bigint' ? 0n : 0) as T;
    const { zero } = this.param;
    return copy(
      typeof zero === 'function' ? (zero as (initial: T) => T)(copy(this.initial)) : zero,
    );
  }

  #plus(total: T, term: T): T {
    if (this.param) {
      const sum = this.param.addInPlace(total, term);
      if (sum === undefined) throw new TypeError('addInPlace must return the sum.');
      return sum;
    }
    if (typeof term !== typeof total) {
      throw new TypeError(`Cannot add ${formatValue(term)} to a total that is a ${typeof total}.`);
    }
    return ((total as number) + (term as number)) as T;
  }
}
