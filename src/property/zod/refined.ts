import { formatPath } from '../../support/checks/schema.ts';
import { copy } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import { Dice } from '../draw/dice.ts';
import type { Field } from '../draw/domain.ts';
import { activeDrawing, Drawing, type Pick, type Steer, UNGUIDED } from '../draw/drawing.ts';
import { dealing, Hints, redrawing } from '../draw/hints.ts';
import { type Arbitrary, customArbitrary, type Value, valueWith } from '../fast-check.ts';
import { mapLeaves, nameAt, type Path } from '../leaves/walk.ts';
import { literalsIn } from '../literals/collect.ts';
import { warn } from '../warn.ts';
import { acceptedShrinks, allRefused, isAccepted, MOST_TRIES } from './accepted.ts';
import type { Definition } from './definition.ts';
import { refinementsOf, refiningCode } from './parts.ts';

// Drawing afresh until a refinement accepts would lose every branch that it makes hard, such as the
// 'card' that needs 16 digits. So a refused value keeps its choices, and the rest of it is mended.

/** A value that an enum, a literal or a boolean lists. */
export interface Choice {
  readonly path: Path;
  readonly value: unknown;
}

/** A candidate, and what it takes to make it again. */
interface Attempt {
  readonly drawn: Value;
  readonly seed: number;
  readonly picks: readonly Pick[];
  readonly isAccepted: boolean;
}

/** A schema with refinements, and what lies inside it. */
export interface RefinedPart {
  readonly schema: unknown;
  readonly def: Definition;
  readonly path: Path;
  readonly candidates: Arbitrary;
  readonly fields: readonly Field[];
  readonly choices: readonly Choice[];
}

const MOST_MENDS = 12;
const TRIES_PER_CHOICE = 500;
/** A choice that came up less often than this in its tries has not really been tried. */
const FEWEST_REFUSALS = 40;

const markOf = (path: Path, value: unknown): string => `${nameAt(path)} ${formatValue(value)}`;

class Refined {
  readonly #part: RefinedPart;
  readonly #hints: Hints;
  readonly #choices: ReadonlyMap<string, Choice>;
  readonly #listed: ReadonlySet<unknown>;
  /** For each choice that is hard to get accepted, a value that was. */
  readonly #witnesses = new Map<string, Attempt>();

  /** The tries in which chance alone is likely to give an accepted value. None, if it never did. */
  #unaidedTries = 0;

  constructor(part: RefinedPart) {
    this.#part = part;
    this.#hints = new Hints(literalsIn(refiningCode(part.def)), part.fields);
    this.#choices = new Map(part.choices.map((one) => [markOf(one.path, one.value), one]));
    this.#listed = new Set(part.choices.map(({ value }) => value));
  }

