import { concatAll } from '../../support/lists.ts';
import { copy } from '../../values/copy.ts';
import type { Block } from '../operations/blocks.ts';
import type {
  CombineOperation,
  ShuffleOperation,
  SortOperation,
} from '../operations/definitions.ts';
import { type Cursor, settled } from '../operations/guards.ts';
import { watchHeap } from '../operations/heap.ts';
import { freshZero } from '../operations/zero.ts';
import { Arrivals, ByKey, type KeyedShuffle, kept, OF_PAIR, type Sorted, WATCH } from './by-key.ts';
import { Joining } from './join.ts';
import { pairCheck, promiseCheck, type Sink } from './loop.ts';
import { KEYS, VALUES } from './spool.ts';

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
    const start = zero
      ? 'g0(freshZero(zero, zero.value), row[1])'
      : create
        ? 'g1(row[1])'
        : 'row[1]';
    run({
      code: `${WATCH} ${pairCheck('row')} const at = table.keep(row[0]);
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
        zero,
        freshZero,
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
