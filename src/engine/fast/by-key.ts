import { copy } from '../../values/copy.ts';
import { hashPartition } from '../../values/hash.ts';
import { KeyIndex } from '../../values/key-index.ts';
import type { Cursor } from '../operations/guards.ts';
import { isolated, pairCheck, type Sink } from './loop.ts';
import { NUMBERS, VALUES } from './spool.ts';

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

export const WATCH = 'if ((++seen$ & 31) === 0) watchHeap(32);';
export const kept = (value: string, ownsRows: boolean): string =>
  ownsRows ? value : isolated(value);

export abstract class ByKey implements KeyedShuffle {
  protected readonly table = new KeyIndex();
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
export interface Sorted {
  readonly values: readonly unknown[];
  readonly starts: Int32Array;
}

/** Rows' values in order of arrival, each with the number of its key. */
export class Arrivals {
  readonly #numbers: Int32Array[] = [];
  readonly #values: unknown[][] = [];

  /** `keyed` declares `key` and `value`. */
  take(
    table: KeyIndex,
    keyed: string,
    functions: Sink['functions'],
    ownsRows: boolean,
    run: (sink: Sink) => void,
  ): void {
    const state = { table, ...NUMBERS.state(), ...VALUES.state(), seen$: 0, copier$: undefined };
    run({
      code: `${WATCH} ${keyed} ${NUMBERS.append('table.keep(key)')} ${VALUES.append(kept('value', ownsRows))}`,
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

export const OF_PAIR = `${pairCheck('row')} const key = row[0], value = row[1];`;
