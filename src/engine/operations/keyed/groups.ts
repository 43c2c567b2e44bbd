import { Batched } from '../../../support/batched.ts';
import { keepSpecimen } from '../../../support/specimens.ts';
import { copy, copyRows, duplicator } from '../../../values/copy.ts';
import { KeyIndex } from '../../../values/key-index.ts';
import type { Block } from '../blocks.ts';
import type { ShuffleOperation } from '../definitions.ts';
import { watchHeap } from '../heap.ts';
import type { Intake } from '../intake.ts';
import { Arrivals, type Sorted } from './arrivals.ts';
import { type DuplicatorFor, joinedBatches } from './join.ts';
import type { Keyed } from './keyed.ts';

function membersOf({ values, starts }: Sorted, at: number, copies = false): unknown[] {
  const members = values.slice(starts[at], starts[at + 1]);
  return copies ? copyRows(members) : members;
}

/** All the values of each key, side by side. */
export class Groups implements Keyed {
  readonly index = new KeyIndex();
  readonly #operation: ShuffleOperation;
  readonly #arrivals: Arrivals[] = [];
  #sorted: Sorted[] | undefined;

  constructor(operation: ShuffleOperation, sides: number) {
    this.#operation = operation;
    while (this.#arrivals.length < sides) this.#arrivals.push(new Arrivals());
  }

  intake(side: number): Intake {
    const [operation, { index }, taker] = [this.#operation, this, this.#arrivals[side]];
    return operation.op === 'groupBy'
      ? { key: 'row', keyFn: operation.fn, value: 'row', index, taker }
      : { key: 'first', value: 'second', index, taker };
  }

  get #sides(): Sorted[] {
    this.#sorted ??= this.#arrivals.map((arrivals) => arrivals.sortByKey(this.index.keys.length));
    return this.#sorted;
  }

  toBlock(): Block {
    const { keys } = this.index;
    return { keys, values: keys.map((_, at) => membersOf(this.#sides[0], at)) };
  }

  addBlock(side: number, { keys, values }: Block): void {
    for (let at = 0; at < keys.length; at++) {
      watchHeap();
      const number = this.index.add(keys[at]);
      for (const member of values[at] as unknown[]) this.#arrivals[side].take(number, member);
    }
  }

  rowsOf(numbers: readonly number[], copies: boolean, apart?: DuplicatorFor): Iterable<unknown> {
    const [operation, { keys }, sides] = [this.#operation, this.index, this.#sides];
    const keyAt = (at: number): unknown => (copies ? copy(keys[at]) : keys[at]);
    switch (operation.op) {
      case 'join':
        return new Batched(joinedBatches(operation, keys, sides, numbers, copies, apart));
      case 'subtractByKey':
        return this.#onlyOnLeft(numbers, copies);
      case 'cogroup':
        return numbers.map((at) => [keyAt(at), sides.map((side) => membersOf(side, at, copies))]);
      default:
        return numbers.map((at) => [keyAt(at), membersOf(sides[0], at, copies)]);
    }
  }

  #onlyOnLeft(numbers: readonly number[], copies: boolean): unknown[] {
    const [{ values, starts }, right] = this.#sides;
    const rows: unknown[] = [];
    for (const at of numbers) {
      if (right.starts[at] < right.starts[at + 1]) continue;
      const key = duplicator(this.index.keys[at]);
      for (let next = starts[at]; next < starts[at + 1]; next++)
        rows.push([key(), copies ? copy(values[next]) : values[next]]);
    }
    return rows;
  }

  sharedSides(): boolean[] {
    const [left, right] = this.#sides;
    const isShared = ({ values, starts }: Sorted, other: Sorted): boolean => {
      for (let at = 0; at + 1 < starts.length; at++) {
        if (other.starts[at + 1] - other.starts[at] < 2) continue;
        for (let next = starts[at]; next < starts[at + 1]; next++)
          if (typeof values[next] === 'object') return true;
      }
      return false;
    };
    return [isShared(left, right), isShared(right, left)];
  }
}

keepSpecimen(new Groups({ op: 'groupByKey' }, 1));
