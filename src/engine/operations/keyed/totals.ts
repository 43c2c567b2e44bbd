import { keepSpecimen } from '../../../support/specimens.ts';
import { copy } from '../../../values/copy.ts';
import { KeyIndex } from '../../../values/key-index.ts';
import type { Block } from '../blocks.ts';
import type { CombineOperation } from '../definitions.ts';
import { type Cursor, settled } from '../guards.ts';
import { watchHeap } from '../heap.ts';
import type { Intake } from '../intake.ts';
import { zeroMaker } from '../zero.ts';
import type { Keyed } from './keyed.ts';

/** One total a key. As on Spark, each input partition has partial totals, which are then merged. */
export class Totals implements Keyed {
  readonly index = new KeyIndex();
  readonly #operation: CombineOperation;
  readonly #totals: unknown[] = [];
  readonly #partials: unknown[] = [];
  /** For each key, whether the current partition has had it. */
  readonly #isOpen: boolean[] = [];
  #open: number[] = [];
  #freshZero: (() => unknown) | undefined;

  constructor(operation: CombineOperation) {
    this.#operation = operation;
  }

  intake(): Intake {
    return { key: 'first', value: 'second', borrowsValue: true, index: this.index, taker: this };
  }

  take(at: number, value: unknown): void {
    const { mergeValue } = this.#operation;
    if (this.#isOpen[at] !== true) this.#start(at, value);
    else this.#partials[at] = settled(mergeValue(this.#partials[at], value));
  }

  #start(at: number, value: unknown): void {
    const { zero, create, mergeValue } = this.#operation;
    let first = value;
    if (zero) {
      this.#freshZero ??= zeroMaker(zero, zero.value);
      first = settled(mergeValue(this.#freshZero(), value));
    } else if (create) first = settled(create(value));
    this.#partials[at] = first;
    this.#isOpen[at] = true;
    this.#open.push(at);
  }

  endPartition(cursor: Cursor): void {
    const partials = this.#partials;
    // All are copied first, since a merge may change what several of them hold.
    for (const at of this.#open) partials[at] = copy(partials[at]);
    for (const at of this.#open) {
      this.#merge(at, partials[at], cursor);
      this.#isOpen[at] = false;
      partials[at] = 0;
    }
    this.#open = [];
  }

  #merge(at: number, more: unknown, cursor: Cursor): void {
    const totals = this.#totals;
    const { mergeCombiners } = this.#operation;
    watchHeap();
    try {
      totals[at] = at < totals.length ? settled(mergeCombiners(totals[at], more)) : more;
    } catch (error) {
      cursor.row = [this.index.keys[at], more];
      throw error;
    }
  }

  toBlock(): Block {
    return { keys: this.index.keys, values: this.#totals };
  }

  addBlock(_: number, { keys, values }: Block, cursor: Cursor): void {
    for (let at = 0; at < keys.length; at++)
      this.#merge(this.index.add(keys[at]), values[at], cursor);
  }

  rowsOf(numbers: readonly number[], copies: boolean): unknown[] {
    const { keys, values } = this.toBlock();
    return numbers.map((at) =>
      copies ? [copy(keys[at]), copy(values[at])] : [keys[at], values[at]],
    );
  }
}

keepSpecimen(new Totals({ op: 'combine', mergeValue: Object, mergeCombiners: Object }));
