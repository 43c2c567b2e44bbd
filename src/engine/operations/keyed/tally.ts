import { keepSpecimen } from '../../../support/specimens.ts';
import { copy, duplicator } from '../../../values/copy.ts';
import { KeyIndex } from '../../../values/key-index.ts';
import type { Block } from '../blocks.ts';
import { watchHeap } from '../heap.ts';
import type { Intake } from '../intake.ts';
import type { Keyed } from './keyed.ts';

export type Tallied = 'distinct' | 'intersection' | 'subtract' | 'countByValue' | 'countByKey';

class Counts {
  readonly counts: number[] = [];

  take(at: number): void {
    this.add(at, 1);
  }

  add(at: number, count: number): void {
    const { counts } = this;
    while (counts.length <= at) counts.push(0);
    counts[at] += count;
  }
}

/** How many rows of each side have each key. */
export class Tally implements Keyed {
  readonly index = new KeyIndex();
  readonly #op: Tallied;
  readonly #sides = [new Counts(), new Counts()];

  constructor(op: Tallied) {
    this.#op = op;
  }

  intake(side: number): Intake {
    const key = this.#op === 'countByKey' ? 'first' : 'row';
    return { key, value: 'none', index: this.index, taker: this.#sides[side] };
  }

  toBlock(): Block {
    return { keys: this.index.keys, values: this.#sides[0].counts };
  }

  addBlock(side: number, { keys, values }: Block): void {
    for (let at = 0; at < keys.length; at++) {
      watchHeap();
      this.#sides[side].add(this.index.add(keys[at]), values[at] as number);
    }
  }

  rowsOf(numbers: readonly number[], copies: boolean): unknown[] {
    const { keys } = this.index;
    const [{ counts: left }, { counts: right }] = this.#sides;
    const rows: unknown[] = [];
    for (const at of numbers) {
      if (at >= left.length) break;
      const isInBoth = at < right.length && right[at] > 0;
      if (this.#op === 'intersection' ? !isInBoth : isInBoth) continue;
      rows.push(copies ? copy(keys[at]) : keys[at]);
      if (this.#op !== 'subtract' || left[at] === 1) continue;
      const again = duplicator(keys[at]);
      for (let count = 1; count < left[at]; count++) rows.push(again());
    }
    return rows;
  }
}

keepSpecimen(new Tally('distinct'));
