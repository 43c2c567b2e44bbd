import { shuffled } from '../../support/random.ts';
import type { Dice } from './dice.ts';

/**
 * Deals from lists as from decks of cards: each item once before any comes again. A hundred
 * independent draws from 40 edges would miss three of them.
 */
export class Decks {
  readonly #left = new Map<readonly unknown[], Map<unknown, unknown[]>>();
  readonly #twins = new Map<object, object>();
  readonly #finished = new Set<unknown>();

  /** Each `owner` has a deck of its own. The list must be the same object every time. */
  deal<T>(owner: unknown, list: readonly T[], dice: Dice): T {
    const decks = this.#left.get(list) ?? new Map<unknown, unknown[]>();
    this.#left.set(list, decks);
    let deck = decks.get(owner);
    if (!deck?.length) {
      deck = shuffled(list, () => dice.nextDouble());
      decks.set(owner, deck);
    }
    if (deck.length === 1) this.#finished.add(owner);
    return deck.pop() as T;
  }

  /** A second owner that stands for the same thing. */
  twinOf(owner: object): object {
    if (!this.#twins.has(owner)) this.#twins.set(owner, {});
    return this.#twins.get(owner) as object;
  }

  /** Whether this owner has yet to see the end of a deck. */
  isOnFirstRound(owner: unknown): boolean {
    return !this.#finished.has(owner);
  }
}

/** Stands in for decks where no run knows of another. */
export class Chance extends Decks {
  override deal<T>(_owner: unknown, list: readonly T[], dice: Dice): T {
    return dice.pick(list);
  }

  override isOnFirstRound(): boolean {
    return false;
  }
}
