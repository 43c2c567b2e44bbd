import type { Leaf } from '../leaves/leaf.ts';
import { patternOf } from '../leaves/patterns.ts';
import type { Literal } from '../literals/literal.ts';
import type { Dice } from './dice.ts';
import type { Field } from './domain.ts';
import type { Pick, Steer } from './drawing.ts';
import { Takers } from './takers.ts';

/** A candidate that may satisfy a refinement in which this literal stands. */
export function hinted(literal: Literal, leaf: Leaf, dice: Dice): unknown {
  const { pattern, value } = literal;
  const isText = leaf.type === 'string' || leaf.type === 'any';
  if (pattern && isText) return patternOf(pattern).write(dice, dice.pick([0, 0, 0.3]));
  if (leaf.type === 'string' && typeof value === 'string' && dice.chance(0.5)) {
    const [before, after] = [leaf.plain(dice), leaf.plain(dice)];
    return dice.pick([`${value}${after}`, `${before}${value}`, `${before}${value}${after}`]);
  }
  const { at, near } = leaf.around(literal, dice);
  return dice.pick(at.length > 0 && dice.chance(0.6) ? at : near);
}

const isChoice = ({ domain }: Field): boolean => domain.leaf.type === 'choice';

function newPick(field: Field, dice: Dice): Pick {
  return { field, value: dice.chance(0.3) ? field.domain.odd(dice) : field.domain.plain(dice) };
}

/** Gives each field its picks in turn. */
export function dealing(picks: readonly Pick[]): (field: Field) => Pick | undefined {
  const left = [...picks];
  return (field) => {
    const at = left.findIndex((pick) => pick.field === field);
    return at < 0 ? undefined : left.splice(at, 1)[0];
  };
}

/** Keeps the choices among some refused picks, and draws all else anew. */
export function redrawing(refused: readonly Pick[], dice: Dice): Steer {
  const oldFor = dealing(refused.filter(({ field }) => isChoice(field)));
  return (field) => oldFor(field) ?? newPick(field, dice);
}

/** Chooses values that a refinement over several fields is likelier to accept. */
export class Hints {
  readonly #literals: readonly Literal[];
  readonly #takers: Takers;
  /** The fields that the refinement reads. */
  readonly #names: ReadonlySet<unknown>;

  constructor(literals: readonly Literal[], fields: readonly Field[]) {
    this.#literals = literals.filter(({ isProperty }) => !isProperty);
    this.#takers = new Takers(literals, fields);
    this.#names = new Set(
      literals.flatMap(({ value, names, isProperty }) => (isProperty ? [String(value)] : names)),
    );
  }

  /** Keeps the choices among some refused picks, and draws some of the other values again. */
  mending(refused: readonly Pick[], dice: Dice): Steer {
    const oldFor = dealing(refused);
    return (field, earlier) => {
      const old = oldFor(field);
      const isKept = isChoice(field) || dice.chance(this.#names.has(field.name) ? 0.3 : 0.8);
      return old && isKept ? old : this.pickFor(field, earlier, dice);
    };
  }

  /** One of the refinement's literals, the value of an earlier field, or a new value. */
  pickFor(field: Field, earlier: readonly Pick[], dice: Dice): Pick {
    const { domain } = field;
    const own = this.#literals.filter((one) => this.#takers.of(one).fields.includes(field));
    const tested = own.filter(({ isTested }) => isTested);
    const literal = dice.pick(tested.length > 0 && dice.chance(0.8) ? tested : own);
    const hint = literal && dice.chance(0.6) ? hinted(literal, domain.leaf, dice) : undefined;
    if (hint !== undefined && domain.accepts(hint)) return { field, value: hint };
    const others = earlier
      .slice(-20)
      .filter((pick) => pick.field !== field && this.#names.has(pick.field.name))
      .filter(({ value }) => domain.accepts(value));
    if (others.length > 0 && this.#names.has(field.name) && dice.chance(0.4))
      return { field, value: dice.pick(others).value };
    return newPick(field, dice);
  }
}
