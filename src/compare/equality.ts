import { types } from 'node:util';
import { keepSpecimen } from '../support/specimens.ts';
import {
  type Anatomy,
  agreeByOwnEquality,
  anatomyOf,
  isClosure,
  isError,
  jsonPrimitiveOf,
} from '../values/anatomy.ts';
import { formatValue } from '../values/format.ts';
import { getterValuesOf } from '../values/hidden-parts.ts';
import {
  bytesOf,
  classNameOf,
  classOf,
  type Field,
  isBareList,
  isObject,
  isPair,
  kindOf,
} from '../values/kinds.ts';
import { numberBehind } from '../values/natural-order.ts';
import { storedFieldsOf, valuesInOrder } from '../values/stored-fields.ts';
import { type AsymmetricMatcher, type Container, containerOf, isAsymmetric } from './asymmetric.ts';
import { allCandidates, findCandidates } from './candidates.ts';
import { type Matching, maximumMatching } from './matching.ts';
import { Nearness } from './numbers.ts';
import type { Tolerances } from './options.ts';
import type { Place } from './place.ts';
import { cannotCompare } from './unreadable.ts';

/** What a test runner adds to equality. */
export interface RunnerEquality {
  /** The verdict of the user's custom equality testers, if they have one. */
  custom?(actual: unknown, expected: unknown): boolean | undefined;
  /** For the runner's asymmetric matchers, which without them find any two Maps equal. */
  readonly testers?: unknown;
}

/** Below this many items, hashing costs more than it saves. */
const FEW = 8;
const EXACT = new Nearness({});

/** Decides whether a received value is the expected one. */
export class Equality {
  #nearness: Nearness;
  readonly #runner: RunnerEquality;
  /** A received part that could not be read, and was taken to differ. */
  #unread: object | undefined;
  /** Set while such parts are taken to match, to see whether they matter. */
  #isHopeful = false;

  constructor(tolerances: Tolerances, runner: RunnerEquality = {}) {
    this.#nearness = new Nearness(tolerances);
    this.#runner = runner;
  }

