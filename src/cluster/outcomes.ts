import { Equality } from '../compare/equality.ts';
import { placeFor } from '../compare/field-paths.ts';
import type { Tolerances } from '../compare/options.ts';
import type { Place } from '../compare/place.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { copy } from '../values/copy.ts';
import type { ClusterOptions } from './options.ts';
import { Positions } from './positions/results.ts';
import { bag, FIXED, itemAt, itemOf, type Shape } from './positions/shape.ts';
import type { RowClasses } from './row-classes.ts';
import type { Trial } from './trial.ts';

/** Compares what two runs gave. */
export class Judge {
  readonly positions: Positions;
  readonly #equality: Equality;
  readonly #options: ClusterOptions;
  readonly #classes: RowClasses | undefined;

  constructor(options: ClusterOptions & Tolerances, classes?: RowClasses) {
    this.#classes = classes;
    this.positions = new Positions(options.ordered);
    this.#equality = new Equality(options);
    this.#options = options;
  }

  /** A list at the top is one of rows, as far as `ignoreFields` goes. */
  same(left: unknown, right: unknown, shape: Shape): boolean {
    if (this.#same(left, right, shape)) return true;
    const unified = this.#classes?.unified([left, right]);
    return !!unified && this.#same(unified[0], unified[1], shape);
  }

  #same(left: unknown, right: unknown, shape: Shape): boolean {
    const equality = this.#equality;
    const [rows, others] = [left, right].map((value) => (Array.isArray(value) ? value : [value]));
    const placeOf = (row: Shape): Place => placeFor(row, this.#options, rows, others);
    if (!Array.isArray(left) || !Array.isArray(right))
      return equality.decide([left], () => equality.equals(left, right, placeOf(shape)));
    if (left.length !== right.length) return false;
    return equality.decide(left, () => {
      if (shape?.at)
        return left.every((row, at) => equality.equals(row, right[at], placeOf(itemAt(shape, at))));
      const place = placeOf(itemOf(shape));
      return shape?.here
        ? equality.sameMultiset(left, right, place)
        : equality.sameSequence(left, right, place);
    });
  }

  sameRows(left: unknown[], right: unknown[], node: PlanNode): boolean {
    return this.same(left, right, this.positions.inStage(node));
  }

  sameResult(base: Trial, other: Trial): boolean {
    return this.same(resultOf(other), resultOf(base), this.positions.inResult(base));
  }

  /** Whether some rows differ, but only by rounding. */
  differInRounding(left: unknown[], right: unknown[]): boolean {
    const { ignoreFields, onlyFields } = this.#options;
    const exact = new Judge({ ignoreFields, onlyFields }, this.#classes);
    return this.same(left, right, bag(FIXED)) && !exact.same(left, right, bag(FIXED));
  }
}

/** What a run leaves behind: its result or, if it returns none, those of its actions. */
export function resultOf({ result, actions }: Trial): unknown {
  if (result !== undefined) return result;
  return actions.length === 1 ? actions[0].result : actions.map((log) => log.result);
}

/** What tasks added to each accumulator, in the order in which the accumulators were made. */
export function totalsOf({ updates }: Trial): unknown[] {
  return [...updates]
    .sort(([left], [right]) => left.id - right.id)
    .map(([accumulator, terms]) => accumulator.sumOf(copy(terms)));
}

/** Accumulators count only where they are all that the base run leaves: one may rightly count partitions. */
export function outcomeOf(trial: Trial, base: Trial): unknown[] {
  const onlyCounts =
    base.result === undefined && base.actions.every(({ task }) => task?.op === 'foreach');
  return [resultOf(trial), onlyCounts && totalsOf(trial)];
}