  generate(seed: number, drawing: Drawing): Attempt {
    const { dice } = drawing;
    const first = this.#attempt(drawing, seed);
    if (first.isAccepted) return first;
    const marks = [...this.#marksIn(first.drawn)];
    const keepsChoices = (drawn: Value): boolean => {
      const kept = this.#marksIn(drawn);
      return marks.every((mark) => kept.has(mark));
    };
    // Hints lead to few values, so chance mostly gets its turn first.
    for (let left = dice.chance(0.7) ? this.#unaidedTries : 0; left > 0; left--) {
      const steer = redrawing(first.picks, dice);
      const next = this.#attempt(drawing, seed, steer);
      if (next.isAccepted) return next;
    }
    for (let tries = 1; tries <= MOST_MENDS; tries++) {
      // Another seed gives other optional fields, but may also give another branch of a union.
      const steer = this.#hints.mending(first.picks, dice);
      const next =
        tries % 3
          ? this.#attempt(drawing, seed, steer)
          : this.#attempt(drawing, dice.nextInt(), steer, keepsChoices);
      if (next.isAccepted) return next;
    }
    const witness = dice.pick(marks.flatMap((mark) => this.#witnesses.get(mark) ?? []));
    if (witness) {
      const again = this.#attempt(drawing, witness.seed, dealing(witness.picks));
      if (again.isAccepted) return again;
    }
    const steer: Steer = (field, earlier) => this.#hints.pickFor(field, earlier, dice);
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const next = this.#attempt(drawing, dice.nextInt(), steer);
      if (next.isAccepted) return next;
    }
    throw allRefused(this.#part.path);
  }

  /** Throws if nothing is accepted, and warns of listed choices that never are. */
  probe(): void {
    const drawing = new Drawing(new Dice(1).random, undefined, UNGUIDED);
    const recording = <T>(work: (drawing: Drawing) => T): T =>
      drawing.record(() => work(drawing))[0];
    this.#unaidedTries = recording(() => this.#measureChance(drawing));
    const reached = this.#marksIn(recording(() => this.generate(1, drawing)).drawn);
    const lost = [...this.#choices].filter(
      ([mark, choice]) =>
        !reached.has(mark) && recording(() => this.#isLost(mark, choice, drawing)),
    );
    if (lost.length === 0) return;
    const named = lost
      .slice(0, 5)
      .map(([, { path, value }]) => `${formatValue(value)} for \`${formatPath(path)}\``);
    warn(
      `A refinement refused every value with ${named.join(', ')}, so no test gets one. If it should accept some, ` +
        'give the fields that it reads arbitraries: arbitraryOf(schema, { overrides }). If not, leave the choice out of the schema.',
    );
  }

  #measureChance(drawing: Drawing): number {
    const { dice } = drawing;
    let found = 0;
    for (let tries = 1; tries <= MOST_TRIES; tries++)
      if (this.#attempt(drawing, dice.nextInt(), redrawing([], dice)).isAccepted && ++found === 2)
        return tries;
    return 0;
  }

  #isLost(mark: string, { path, value }: Choice, drawing: Drawing): boolean {
    const { dice } = drawing;
    const steer: Steer = (field, earlier) =>
      field.name === nameAt(path) &&
      field.domain.leaf.type === 'choice' &&
      field.domain.accepts(value)
        ? { field, value }
        : this.#hints.pickFor(field, earlier, dice);
    const hasIt = (drawn: Value): boolean => this.#marksIn(drawn).has(mark);
    let refusals = 0;
    for (let tries = 0; tries < TRIES_PER_CHOICE; tries++) {
      const next = this.#attempt(drawing, dice.nextInt(), steer, hasIt);
      if (next.isAccepted && refusals > 2) this.#witnesses.set(mark, next);
      if (next.isAccepted) return false;
      if (hasIt(next.drawn) && ++refusals < 10 && this.#isRefusedAlone(next.drawn.value_, path))
        return false;
    }
    return refusals >= FEWEST_REFUSALS;
  }

  /** Whether a refinement refuses a value having read nothing but the choice, and so means to. */
  #isRefusedAlone(value: unknown, path: Path): boolean {
    if (!isObject(value) || kindOf(value) !== 'object') return !isObject(value);
    const [key, ...deeper] = path.slice(this.#part.path.length);
    return refinementsOf(this.#part.def).some(({ _zod }) => {
      let readsMore = deeper.length > 0;
      const get = (target: object, name: PropertyKey): unknown => {
        readsMore ||= name !== key && Object.hasOwn(target, name);
        return Reflect.get(target, name);
      };
      const payload = { value: new Proxy(copy(value), { get }), issues: [] };
      try {
        _zod.check(payload);
      } catch {
        // It expects the parsed value, which a transform may have made different.
        return false;
      }
      return payload.issues.length > 0 && !readsMore;
    });
  }

  #marksIn({ value_ }: Value): Set<string> {
    const marks = new Set<string>();
    if (this.#listed.size === 0) return marks;
    mapLeaves(value_, (leaf, path) => {
      const mark = this.#listed.has(leaf) && markOf([...this.#part.path, ...path], leaf);
      if (mark && this.#choices.has(mark)) marks.add(mark);
    });
    return marks;
  }

  #attempt(
    drawing: Drawing,
    seed: number,
    steer?: Steer,
    isWanted?: (drawn: Value) => boolean,
  ): Attempt {
    const { schema, candidates, path } = this.#part;
    const [drawn, picks, isKept] = drawing.trial(
      () => candidates.generate(new Dice(seed).random, undefined),
      (one) => isWanted?.(one) !== false && isAccepted(schema, one.value_, path),
      steer,
    );
    return { drawn, seed, picks, isAccepted: isKept };
  }
}

/** The candidates that a schema's refinements accept, with all the choices that they allow. */
export function refined(part: RefinedPart): Arbitrary {
  const values = new Refined(part);
  values.probe();
  return customArbitrary(
    (random) => {
      const [seed, active] = [random.nextInt(), activeDrawing()];
      const drawing = active ?? new Drawing(random, undefined, UNGUIDED);
      const generate = (): Attempt => values.generate(seed, drawing);
      const { drawn } = active ? generate() : drawing.record(generate)[0];
      return valueWith(drawn.value_, { inner: drawn.context });
    },
    acceptedShrinks(part.schema, part.candidates, part.path),
  );
}
