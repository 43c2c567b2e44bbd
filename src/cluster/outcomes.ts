import { Equality } from '../compare/equality.ts';
import type { RowOptions, Tolerances } from '../compare/options.ts';
import { Place } from '../compare/place.ts';
import { GROUPS_EVERYWHERE } from '../recording/groups.ts';
import { copy } from '../values/copy.ts';
import type { Trial } from './trial.ts';

export type Sameness = (left: unknown, right: unknown) => boolean;

/** Lists at any depth are multisets, since a list made after a shuffle has no order, unless `ordered`. */
export function samenessFor(options: RowOptions & Tolerances): Sameness {
  const equality = new Equality(options);
  const exact = Place.top(undefined, options.ignoreFields);
  const loose = Place.top(GROUPS_EVERYWHERE, options.ignoreFields);
  return (left, right) => {
    const areLists = Array.isArray(left) && Array.isArray(right);
    const [lefts, rights] = areLists ? [left, right] : [[left], [right]];
    return equality.decide(lefts, () =>
      options.ordered
        ? equality.sameSequence(lefts, rights, exact)
        : equality.sameMultiset(lefts, rights, exact) ||
          equality.sameMultiset(lefts, rights, loose),
    );
  };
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
