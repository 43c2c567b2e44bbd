import { copy } from '../../values/copy.ts';
import type { JoinOperation } from '../operations/definitions.ts';
import { Arrivals, ByKey, OF_PAIR, type Sorted } from './by-key.ts';
import type { Sink } from './loop.ts';

const JOINED_AT_ONCE = 2 ** 17;

export class Joining extends ByKey {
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
