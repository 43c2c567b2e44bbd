import { copy } from '../../values/copy.ts';
import { SHOWN } from '../../values/shown.ts';
import { assertOnDriver, currentTask, SHARED_KIND, type SharedKind } from './scope.ts';

/** A read-only value that a cluster sends to each machine once. */
export interface Broadcast<T> {
  /** A copy of the value as it was when it was broadcast. */
  readonly value: T;
  /** Frees the copies that tasks hold. The broadcast still works. */
  unpersist(blocking?: boolean): void;
  /** Frees the value for good. Any later use is an error. */
  destroy(blocking?: boolean): void;
}

export class SharedValue<T> implements Broadcast<T> {
  private [SHOWN]: { readonly value: T } | undefined;
  readonly #driverCopy = new Map<object, unknown>();

  constructor(value: T) {
    this[SHOWN] = { value: copy(value) };
  }

  /** One that takes over a value which nothing else will change, without copying it. */
  static holding<T>(value: T): SharedValue<T> {
    const broadcast = new SharedValue(undefined as T);
    broadcast[SHOWN] = { value };
    return broadcast;
  }

  /** The value that no task or driver code has had a chance to change. */
  get original(): T {
    if (!this[SHOWN]) throw new Error('This broadcast was used after destroy().');
    return this[SHOWN].value;
  }

  get [SHARED_KIND](): SharedKind {
    return 'broadcast';
  }

  get value(): T {
    const { original } = this;
    const copies = currentTask()?.broadcasts ?? this.#driverCopy;
    if (!copies.has(this)) copies.set(this, copy(original));
    return copies.get(this) as T;
  }

  unpersist(): void {
    assertOnDriver('A broadcast was unpersisted', 'Tasks may only read its value.');
    this.#driverCopy.clear();
  }

  destroy(): void {
    assertOnDriver('A broadcast was destroyed', 'Tasks may only read its value.');
    this.#driverCopy.clear();
    this[SHOWN] = undefined;
  }
}
