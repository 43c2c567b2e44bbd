import type { Block } from '../operations/blocks.ts';
import type {
  CombineOperation,
  JoinOperation,
  ShuffleOperation,
  SortOperation,
} from '../operations/definitions.ts';
import { type Cursor, settled } from '../operations/guards.ts';
import { watchHeap } from '../operations/heap.ts';
import { concatAll } from '../support/lists.ts';
import { copy } from '../values/copy.ts';
import { hashPartition } from '../values/hash.ts';
import { KeyTable } from './key-table.ts';
import { isolated, pairCheck, promiseCheck, type Sink } from './loop.ts';
import { KEYS, NUMBERS, VALUES } from './spool.ts';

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

  protected pairs(
    partition: number,
    valueAt: (number: number) => unknown,
    copies: boolean,
  ): unknown[] {
    const { keys } = this.table;
    return this.keysIn(partition).map((at) =>
      copies ? [copy(keys[at]), copy(valueAt(at))] : [keys[at], valueAt(at)],
    );
  }
}

/** The values of key n are those from `starts[n]` up to `starts[n + 1]`, in order of arrival. */
interface Sorted {
  readonly values: readonly unknown[];
  readonly starts: Int32Array;
}

/** Rows' values in order of arrival, each with the number of its key. */
class Arrivals {
  readonly #numbers: Int32Array[] = [];
  readonly #values: unknown[][] = [];

  /** `keyed` declares `key` and `value`. */
  take(
    table: KeyTable,
    keyed: string,
    functions: Sink['functions'],
    ownsRows: boolean,
    run: (sink: Sink) => void,
  ): void {
    const state = { table, ...NUMBERS.state(), ...VALUES.state(), seen$: 0, copier$: undefined };
    run({
      code: `${WATCH} ${keyed} ${NUMBERS.append('table.add(key)')} ${VALUES.append(kept('value', ownsRows))}`,
      functions,
      state,
    });
    for (const chunk of NUMBERS.chunksIn<Int32Array>(state)) this.#numbers.push(chunk);
    for (const chunk of VALUES.chunksIn(state)) this.#values.push(chunk);
  }

  /** A counting sort, after which the arrivals are let go. */
  sortByKey(keyCount: number): Sorted {
    const starts = new Int32Array(keyCount + 1);
    for (const chunk of this.#numbers)
      for (let at = 0; at < chunk.length; at++) starts[chunk[at]]++;
    for (let number = 1; number <= keyCount; number++) starts[number] += starts[number - 1];
    const values = new Array<unknown>(starts[keyCount]);
    for (let chunk = this.#numbers.pop(); chunk; chunk = this.#numbers.pop()) {
      const arrived = this.#values.pop() as unknown[];
      for (let at = chunk.length - 1; at >= 0; at--) values[--starts[chunk[at]]] = arrived[at];
    }
    return { values, starts };
  }
}

const OF_PAIR = `${pairCheck('row')} const key = row[0], value = row[1];`;

class Grouping extends ByKey {
  readonly #operation: ShuffleOperation;
  readonly #arrivals = new Arrivals();
  #sorted: Sorted | undefined;

  constructor(operation: ShuffleOperation, count: number) {
    super(count);
    this.#operation = operation;
  }

  write(_: number, ownsRows: boolean, run: (sink: Sink) => void): void {
    const operation = this.#operation;
    if (operation.op !== 'groupBy') this.#arrivals.take(this.table, OF_PAIR, [], ownsRows, run);
    else
      this.#arrivals.take(
        this.table,
        `const key = g0(row), value = row; ${promiseCheck('key')}`,
        [operation.fn],
        ownsRows,
        run,
      );
  }

