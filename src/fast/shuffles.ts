import type { Block } from '../operations/blocks.ts';
import type {
  CombineOperation,
  JoinOperation,
  ShuffleOperation,
  SortOperation,
} from '../operations/definitions.ts';
import { type Cursor, settled } from '../operations/guards.ts';
import { watchHeap } from '../operations/heap.ts';
import { copy } from '../values/copy.ts';
import { hashPartition } from '../values/hash.ts';
import { KeyTable } from './key-table.ts';
import { isolated, pairCheck, promiseCheck, type Sink } from './loop.ts';

// Shuffles by key with one table for all partitions, so that each row's key is looked up once.
// Keys are numbered in order of arrival, which is also their order within each output partition.

export interface KeyedShuffle {
  /** Takes one input partition: `run` feeds its rows to the sink that it is given. */
  write(side: number, ownsRows: boolean, run: (sink: Sink) => void, cursor: Cursor): void;
  /** `copies` is set where the partition may be read again. */
  read(partition: number, copies: boolean): Iterable<unknown>;
  /** Whether no two rows hold the same object. */
  sharesNothing(): boolean;
}

const WATCH = 'if ((++seen$ & 31) === 0) watchHeap(32);';
const kept = (value: string, ownsRows: boolean): string => (ownsRows ? value : isolated(value));

abstract class ByKey implements KeyedShuffle {
  protected readonly table = new KeyTable();
  readonly #count: number;
  #members: (number[] | undefined)[] | undefined;

  constructor(count: number) {
    this.#count = count;
  }

  abstract write(side: number, ownsRows: boolean, run: (sink: Sink) => void, cursor: Cursor): void;
  abstract read(partition: number, copies: boolean): Iterable<unknown>;
  abstract sharesNothing(): boolean;

