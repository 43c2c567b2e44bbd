import type { Literal } from '../literals/literal.ts';
import { Blends } from './blends.ts';
import type { Decks } from './decks.ts';
import type { Dice } from './dice.ts';
import { type Field, identityOfLeaf } from './domain.ts';
import { isTrivial, Takers } from './takers.ts';

/**
 * The share of runs that aim at each literal, and the most that aim at any. A lone field needs each
 * value once, while several fields must be right at the same time. Rows have many values a run.
 */
const SHARES = { lone: [0.22, 0.5], fields: [0.6, 0.72], rows: [0.3, 0.62] } as const;
const FEW_TARGETS = 6;

/** What one run aims at. */
export interface Aim {
  readonly literal: Literal;
  /** The fields that take the literal and its neighbours. */
  readonly fields: readonly Field[];
}

function distinct(literals: readonly Literal[], keyOf: (literal: Literal) => string): Literal[] {
  const byKey = new Map<string, Literal>();
  for (const literal of literals)
    if (!byKey.has(keyOf(literal))) byKey.set(keyOf(literal), literal);
  return [...byKey.values()];
}

const valueKey = ({ value }: Literal): string => `${typeof value} ${identityOfLeaf(value)}`;

/** A value for which a comparison with this literal holds, or at times one for which it just fails. */
function meeting(condition: Literal, { domain }: Field, dice: Dice): unknown {
  const { at, near } = domain.around(condition);
  const { side, value, isLength } = condition;
  if (side === undefined && dice.chance(0.4)) return dice.chance(0.5) ? dice.pick(near) : undefined;
  const isOnItsSide = (one: unknown): boolean => {
    const size = (isLength && typeof one === 'string' ? one.length : one) as number;
    return Number(size > (value as number)) - Number(size < (value as number)) === side;
  };
  const holding = side ? near.filter(isOnItsSide) : at;
  return dice.pick(
    holding.length > 0 && dice.chance(0.88) ? holding : [...at, ...near.slice(0, 4)],
  );
}

/** Chooses the literal that each run aims at, and gives each field its part in reaching it. */
export class Aims {
  readonly takers: Takers;
  readonly blends: Blends;
  readonly #decks: Decks;
  readonly #all: readonly Literal[];
  /** Those that the code tests, and those that it only mentions. */
  readonly #targets: readonly (readonly Literal[])[];
  readonly #isLone: boolean;
  readonly #share: number;
  readonly #turns = new Map<Literal, Map<Field, number>>();
  #credit = 0;
  #aimed = 0;