  /** A place of null is ignored. */
  equals(actual: unknown, expected: unknown, place: Place | null): boolean {
    if (place === null) return true;
    if (actual === expected && typeof actual !== 'object' && !this.#runner.custom) return true;
    if (isAsymmetric(expected)) return this.#matches(actual, expected, place);
    const custom = this.#runner.custom?.(actual, expected);
    if (custom !== undefined) return custom;
    if (actual === expected) return true;
    if (typeof actual === 'number')
      return typeof expected === 'number' && this.#nearness.holds(actual, expected, place.slack);
    return isObject(actual) && isObject(expected) && this.#objects(actual, expected, place);
  }

  /** The verdict of a comparison of some received rows. Throws if it turns on a part that cannot be read. */
  decide(actual: readonly unknown[], compare: () => boolean): boolean {
    this.#unread = undefined;
    if (compare()) return true;
    const unread = this.#unread;
    if (!unread) return false;
    this.#isHopeful = true;
    try {
      if (compare()) throw cannotCompare(unread, actual);
      return false;
    } finally {
      this.#isHopeful = false;
    }
  }

  /** Pairs up as many equal items as possible, whatever their order. */
  pairUp(actual: readonly unknown[], expected: readonly unknown[], place: Place): Matching {
    const candidates =
      this.#runner.custom || Math.min(actual.length, expected.length) <= FEW
        ? allCandidates(actual.length, expected.length)
        : findCandidates(actual, expected, place, this.#nearness);
    return maximumMatching(candidates, actual.length, expected.length, (row, wanted) =>
      this.equals(actual[row], expected[wanted], place),
    );
  }

  sameMultiset(actual: readonly unknown[], expected: readonly unknown[], place: Place): boolean {
    if (actual.length !== expected.length) return false;
    if (this.sameSequence(actual, expected, place)) return true;
    return actual.length > 1 && !this.pairUp(actual, expected, place).actualOf.includes(-1);
  }

  sameSequence(actual: ArrayLike<unknown>, expected: ArrayLike<unknown>, place: Place): boolean {
    if (actual.length !== expected.length) return false;
    for (let index = 0; index < actual.length; index++) {
      if (!this.equals(actual[index], expected[index], place)) return false;
    }
    return true;
  }

  #matches(actual: unknown, matcher: AsymmetricMatcher, place: Place): boolean {
    const container = containerOf(matcher);
    if (container && isObject(actual)) {
      if (!container.inverse) return this.#contains(actual, container, place);
      // Under a negation, it is the hopeful reading that is the safe one.
      this.#isHopeful = !this.#isHopeful;
      try {
        return !this.#contains(actual, container, place);
      } finally {
        this.#isHopeful = !this.#isHopeful;
      }
    }
    const verdict: unknown = matcher.asymmetricMatch(actual, this.#runner.testers);
    if (!types.isPromise(verdict)) return Boolean(verdict);
    throw new TypeError(`${formatValue(matcher)} is async, but rows are compared synchronously.`);
  }

  #contains(actual: object, { sort, sample }: Container, place: Place): boolean {
    if (sort === 'ObjectContaining') {
      const wanted = sample as Record<PropertyKey, unknown>;
      const kind = kindOf(wanted);
      if (kind !== 'object' && kind !== 'array') {
        const { atom, items, fields, hidden } = anatomyOf(wanted);
        // A date or a Map has no fields to look for, and would be contained in anything.
        if (atom !== undefined || items || hidden.length > 0 || fields.length === 0)
          return this.equals(actual, wanted, place);
      }
      return Reflect.ownKeys({ ...wanted }).every((name) => {
        const key =
          isPair(actual) && (name === 'key' || name === 'value') ? Number(name === 'value') : name;
        const at = Array.isArray(actual)
          ? place.item(Number(String(key)))
          : place.field(String(key));
        return !at || (key in actual && this.equals(Reflect.get(actual, key), wanted[name], at));
      });
    }
    if (!Array.isArray(actual)) return false;
    const isAt = (wanted: unknown, at: number): boolean =>
      this.equals(actual[at], wanted, place.item(at));
    if (sort === 'ArrayOf') return [...actual.keys()].every((at) => isAt(sample, at));
    return (sample as unknown[]).every((wanted) => actual.some((_, at) => isAt(wanted, at)));
  }

  #objects(actual: object, expected: object, place: Place): boolean {
    const kind = kindOf(actual);
    const wantedKind = kindOf(expected);
    if (wantedKind === 'object') {
      if (kind === 'object') return this.#plainObjects(actual, expected, place);
      return (kind === 'instance' || kind === 'sealed') && this.#describes(actual, expected, place);
    }
    if (kind !== wantedKind) return false;
    // A built-in may stand for an instance of its subclass, as a plain object may for an instance.
    const isBuiltIn = kind !== 'instance' && kind !== 'sealed' && !classOf(expected).hasCode;
    if (!isBuiltIn && !sameClass(actual, expected)) return false;
    if (kind === 'array') {
      const [items, wanted] = [actual as unknown[], expected as unknown[]];
      if (!this.#arrays(items, wanted, place)) return false;
      if (isBuiltIn && !classOf(items).hasCode && isBareList(items) && isBareList(wanted))
        return true;
    }
    const [has, wants] = [anatomyOf(actual), anatomyOf(expected)];
    if (has.isUnreadable || wants.isUnreadable) {
      this.#unread = actual;
      return this.#isHopeful;
    }
    const isNearInTime =
      kind === 'date' &&
      this.#nearness.holdsForTimes(Number(actual), Number(expected), place.slack);
    if (has.atom !== wants.atom && !Object.is(has.atom, wants.atom) && !isNearInTime) return false;
    if (wants.hasOwnEquality) return agreeByOwnEquality(actual, expected);
    if (kind === 'bytes' && !this.#bytes(actual, expected, place)) return false;
    if (has.items && kind !== 'bytes' && kind !== 'array' && !this.#items(has, wants, place))
      return false;
    const sameParts = (): boolean =>
      this.#fields(has.fields, wants.fields, place) &&
      ((isBuiltIn && wants.hidden.length === 0) || this.#fields(has.hidden, wants.hidden, place)) &&
      this.#asides(has, wants, place);
    const isInstance = kind === 'instance' || kind === 'sealed';
    return isInstance ? this.#asWhole(actual, expected, place, sameParts) : sameParts();
  }

  /** The digits of a decimal, or the halves of a long, are not measurements that may be a little off. */
  #asWhole(actual: object, expected: object, place: Place, sameParts: () => boolean): boolean {
    const nearness = this.#nearness;
    if (!nearness.isLoose) return sameParts();
    const [number, wanted] = [numberBehind(actual), numberBehind(expected)];
    if (number !== undefined && !nearness.holds(Number(number), Number(wanted), place.slack))
      return false;
    if (jsonPrimitiveOf(actual) === undefined) return sameParts();
    this.#nearness = EXACT;
    try {
      return sameParts();
    } finally {
      this.#nearness = nearness;
    }
  }

  #arrays(actual: ArrayLike<unknown>, expected: ArrayLike<unknown>, place: Place): boolean {
    if (place.groups?.here)
      return this.sameMultiset(actual as unknown[], expected as unknown[], place.member());
    if (actual.length !== expected.length) return false;
    for (let position = 0; position < actual.length; position++) {
      if (!this.equals(actual[position], expected[position], place.item(position))) return false;
    }
    return true;
  }

  #items({ items = [], isUnordered }: Anatomy, wants: Anatomy, place: Place): boolean {
    const [actual, expected] = [items, wants.items ?? []] as unknown[][];
    return isUnordered
      ? this.sameMultiset(actual, expected, place.member())
      : this.sameSequence(actual, expected, place.member());
  }

  #bytes(actual: object, expected: object, place: Place): boolean {
    const tag = Object.prototype.toString.call(actual);
    if (tag !== Object.prototype.toString.call(expected)) return false;
    if (!tag.includes('Float')) return bytesOf(actual).equals(bytesOf(expected));
    return this.sameSequence(actual as unknown[], expected as unknown[], place);
  }

