import { shared } from '../../support/shared.ts';
import { type Arbitrary, customArbitrary, type Random, valueWith } from '../fast-check.ts';
import type { Literal } from '../literals/literal.ts';
import { type Aim, Aims } from './aims.ts';
import { Chance, Decks } from './decks.ts';
import { Dice } from './dice.ts';
import type { Field } from './domain.ts';
import { type Pools, pooled } from './pools.ts';

/** The value that one field of a row was given. */
export interface Pick {
  readonly field: Field;
  readonly value: unknown;
  /** Whether it is there to meet a condition in the code. */
  readonly isAimed?: boolean;
}

/** Settles a field's value, given the picks before it, or leaves it to the drawing. */
export type Steer = (field: Field, earlier: readonly Pick[]) => Pick | undefined;

/** What a search knows beyond one run. */
export interface Guidance {
  readonly decks: Decks;
  readonly aims?: Aims;
}

export const UNGUIDED: Guidance = { decks: new Chance() };

export function guidanceFor(
  literals: readonly Literal[],
  sources: readonly { readonly fields: readonly Field[] }[],
  hasRows: boolean,
): Guidance {
  const decks = new Decks();
  const fields = [...new Set(sources.flatMap((source) => source.fields))];
  const asFields = literals.flatMap((literal) =>
    literal.lengthName && fields.some(({ name }) => name === literal.lengthName)
      ? [{ ...literal, isLength: false, names: [literal.lengthName] }]
      : [],
  );
  return { decks, aims: new Aims([...literals, ...asFields], fields, decks, hasRows) };
}

/** Once a run has this many values its lists are short, or long ones would multiply. */
const MOST_PICKS = 400;
const LONG_LIST = 32;

// A schema's arbitrary may come from the other of the ESM and CommonJS builds.
const current = shared('drawing', () => ({ drawing: undefined as Drawing | undefined }));

/** One run's choice of primitive values. */
export class Drawing {
  readonly random: Random;
  readonly bias: number | undefined;
  readonly dice: Dice;
  readonly decks: Decks;
  readonly aims: Aims | undefined;
  readonly aim: Aim | undefined;
  readonly pools: Pools | undefined;
  /** The share of values that follow the aim. */
  loyalty = 1;
  readonly #aimed = new Set<Field>();
  #picks: Pick[] = [];
  #script: Map<Field, Pick[]> | undefined;
  #steer: Steer | undefined;
  /** The key of a record that was taken last. */
  #key: unknown;
  #tries = 0;
  #count = 0;

  constructor(random: Random, bias: number | undefined, { decks, aims }: Guidance, pools?: Pools) {
    this.random = random;
    this.bias = bias;
    this.dice = new Dice(random.nextInt());
    this.decks = decks;
    this.aims = aims;
    this.aim = aims?.next(this.dice);
    this.pools = pools;
  }

