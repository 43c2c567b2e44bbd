/**
 * Test runners and `node:assert` compare and print own fields only, so any two instances whose state
 * is private are equal to them. A field under this key gives them something to go by.
 */
export const SHOWN: unique symbol = Symbol.for('rddkit.shown');

/** `toContain`, `Array.from` and lodash take any object without a length for an empty list. */
export class NotAList {
  /** @internal */
  get length(): never {
    throw new TypeError(
      'An RDD is not a list. Call collect() for its rows, or check them with toHaveRows.',
    );
  }
}
