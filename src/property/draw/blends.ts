import { withPart } from '../leaves/instants.ts';
import { grafts } from '../leaves/shaped-text.ts';
import { textOf, word } from '../leaves/text.ts';
import type { Literal } from '../literals/literal.ts';
import type { Dice } from './dice.ts';
import type { Domain } from './domain.ts';

const PLACES = ['start', 'end', 'inside'] as const;
const MOST_CELLS = 30;

function nearly({ value }: Literal, dice: Dice): number {
  return Number(value) + dice.pick([0, 0, 0, 0, 1, -1]);
}

function pieceOf(literal: Literal, dice: Dice): string {
  if (typeof literal.value === 'number') return String(nearly(literal, dice));
  return dice.chance(0.1) ? textOf(literal).toUpperCase() : textOf(literal);
}

/** Makes one value out of several literals, for code that takes a text or a date apart. */
export class Blends {
  /** What the code may split or join texts at. */
  readonly separators: readonly string[];
  readonly texts: readonly string[];
  /** Texts that match a pattern with groups, whose words and numbers the code may go on to test. */
  readonly #templates: readonly string[];
  readonly #numbers: readonly Literal[];
  readonly #counts: readonly number[];
  readonly #parts: readonly Literal[];

  constructor(literals: readonly Literal[]) {
    const texts = literals.flatMap(({ value, isProperty }) =>
      typeof value === 'string' && value !== '' && !isProperty ? [value] : [],
    );
    this.texts = [...new Set(texts)];
    const splitters = literals.flatMap(({ value, isSeparator }) =>
      isSeparator && value ? [String(value)] : [],
    );
    this.separators =
      splitters.length > 0
        ? splitters
        : this.texts.filter((text) => /^[^\p{L}\d]{1,3}$/u.test(text));
    this.#templates = literals.flatMap(({ value, hasGroups }) =>
      hasGroups ? [String(value)] : [],
    );
    const numbers = literals.filter(({ value }) => typeof value === 'number');
    this.#numbers = numbers.filter(({ isTested, isLength }) => isTested && !isLength);
    this.#counts = numbers.flatMap(({ value, isLength }) =>
      isLength && Number(value) > 1 && Number(value) <= MOST_CELLS ? [Number(value)] : [],
    );
    this.#parts = numbers.filter(({ datePart }) => datePart);
  }

  /** Whether the code takes texts apart, so that a literal may belong in one piece of a value. */
  get hasCells(): boolean {
    return this.separators.length + this.#templates.length > 0;
  }

  /** A value of the domain that holds `literal` beside other things. Nothing, if none is found. */
  of(literal: Literal, domain: Domain, dice: Dice): unknown {
    for (let tries = 0; tries < 6; tries++) {
      const value = literal.datePart
        ? this.#time(literal, domain, dice)
        : this.#text(literal, domain, dice);
      if (value === undefined || domain.accepts(value)) return value;
    }
    return undefined;
  }

  #time(literal: Literal, domain: Domain, dice: Dice): unknown {
    const { scale } = domain.leaf;
    if (!scale?.isTime) return undefined;
    let instant = scale.measure(domain.plain(dice));
    // The weekday goes last, since the other parts move it.
    for (const part of ['FullYear', 'Month', 'Date', 'Hours', 'Minutes', 'Day'] as const) {
      const chosen =
        part === literal.datePart
          ? literal
          : dice.pick(this.#parts.filter(({ datePart }) => datePart === part));
      if (chosen) instant = withPart(instant, part, nearly(chosen, dice));
    }
    return scale.valueAt(instant);
  }

  #text(literal: Literal, domain: Domain, dice: Dice): string | undefined {
    if (domain.leaf.type !== 'string') return undefined;
    const base = ((dice.chance(0.5) && dice.pick(domain.edges)) || domain.odd(dice)) as string;
    const isFree = domain.accepts(`${base},`);
    if (this.separators.length > 0 && isFree && dice.chance(0.6)) return this.#line(literal, dice);
    if (literal.isLength) return undefined;
    const template = isFree && dice.chance(0.7) ? dice.pick(this.#templates) : undefined;
    if (typeof literal.value === 'number' || (template && /^\d+$/.test(textOf(literal))))
      return (template ?? (domain.plain(dice) as string)).replace(/\d+/g, (digits) => {
        if (dice.chance(0.5)) return pieceOf(literal, dice);
        return dice.chance(0.6) ? this.#number(dice) : digits;
      });
    const piece = pieceOf(literal, dice);
    const part = template && dice.pick([...template.matchAll(/\w+/g)]);
    if (part)
      return (
        part.input.slice(0, part.index) + piece + part.input.slice(part.index + part[0].length)
      );
    if (!isFree)
      return PLACES.slice(dice.nextInt(0, 1))
        .flatMap((place) => grafts(base, piece, place).reverse())
        .find((text) => domain.accepts(text) && dice.chance(0.8));
    const other = dice.chance(0.5)
      ? (dice.pick(this.texts) ?? '') + dice.pick(['', 'a', ' '])
      : base;
    return dice.chance(0.5) ? other + piece : piece + other;
  }

  #number(dice: Dice): string {
    const literal = dice.pick(this.#numbers);
    return literal ? pieceOf(literal, dice) : String(dice.nextInt(0, 99));
  }

  /** Cells with a separator between them, often as many as the code counts on. */
  #line(literal: Literal, dice: Dice): string {
    const separator = dice.pick(this.separators);
    const words = this.texts.filter((text) => !text.includes(separator));
    const isCell = !literal.isLength && !String(literal.value).includes(separator);
    const cell = (): string => {
      if (isCell && dice.chance(0.4)) return pieceOf(literal, dice);
      if (dice.chance(0.4) && words.length > 0) return dice.pick(words);
      return dice.chance(0.5) ? this.#number(dice) : word(dice, dice.nextInt(0, 3));
    };
    const count = (dice.chance(0.7) && dice.pick(this.#counts)) || dice.nextInt(2, 5);
    return Array.from({ length: count }, cell).join(separator);
  }
}
