import { runsOf, type SortOrder } from '../recording/sort-order.ts';
import { identityOf } from '../values/key-text.ts';
import type { Equality } from './equality.ts';
import type { Place } from './place.ts';

const MOST_STEPS = 2_000_000;

type Rows = readonly unknown[];

/** The first position at which the same rows are in a wrong order, or -1. Without an `order`, none is tied. */
export function firstOutOfOrder(
  received: Rows,
  expected: Rows,
  order: SortOrder | undefined,
  equality: Equality,
  place: Place,
): number {
  if (!order) return received.findIndex((row, at) => !equality.equals(row, expected[at], place));
  for (const [start, end] of runsOf(order.ties)) {
    const [rows, wanted] = [received.slice(start, end), expected.slice(start, end)];
    const blocks = [...runsOf(order.origins.slice(start, end))].map((run) => rows.slice(...run));
    const index =
      blocks.length === rows.length
        ? equality.pairUp(rows, wanted, place).actualOf.indexOf(-1)
        : firstMisfit(blocks, wanted, equality, place);
    if (index >= 0) return start + index;
  }
  return -1;
}

/** Tied rows may come in any order, but the rows made from each stay together and in their own. */
function firstMisfit(blocks: Rows[], wanted: Rows, equality: Equality, place: Place): number {
  // Equal blocks can stand for each other, so each is tried once.
  const byText = new Map<string, { readonly rows: Rows; spare: number }>();
  for (const rows of blocks) {
    const text = identityOf(rows);
    const known = byText.get(text);
    const isSame = known && equality.sameSequence(rows, known.rows, place);
    if (isSame) known.spare++;
    else byText.set(known ? `${text} ${byText.size}` : text, { rows, spare: 1 });
  }
  const sorts = [...byText.values()];
  const chosen: number[] = [];
  let [position, next, furthest, steps] = [0, 0, 0, 0];
  const fits = ({ rows }: (typeof sorts)[number]): boolean => {
    if (++steps > MOST_STEPS) {
      throw new RangeError(
        'Too many rows are tied to tell whether their order is right. Add a tie-break to the ' +
          'sort, or pass { ordered: true } or { ordered: false }.',
      );
    }
    const misfit = rows.findIndex(
      (row, at) =>
        position + at >= wanted.length || !equality.equals(row, wanted[position + at], place),
    );
    furthest = Math.max(furthest, position + Math.max(misfit, 0));
    return misfit < 0;
  };
  while (position < wanted.length) {
    while (next < sorts.length && !(sorts[next].spare > 0 && fits(sorts[next]))) next++;
    const isStuck = next === sorts.length;
    const at = isStuck ? chosen.pop() : next;
    if (at === undefined) return Math.min(furthest, wanted.length - 1);
    if (!isStuck) chosen.push(at);
    sorts[at].spare += isStuck ? 1 : -1;
    position += (isStuck ? -1 : 1) * sorts[at].rows.length;
    next = isStuck ? at + 1 : 0;
  }
  return -1;
}