  /** `hasRows` says that a number may be met by several rows together, as their count or sum. */
  constructor(
    literals: readonly Literal[],
    fields: readonly Field[],
    decks: Decks,
    hasRows: boolean,
  ) {
    this.takers = new Takers(literals, fields);
    this.blends = new Blends(literals);
    this.#decks = decks;
    this.#all = distinct(
      literals.filter(({ isProperty }) => !isProperty),
      valueKey,
    );
    this.#isLone = fields.length === 1 && !hasRows;
    const worthy = literals.filter((literal) => this.#isWorthAiming(literal, hasRows));
    const tested = distinct(
      worthy.filter(({ isTested }) => isTested),
      (one) =>
        `${valueKey(one)} ${one.operator} ${!one.isLength} ${one.datePart} ${this.takers.named(one).map(({ name }) => name)}`,
    );
    const testedValues = new Set(tested.map(valueKey));
    const mentioned = distinct(worthy, valueKey).filter((one) => !testedValues.has(valueKey(one)));
    this.#targets = [tested, mentioned].filter(({ length }) => length > 0);
    const [each, most] = SHARES[hasRows ? 'rows' : this.#isLone ? 'lone' : 'fields'];
    this.#share = Math.min(most, (tested.length + mentioned.length / 2) * each);
  }

  next(dice: Dice): Aim | undefined {
    this.#credit += this.#share;
    if (this.#credit < 1) return undefined;
    this.#credit--;
    const [tested, mentioned = tested] = this.#targets;
    const everyNth =
      mentioned.length > 2 * tested.length ? 2 : mentioned.length >= tested.length ? 4 : 7;
    const literal = this.#decks.deal(this, ++this.#aimed % everyNth ? tested : mentioned, dice);
    const { fields, isNamed } = this.takers.of(literal);
    const isForAll = fields.length < 2 || dice.chance(isNamed ? 0.5 : 0.2);
    return { literal, fields: isForAll ? fields : [this.#decks.deal(literal, fields, dice)] };
  }

  /**
   * The literal aimed at or a neighbour; for another field, what meets the nearest condition on it.
   * A field that comes again in one run, in a list or another row, also meets its other conditions.
   */
  valueFor(field: Field, { literal, fields }: Aim, isRepeat: boolean, dice: Dice): unknown {
    if (this.takers.conditionsOn(field).length === 0 && !fields.includes(field)) return undefined;
    const conditions = this.takers
      .conditionsOn(field)
      .filter(({ value }) => value !== literal.value);
    const isAnyOne = dice.chance(isRepeat ? 0.3 : 0.15);
    if (fields.includes(field) && !(isRepeat && isAnyOne && conditions.length > 0))
      return this.#nextAround(field, literal, dice);
    if (conditions.length === 0) return undefined;
    const distance = ({ place }: Literal): number => Math.abs(place - literal.place);
    const least = Math.min(...conditions.map(distance));
    const condition = dice.pick(conditions.filter((one) => isAnyOne || distance(one) === least));
    const { fields: takers, isNamed } = this.takers.of(condition);
    if (!isNamed && takers.length > 1 && dice.chance(0.4)) return undefined;
    const isPart = condition.datePart || condition.isSeparator;
    return (
      (isPart ? this.blends.of(condition, field.domain, dice) : undefined) ??
      meeting(condition, field, dice)
    );
  }

  /** For a record: a key that the code tests and no field is named after, or a value for that `key`. */
  entryFor(field: Field, { literal }: Aim, key: unknown, dice: Dice): unknown {
    const { unclaimed } = this.takers;
    if (!(field.isKey || field.isUnderKey) || unclaimed.length === 0) return undefined;
    if (field.isKey) {
      const { names } =
        unclaimed.includes(literal) && dice.chance(0.5) ? literal : dice.pick(unclaimed);
      const name = dice.pick(names);
      return dice.chance(0.6) && field.domain.accepts(name) ? name : undefined;
    }
    const condition = dice.pick(unclaimed.filter(({ names }) => names.includes(key as string)));
    return condition && meeting({ ...condition, side: condition.side ?? 0 }, field, dice);
  }

  /** Any literal that a field takes, whatever the source says it is for. */
  anyValueFor({ domain }: Field, dice: Dice): unknown {
    if (this.#all.length === 0) return undefined;
    const { at, near } = domain.around(this.#decks.deal(domain, this.#all, dice));
    return dice.pick(at.length > 0 && dice.chance(0.5) ? at : near);
  }

  #isWorthAiming(literal: Literal, hasRows: boolean): boolean {
    const { value, operator, isLength, isTested, datePart } = literal;
    if (typeof value === 'boolean' || value === '') return false;
    if (operator) return value !== 0 || this.takers.named(literal).length > 1;
    if (isTrivial(literal) && !datePart)
      return !isLength && isTested && this.takers.of(literal).isNamed;
    return (hasRows && typeof value === 'number') || this.takers.of(literal).fields.length > 0;
  }

  /** The literal first, then its neighbours in turn, and between them values that hold it among others. */
  #nextAround(field: Field, literal: Literal, dice: Dice): unknown {
    const { at, near } = field.domain.around(literal);
    const turns = this.#turns.get(literal) ?? new Map<Field, number>();
    const turn = turns.get(field) ?? 0;
    const isBlended = dice.chance(this.#blendShare(literal, turn, at.length + near.length));
    const blend =
      isBlended && (turn > 0 || at.length === 0)
        ? this.blends.of(literal, field.domain, dice)
        : undefined;
    if (blend !== undefined) return blend;
    this.#turns.set(literal, turns.set(field, turn + 1));
    if (at.length === 0 || near.length === 0)
      return [...at, ...near][turn % (at.length + near.length)];
    if (this.#isLone) return at[turn] ?? this.#neighbour(near, turn - at.length, dice);
    // Beside other fields the literal keeps coming back, since it opens the way for their values.
    if (turn < 12)
      return turn % 2 === 0
        ? at[(turn / 2) % at.length]
        : this.#neighbour(near, (turn - 1) / 2, dice);
    return dice.pick(dice.chance(0.68) ? at : near);
  }

  #blendShare({ datePart }: Literal, turn: number, values: number): number {
    if (datePart || values === 0 || (this.#isLone && turn >= values)) return 0.9;
    if (this.blends.hasCells) return 0.45;
    return turn > 5 ? 0.15 : 0;
  }

  /** Among many literals none gets far down its list, so then each takes its neighbours in any order. */
  #neighbour(near: readonly unknown[], turn: number, dice: Dice): unknown {
    const isInOrder = this.#targets[0].length <= FEW_TARGETS && turn < near.length;
    return isInOrder ? near[turn] : near[dice.nextInt(0, dice.nextInt(0, near.length - 1))];
  }
}