  /** Generates with this drawing, and notes the picks. Fields take those of `script` first. */
  record<T>(generate: () => T, script?: readonly Pick[]): [result: T, picks: Pick[]] {
    const outer = current.drawing;
    current.drawing = this;
    this.#picks = [];
    this.#script = script && new Map();
    for (const pick of script?.toReversed() ?? [])
      if (!this.#script?.get(pick.field)?.push(pick)) this.#script?.set(pick.field, [pick]);
    try {
      return [generate(), this.#picks];
    } finally {
      current.drawing = outer;
    }
  }

  withLoyalty<T>(loyalty: number, work: () => T): T {
    const before = this.loyalty;
    this.loyalty = loyalty;
    try {
      return work();
    } finally {
      this.loyalty = before;
    }
  }

  /** One try at a value that a check may refuse. Later tries leave aims and pools, or it might never be met. */
  attempt<T>(tries: number, generate: () => T | undefined): T | undefined {
    const [picks, count, outerTries] = [this.#picks.length, this.#count, this.#tries];
    this.#tries = Math.max(outerTries, tries);
    try {
      const result = generate();
      if (result === undefined) [this.#picks.length, this.#count] = [picks, count];
      return result;
    } finally {
      this.#tries = outerTries;
    }
  }

  /** One try whose picks are given back, and stay in the row only if it `isKept`. */
  trial<T>(
    generate: () => T,
    isKept: (result: T) => boolean,
    steer?: Steer,
  ): [result: T, picks: Pick[], isKept: boolean] {
    const [start, count, outer] = [this.#picks.length, this.#count, this.#steer];
    this.#steer = steer ?? outer;
    try {
      const result = generate();
      if (isKept(result)) return [result, this.#picks.slice(start), true];
      this.#count = count;
      return [result, this.#picks.splice(start), false];
    } finally {
      this.#steer = outer;
    }
  }

  take(field: Field): unknown {
    const pick =
      this.#steer?.(field, this.#picks) ?? this.#script?.get(field)?.pop() ?? this.choose(field);
    if (field.isKey) this.#key = pick.value;
    this.#count++;
    this.#picks.push(pick);
    return pick.value;
  }

  choose(field: Field): Pick {
    const { dice, pools } = this;
    const { domain } = field;
    if (domain.leaf.type === 'length' && this.#count > MOST_PICKS)
      return { field, value: domain.plain(dice) };
    if (this.#tries >= 3)
      return { field, value: this.#tries % 3 ? domain.plain(dice) : domain.odd(dice) };
    const fresh = (): unknown => this.fresh(field);
    return (
      this.aimed(field) ?? { field, value: pools ? pooled(pools, domain, dice, fresh) : fresh() }
    );
  }

  aimed(field: Field): Pick | undefined {
    if (!this.aim || !this.dice.chance(this.loyalty)) return undefined;
    const isRepeat = this.#aimed.has(field);
    const value =
      this.aims?.entryFor(field, this.aim, this.#key, this.dice) ??
      this.aims?.valueFor(field, this.aim, isRepeat, this.dice);
    this.#aimed.add(field);
    return value === undefined ? undefined : { field, value, isAimed: true };
  }

  /** An edge, an odd value, a literal or an everyday value. Edges prevail until each has had a turn. */
  fresh(field: Field): unknown {
    const { dice, decks } = this;
    const { domain } = field;
    const blank = dice.chance(0.06) ? domain.blank : undefined;
    if (blank !== undefined) return blank;
    // Aimed runs reach other code than the rest do, so they go through the edges on their own.
    const owner = this.aim && !this.aim.fields.includes(field) ? decks.twinOf(field) : field;
    const isEarly = decks.isOnFirstRound(owner);
    if (domain.edges.length > 0 && dice.chance(isEarly ? 0.82 : 0.33)) {
      const edge = decks.deal(owner, domain.edges, dice);
      const isCostly = domain.leaf.type === 'length' && !isEarly && (edge as number) > LONG_LIST;
      if (!isCostly || dice.chance(LONG_LIST / (edge as number))) return edge;
    }
    if (dice.chance(0.45)) return domain.odd(dice);
    const literal = dice.chance(0.25) ? this.aims?.anyValueFor(field, dice) : undefined;
    return literal ?? domain.plain(dice);
  }
}

export function activeDrawing(): Drawing | undefined {
  return current.drawing;
}

export function takeFor(field: Field, random: Random): unknown {
  const { drawing } = current;
  return drawing ? drawing.take(field) : field.domain.plain(new Dice(random.nextInt()));
}

/** A field's values, as the run's drawing chooses them. They shrink the same wherever they came from. */
export function arbitraryOfField(field: Field): Arbitrary {
  return customArbitrary(
    (random) => valueWith(takeFor(field, random), field),
    function* (value) {
      for (const smaller of field.domain.smaller(value)) yield valueWith(smaller, field);
    },
  );
}
