import { Domain, type Field } from '../draw/domain.ts';
import { takeFor } from '../draw/drawing.ts';
import { type Arbitrary, customArbitrary, type Value, valueWith } from '../fast-check.ts';
import { NOTHING } from '../leaves/leaf.ts';
import { lengthIn } from '../leaves/text.ts';
import { cutsOf } from '../shrink/text.ts';

/** No list is made longer than this to reach a stated maximum or a literal. */
const LONGEST = 1100;
const LONGEST_GUESSED = 128;

/** The lengths of a list: mostly up to `usual`, and at its edges up to `max`. */
export function listLengths(min: number, usual: number, max: number): Domain {
  return new Domain({
    type: 'length',
    allows: (length: number) =>
      Number.isInteger(length) &&
      length >= min &&
      length <= Math.min(max, Math.max(usual, LONGEST)),
    plain: (dice) => dice.nextInt(min, usual),
    odd: (dice) => dice.nextInt(min, dice.chance(0.2) ? Math.min(max, usual + 12) : usual),
    edges: () => [min, min + 1, min + 2, min + 3, usual, max],
    around(literal) {
      const length = lengthIn(literal);
      if (length === undefined) return NOTHING;
      if (literal.isLength)
        return { at: [length], near: [length + 1, length - 1, 2 * length, 2 * length + 1] };
      return { at: [], near: length <= LONGEST_GUESSED ? [length, length + 1] : [] };
    },
    relatives: () => [],
    smaller: () => [],
  });
}

interface Drawn {
  readonly items: readonly Value[];
  /** The item that was shrunk last. Those before it are left until the rest have had their turn. */
  readonly from?: number;
}

/** Lists whose length is a field of its own, so that it has edges and takes literals. */
export function lists(items: Arbitrary, length: Field, min: number): Arbitrary<unknown[]> {
  const wrap = (drawn: Drawn): Value<unknown[]> =>
    valueWith(
      drawn.items.map(({ value_ }) => value_),
      drawn,
    );
  const smaller = ({ value_, context }: Value): Iterable<Value> => items.shrink(value_, context);
  function* plainer(all: readonly Value[], start: number, end: number): Iterable<Value<unknown[]>> {
    for (let at = start; at < end; at++)
      for (const item of smaller(all[at])) yield wrap({ items: all.with(at, item), from: at });
  }
  return customArbitrary(
    (random, bias) =>
      wrap({
        items: Array.from({ length: takeFor(length, random) as number }, () =>
          items.generate(random, bias),
        ),
      }),
    function* (_, context) {
      const { items: all, from = all.length } = context as Drawn;
      yield* plainer(all, from, all.length);
      for (const [start, end] of cutsOf(all.length, all.length - min))
        yield wrap({ items: all.toSpliced(start, end - start) });
      const plainest = all.map((item) => smaller(item)[Symbol.iterator]().next().value ?? item);
      if (plainest.some((item, at) => item !== all[at])) yield wrap({ items: plainest });
      yield* plainer(all, 0, from);
    },
  );
}
