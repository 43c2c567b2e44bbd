import type { Around, Leaf } from '../leaves/leaf.ts';
import { isDate, type Literal } from '../literals/literal.ts';
import { Dice } from './dice.ts';

const MOST_REMEMBERED = 2000;
const MOST_EXACT = 4;
const MOST_NEAR = 16;
const NEGATIVE_ZERO = 'Number -0';

/** What tells two primitives or Dates apart in a Map or Set. */
export function identityOfLeaf(value: unknown): unknown {
  if (Object.is(value, -0)) return NEGATIVE_ZERO;
  return isDate(value) ? `Date ${value.getTime()}` : value;
}

export function distinctLeaves<T>(values: Iterable<T>): T[] {
  return [...new Map(Array.from(values, (value) => [identityOfLeaf(value), value])).values()];
}

const keys = new WeakMap<Literal, string>();

/** All that a leaf goes by in a literal. */
function keyOf(literal: Literal): string {
  const { value, isLength = false } = literal;
  if (!keys.has(literal)) keys.set(literal, `${typeof value} ${isLength} ${identityOfLeaf(value)}`);
  return keys.get(literal) as string;
}

/** The values of a leaf that its schema accepts. */
export class Domain {
  readonly leaf: Leaf;
  readonly plain: (dice: Dice) => unknown;
  readonly #check: ((value: unknown) => boolean) | undefined;
  readonly #verdicts = new Map<unknown, boolean>();
  readonly #around = new Map<string, Around<unknown>>();
  #edges: readonly unknown[] | undefined;

  /** `plain` must give only values that `check` accepts. */
  constructor(leaf: Leaf, check?: (value: unknown) => boolean, plain = leaf.plain) {
    this.leaf = leaf;
    this.plain = plain;
    this.#check = check;
  }

  accepts(value: unknown): boolean {
    const { type } = this.leaf;
    const isOfType =
      type === 'date'
        ? isDate(value)
        : type === 'choice' ||
          type === 'any' ||
          typeof value === (type === 'length' ? 'number' : type);
    if (!isOfType || this.leaf.allows?.(value) === false) return false;
    if (!this.#check) return true;
    const identity = identityOfLeaf(value);
    let verdict = this.#verdicts.get(identity);
    if (verdict === undefined) {
      if (this.#verdicts.size === MOST_REMEMBERED) this.#verdicts.clear();
      verdict = this.#check(value);
      this.#verdicts.set(identity, verdict);
    }
    return verdict;
  }

  get edges(): readonly unknown[] {
    this.#edges ??= this.#accepted(this.leaf.edges(new Dice(1)));
    return this.#edges;
  }

  /** Zero or the empty text, which much code takes for nothing. */
  get blank(): unknown {
    return [0, '', 0n].find((value) => this.accepts(value));
  }

  odd(dice: Dice): unknown {
    for (let tries = 0; tries < 4; tries++) {
      const value = this.leaf.odd(dice);
      if (this.accepts(value)) return value;
    }
    return this.plain(dice);
  }

  around(literal: Literal): Around<unknown> {
    const key = keyOf(literal);
    let found = this.#around.get(key);
    if (!found) {
      const { at, near } = this.leaf.around(literal, new Dice(1));
      const exact = this.#accepted(at, MOST_EXACT);
      const all = this.#accepted([...exact, ...near], exact.length + MOST_NEAR);
      found = { at: exact, near: all.slice(exact.length) };
      if (this.#around.size === MOST_REMEMBERED) this.#around.clear();
      this.#around.set(key, found);
    }
    return found;
  }

  /** The first relative from position `turn` on that is accepted and differs from the value. */
  relative(value: unknown, turn: number): unknown {
    const all = this.leaf.relatives(value);
    const own = identityOfLeaf(value);
    for (let at = 0; at < all.length; at++) {
      const other = all[(turn + at) % all.length];
      if (identityOfLeaf(other) !== own && this.accepts(other)) return other;
    }
    return undefined;
  }

  *smaller(value: unknown): Iterable<unknown> {
    const seen = new Set([identityOfLeaf(value)]);
    for (const other of this.leaf.smaller(value)) {
      if (seen.has(identityOfLeaf(other))) continue;
      seen.add(identityOfLeaf(other));
      if (this.accepts(other)) yield other;
    }
  }

  #accepted(values: readonly unknown[], most = values.length): unknown[] {
    const kept: unknown[] = [];
    for (const value of distinctLeaves(values))
      if (kept.length < most && this.accepts(value)) kept.push(value);
    return kept;
  }
}

/** A place in a row that holds a primitive value, or the length of a list. */
export interface Field {
  /** The nearest name on the way to it. */
  readonly name: string | undefined;
  readonly domain: Domain;
  /** Whether it holds the keys of a record or a Map. */
  readonly isKey?: boolean;
  /** Whether it lies under such a key, which is then its name in the code. */
  readonly isUnderKey?: boolean;
}