  /** The numbers of a partition's keys. */
  protected keysIn(partition: number): readonly number[] {
    if (!this.#members) {
      const { keys } = this.table;
      const members = new Array<number[] | undefined>(this.#count);
      for (let number = 0; number < keys.length; number++) {
        const home = hashPartition(keys[number], this.#count);
        if (!members[home]?.push(number)) members[home] = [number];
      }
      this.#members = members;
    }
    return this.#members[partition] ?? [];
  }

  protected pairs(partition: number, values: readonly unknown[], copies: boolean): unknown[] {
    const { keys } = this.table;
    return this.keysIn(partition).map((at) =>
      copies ? [copy(keys[at]), copy(values[at])] : [keys[at], values[at]],
    );
  }
}

class Grouping extends ByKey {
  readonly #operation: ShuffleOperation;
  readonly #groups: unknown[][] = [];

  constructor(operation: ShuffleOperation, count: number) {
    super(count);
    this.#operation = operation;
  }

  write(_: number, ownsRows: boolean, run: (sink: Sink) => void): void {
    const operation = this.#operation;
    const keyed =
      operation.op === 'groupBy'
        ? `const key = g0(row); ${promiseCheck('key')} const value = row;`
        : `${pairCheck('row')} const key = row[0], value = row[1];`;
    run({
      code: `${WATCH} ${keyed} const at = table.add(key), member = ${kept('value', ownsRows)};
        if (at < groups.length) groups[at].push(member); else groups.push([member]);`,
      functions: operation.op === 'groupBy' ? [operation.fn] : [],
      state: { table: this.table, groups: this.#groups, seen$: 0, copier$: undefined },
    });
  }

  read(partition: number, copies: boolean): unknown[] {
    return this.pairs(partition, this.#groups, copies);
  }

  sharesNothing(): boolean {
    return true;
  }
}

class Combining extends ByKey {
  readonly #operation: CombineOperation;
  readonly #totals: unknown[] = [];
  /** For each key, its place among the partial totals of the current input partition, or -1. */
  readonly #places: number[] = [];

  constructor(operation: CombineOperation, count: number) {
    super(count);
    this.#operation = operation;
  }

  write(_: number, __: boolean, run: (sink: Sink) => void, cursor: Cursor): void {
    const { zero, create, mergeValue, mergeCombiners } = this.#operation;
    const numbers: number[] = [];
    const partials: unknown[] = [];
    const start = zero ? 'g0(copy(zero), row[1])' : create ? 'g1(row[1])' : 'row[1]';
    run({
      code: `${WATCH} ${pairCheck('row')} const at = table.add(row[0]);
        if (at === places.length) places.push(-1);
        const place = places[at];
        if (place >= 0) { const sum = g0(partials[place], row[1]); ${promiseCheck('sum')} partials[place] = sum; }
        else { const first = ${start}; ${zero || create ? promiseCheck('first') : ''} places[at] = numbers.push(at) - 1; partials.push(first); }`,
      functions: create ? [mergeValue, create] : [mergeValue],
      state: {
        table: this.table,
        places: this.#places,
        numbers,
        partials,
        zero: zero?.value,
        seen$: 0,
      },
    });
    const totals = this.#totals;
    const copies = partials.map((partial) => copy(partial));
    for (let place = 0; place < numbers.length; place++) {
      const at = numbers[place];
      this.#places[at] = -1;
      watchHeap();
      try {
        totals[at] =
          at < totals.length ? settled(mergeCombiners(totals[at], copies[place])) : copies[place];
      } catch (error) {
        cursor.row = [this.table.keys[at], copies[place]];
        throw error;
      }
    }
  }

  read(partition: number, copies: boolean): unknown[] {
    return this.pairs(partition, this.#totals, copies);
  }

  sharesNothing(): boolean {
    return false;
  }
}

/** One side of a join: its values in order of arrival, and the number of each one's key. */
class Side {
  readonly values: unknown[] = [];
  readonly numbers: number[] = [];
  /** Chains through the values of each key. -1 ends a chain. */
  first = new Int32Array(0);
  next = new Int32Array(0);
  hasRepeats = false;

  link(keyCount: number): void {
    const { numbers } = this;
    const [first, next] = [new Int32Array(keyCount).fill(-1), new Int32Array(numbers.length)];
    for (let at = numbers.length - 1; at >= 0; at--) {
      next[at] = first[numbers[at]];
      if (next[at] >= 0) this.hasRepeats = true;
      first[numbers[at]] = at;
    }
    Object.assign(this, { first, next });
  }
}

const JOINED_AT_ONCE = 2 ** 17;

class Joining extends ByKey {
  readonly #join: JoinOperation;
  readonly #sides = [new Side(), new Side()];
  #sharesNothing: boolean | undefined;

  constructor(join: JoinOperation, count: number) {
    super(count);
    this.#join = join;
  }

  write(side: number, ownsRows: boolean, run: (sink: Sink) => void): void {
    const { values, numbers } = this.#sides[side];
    run({
      code: `${WATCH} ${pairCheck('row')} numbers.push(table.add(row[0])); const value = row[1]; values.push(${kept('value', ownsRows)});`,
      functions: [],
      state: { table: this.table, values, numbers, seen$: 0, copier$: undefined },
    });
  }

  sharesNothing(): boolean {
    if (this.#sharesNothing === undefined) {
      for (const side of this.#sides) side.link(this.table.keys.length);
      const isShared = (side: Side, other: Side): boolean =>
        other.hasRepeats && side.values.some((value) => typeof value === 'object');
      const [left, right] = this.#sides;
      this.#sharesNothing = !isShared(left, right) && !isShared(right, left);
    }
    return this.#sharesNothing;
  }

  read(partition: number, copies: boolean): Iterable<unknown> {
    this.sharesNothing();
    const batches = this.#batches(this.keysIn(partition), copies);
    const first = batches.next().value as unknown[];
    return first.length < JOINED_AT_ONCE ? first : allRows(first, batches);
  }

  /** A join's output may be far larger than its input, so it is made a batch at a time. */
  *#batches(numbers: readonly number[], copies: boolean): Generator<unknown[]> {
    const { keepsLeft, keepsRight } = this.#join;
    const { keys } = this.table;
    const [left, right] = this.#sides;
    // As on the plain path, the rows of one key share their values, copied or not.
    const rightCopies = new Map<number, unknown>();
    let rows: unknown[] = [];
    for (const at of numbers) {
      if ((left.first[at] < 0 && !keepsRight) || (right.first[at] < 0 && !keepsLeft)) continue;
      if (rightCopies.size > 0) rightCopies.clear();
      let l = left.first[at];
      do {
        const leftValue = l < 0 ? null : copies ? copy(left.values[l]) : left.values[l];
        let r = right.first[at];
        do {
          let rightValue = r < 0 ? null : right.values[r];
          if (copies && typeof rightValue === 'object') {
            if (!rightCopies.has(r)) rightCopies.set(r, copy(rightValue));
            rightValue = rightCopies.get(r);
          }
          if (rows.push([copy(keys[at]), [leftValue, rightValue]]) === JOINED_AT_ONCE) {
            yield rows;
            rows = [];
          }
          r = r < 0 ? r : right.next[r];
        } while (r >= 0);
        l = l < 0 ? l : left.next[l];
      } while (l >= 0);
    }
    yield rows;
  }
}

function* allRows(first: readonly unknown[], rest: Iterable<unknown[]>): Iterable<unknown> {
  yield* first;
  for (const rows of rest) yield* rows;
}

/** The fast form of a shuffle into `count` partitions by hash, if it has one. */
export function keyedShuffle(operation: ShuffleOperation, count: number): KeyedShuffle | undefined {
  if (operation.op === 'combine') return new Combining(operation, count);
  if (operation.op === 'join') return new Joining(operation, count);
  return operation.op === 'groupByKey' || operation.op === 'groupBy'
    ? new Grouping(operation, count)
    : undefined;
}

/** Fills a block as `writeBlock` does for a sort. */
export function sinkForSort({ op, fn }: SortOperation, block: Block, ownsRows: boolean): Sink {
  const subject =
    op === 'sortBy' ? 'const subject = row;' : `${pairCheck('row')} const subject = row[0];`;
  return {
    code: `${WATCH} ${subject} const key = ${fn ? `g0(subject); ${promiseCheck('key')}` : 'subject;'}
      keys.push(typeof key === 'object' ? copy(key) : key); values.push(${kept('row', ownsRows)});`,
    functions: fn ? [fn] : [],
    state: { ...block, seen$: 0, copier$: undefined },
  };
}
