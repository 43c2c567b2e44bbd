import type { Dice } from '../draw/dice.ts';
import type { Literal } from '../literals/literal.ts';

/** Values for a literal: those that meet it, and their neighbours, likeliest first. */
export interface Around<T> {
  readonly at: readonly T[];
  readonly near: readonly T[];
}

export const NOTHING: Around<never> = { at: [], near: [] };

/** Puts values on a line, so that sums and gaps can be made of them. */
export interface Scale<T> {
  /** Set where the measure is milliseconds. */
  readonly isTime?: boolean;
  measure(value: T): number;
  valueAt(measure: number): T | undefined;
}

/** One kind of primitive value. All that it gives are candidates: the schema has the last word. */
export interface Leaf<T = unknown> {
  /** Values of one type are pooled, and can stand in for each other. */
  readonly type: 'string' | 'number' | 'bigint' | 'date' | 'choice' | 'length' | 'any';
  readonly scale?: Scale<T>;
  /** Limits that the schema does not state. */
  allows?(value: T): boolean;
  /** An everyday value. */
  plain(dice: Dice): T;
  /** An awkward value, made up afresh. */
  odd(dice: Dice): T;
  /** The awkward values that every search should try. */
  edges(dice: Dice): readonly T[];
  around(literal: Literal, dice: Dice): Around<T>;
  /** Values that careless code takes for this one, or wrongly tells from it. */
  relatives(value: T): readonly T[];
  /** Plainer values, plainest first. Following them always comes to an end. */
  smaller(value: T): Iterable<T>;
}

/** One of a few listed values, such as an enum's. */
export function choices(values: readonly unknown[]): Leaf {
  return {
    type: 'choice',
    allows: (value) => values.includes(value),
    plain: (dice) => dice.pick(values),
    odd: (dice) => dice.pick(values),
    edges: () => values,
    around: ({ value }) =>
      values.includes(value)
        ? { at: [value], near: values.filter((other) => other !== value).slice(0, 2) }
        : NOTHING,
    relatives: () => values.slice(0, 8),
    smaller: (value) =>
      values.slice(
        0,
        Math.min(
          values.findIndex((one) => Object.is(one, value)),
          50,
        ),
      ),
  };
}