  #plainObjects(actual: object, expected: object, place: Place): boolean {
    if (isClosure(actual) && isClosure(expected))
      return this.equals(actual.toJSON(), expected.toJSON(), place.member());
    const names = Object.keys(expected);
    // Rows nearly always have their fields in the same order, and then no name needs looking up.
    const values = valuesInOrder(actual, names);
    const wanted = values && valuesInOrder(expected, names);
    if (values && wanted) {
      for (let at = 0; at < names.length; at++)
        if (!this.equals(values[at], wanted[at], place.field(names[at]))) return false;
    } else if (!this.#fields(Object.entries(actual), Object.entries(expected), place)) return false;
    const hasFields = (values ?? Object.keys(actual)).length > 0;
    if (hasFields && Object.getOwnPropertySymbols(expected).length === 0) return true;
    const [has, wants] = [anatomyOf(actual), anatomyOf(expected)];
    // Whoever writes a symbol into an expected row means it.
    const isMissing = ([name]: Field): boolean => !has.asides.some(([other]) => other === name);
    return (
      this.#fields(has.hidden, wants.hidden, place) &&
      !wants.asides.some((field) => field[0][0] === '[' && isMissing(field)) &&
      this.#asides(has, wants, place)
    );
  }

  #fields(actual: readonly Field[], expected: readonly Field[], place: Place): boolean {
    const counts = ([name]: Field): boolean =>
      place.part(name)?.isOptional
        ? expected.some(([given]) => given === name)
        : !!place.part(name);
    const has = new Map(actual.filter(counts));
    const wanted = expected.filter(([name]) => place.part(name));
    return (
      has.size === wanted.length &&
      wanted.every(
        ([name, part]) => has.has(name) && this.equals(has.get(name), part, place.part(name)),
      )
    );
  }

  #asides({ asides }: Anatomy, { asides: wanted }: Anatomy, place: Place): boolean {
    const has = new Map(asides);
    return wanted.every(
      ([name, part]) =>
        (has.get(name) ?? undefined) === undefined ||
        (part ?? undefined) === undefined ||
        this.equals(has.get(name), part, place.part(name)),
    );
  }

  /** A plain object must give an instance's visible fields, and may give its private ones. */
  #describes(actual: object, expected: object, place: Place): boolean {
    const { declaresPrivate, isNative } = classOf(actual);
    const { atom, items, fields, hidden, isUnreadable } = anatomyOf(actual);
    const optional =
      declaresPrivate || isNative ? [...storedFieldsOf(actual), ...getterValuesOf(actual)] : [];
    const given = [...hidden, ...optional].filter(([name]) => Object.hasOwn(expected, name));
    const shown = [...(atom === undefined ? fields : Object.entries(actual)), ...given];
    const hasMore = atom !== undefined || items || isUnreadable || hidden.length > 0;
    if (hasMore && !shown.some(([name]) => place.part(name))) return false;
    const sameParts = (): boolean => this.#fields(shown, Object.entries(expected), place);
    return this.#asWhole(actual, actual, place, sameParts);
  }
}

function sameClass(actual: object, expected: object): boolean {
  if (Object.getPrototypeOf(actual) === Object.getPrototypeOf(expected)) return true;
  // Under Jest, an error that Node itself threw comes from another realm.
  return isError(actual) && classNameOf(actual) === classNameOf(expected);
}

keepSpecimen(new Equality({}));
