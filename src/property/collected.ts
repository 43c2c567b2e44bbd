import type { PlanNode } from '../engine/plan/nodes.ts';
import { copyRows } from '../values/copy.ts';
import { identityOf } from '../values/key-text.ts';

interface Collection {
  readonly node: PlanNode;
  readonly rows: readonly unknown[];
  readonly copies: readonly unknown[];
}

/** Tells an array that `collect()` gave from one that the user's code has since put in an order. */
export class CollectedArrays {
  readonly #arrays = new Map<unknown, Collection>();

  note(array: unknown[], node: PlanNode): void {
    this.#arrays.set(array, { node, rows: array.slice(), copies: copyRows(array) });
    // A sort that happens to move nothing still shows that order matters.
    for (const name of ['sort', 'reverse'] as const) {
      const value = (...args: []): unknown[] => {
        this.#arrays.delete(array);
        return Array.prototype[name].apply(array, args);
      };
      Object.defineProperty(array, name, { value, configurable: true, writable: true });
    }
  }

  originOf(value: unknown): { node: PlanNode; isUntouched: boolean } | undefined {
    const known = this.#arrays.get(value);
    if (!known) return undefined;
    const { node, rows, copies } = known;
    const array = value as unknown[];
    if (array.length !== rows.length || array.some((row, at) => !Object.is(row, rows[at])))
      return undefined;
    return {
      node,
      isUntouched: array.every((row, at) => identityOf(row) === identityOf(copies[at])),
    };
  }
}