  read(partition: number, copies: boolean): unknown[] {
    this.#sorted ??= this.#arrivals.sortByKey(this.table.keys.length);
    const { values, starts } = this.#sorted;
    return this.pairs(partition, (at) => values.slice(starts[at], starts[at + 1]), copies);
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
    return this.pairs(partition, (at) => this.#totals[at], copies);
  }

  sharesNothing(): boolean {
    return false;
  }
}

const JOINED_AT_ONCE = 2 ** 17;

class Joining extends ByKey {
  readonly #join: JoinOperation;
  readonly #arrivals = [new Arrivals(), new Arrivals()];
  #sorted: Sorted[] | undefined;

  constructor(join: JoinOperation, count: number) {
    super(count);
    this.#join = join;
  }

  write(side: number, ownsRows: boolean, run: (sink: Sink) => void): void {
    this.#arrivals[side].take(this.table, OF_PAIR, [], ownsRows, run);
  }

  get #sides(): Sorted[] {
    this.#sorted ??= this.#arrivals.map((arrivals) => arrivals.sortByKey(this.table.keys.length));
    return this.#sorted;
  }

  sharesNothing(): boolean {
    const hasRepeats = ({ starts }: Sorted): boolean =>
      starts.some((start, at) => starts[at + 1] > start + 1);
    const isShared = (side: Sorted, other: Sorted): boolean =>
      side.values.some((value) => typeof value === 'object') && hasRepeats(other);
    const [left, right] = this.#sides;
    return !isShared(left, right) && !isShared(right, left);
  }

  read(partition: number, copies: boolean): Iterable<unknown> {
    const batches = this.#batches(this.keysIn(partition), copies);
    const first = batches.next().value as unknown[];
    return first.length < JOINED_AT_ONCE ? first : allRows(first, batches);
  }

  /** A join's output may be far larger than its input, so it is made a batch at a time. */
  *#batches(numbers: readonly number[], copies: boolean): Generator<unknown[]> {
    const { keepsLeft, keepsRight } = this.#join;
    const { keys } = this.table;
    const [left, right] = this.#sides;
    let rows: unknown[] = [];
    for (const at of numbers) {
      const [leftStart, rightStart] = [left.starts[at], right.starts[at]];
      const [lefts, rights] = [left.starts[at + 1] - leftStart, right.starts[at + 1] - rightStart];
      if ((lefts === 0 && !keepsRight) || (rights === 0 && !keepsLeft)) continue;
      // As on the plain path, the rows of one key share their values, copied or not.
      const rightCopies = copies
        ? copy(right.values.slice(rightStart, rightStart + rights))
        : undefined;
      for (let l = 0; l < (lefts || 1); l++) {
        const leftValue =
          lefts === 0
            ? null
            : copies
              ? copy(left.values[leftStart + l])
              : left.values[leftStart + l];
        for (let r = 0; r < (rights || 1); r++) {
          const rightValue =
            rights === 0 ? null : rightCopies ? rightCopies[r] : right.values[rightStart + r];
          if (rows.push([copy(keys[at]), [leftValue, rightValue]]) < JOINED_AT_ONCE) continue;
          yield rows;
          rows = [];
        }
      }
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

/** Makes the block that `writeBlock` makes for a sort. */
export function writeSortBlock(
  { op, fn }: SortOperation,
  ownsRows: boolean,
  run: (sink: Sink) => void,
): Block {
  const subject =
    op === 'sortBy' ? 'const subject = row;' : `${pairCheck('row')} const subject = row[0];`;
  const state = { ...KEYS.state(), ...VALUES.state(), seen$: 0, copier$: undefined };
  const code = `${WATCH} ${subject} const key = ${fn ? `g0(subject); ${promiseCheck('key')}` : 'subject;'}
    ${KEYS.append(`typeof key === 'object' ? copy(key) : key`)} ${VALUES.append(kept('row', ownsRows))}`;
  run({ code, functions: fn ? [fn] : [], state });
  return { keys: concatAll(KEYS.chunksIn(state)), values: concatAll(VALUES.chunksIn(state)) };
}
