import { choices, type Leaf } from './leaf.ts';
import { floats, SAFE } from './numbers.ts';
import { freeText } from './text.ts';

/** Any primitive value of JSON. A literal is given in its own type. */
export function anyPrimitive(): Leaf {
  const [texts, numbers] = [freeText(0, undefined), floats(-SAFE, SAFE)] as Leaf[];
  const others = choices([null, false, true]);
  const all = [texts, texts, numbers, numbers, others];
  const leafOf = (value: unknown): Leaf =>
    typeof value === 'string' ? texts : typeof value === 'number' ? numbers : others;
  return {
    type: 'any',
    allows: (value) => leafOf(value).allows?.(value) ?? true,
    plain: (dice) => dice.pick(all).plain(dice),
    odd: (dice) => dice.pick(all).odd(dice),
    edges: () => [null, false, true, '', 'a', '0', 'null', 0, 1, -1, 0.5],
    around(literal, dice) {
      const { at, near } = (literal.isLength ? texts : leafOf(literal.value)).around(literal, dice);
      return { at, near: [...near.slice(0, 6), String(literal.value), ...near.slice(6)] };
    },
    relatives: (value) => [...leafOf(value).relatives(value), String(value)],
    smaller: (value) => (value === null ? [] : [null, ...leafOf(value).smaller(value)]),
  };
}
