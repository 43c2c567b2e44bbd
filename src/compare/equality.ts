import { types } from 'node:util';
import { formatValue } from '../values/format.ts';
import { bytesOf, classNameOf, type Fields, isObject, kindOf } from '../values/kinds.ts';
import { getterValuesOf, stateOf } from '../values/state.ts';
import { isAsymmetric } from './asymmetric.ts';
import { allCandidates, findCandidates } from './candidates.ts';
import { type Matching, maximumMatching } from './matching.ts';
import type { Tolerances } from './options.ts';
import type { Place } from './place.ts';

/** What a test runner adds to equality. */
export interface RunnerEquality {
  /** The verdict of the user's custom equality testers, if they have one. */
  custom?(actual: unknown, expected: unknown): boolean | undefined;
  /** For the runner's asymmetric matchers, which without them find any two Maps equal. */
  readonly testers?: unknown;
}

/** Below this many items, hashing costs more than it saves. */
const FEW = 8;

/** Decides whether a received value is the expected one. */
export class Equality {
  readonly #tolerance: number;
  readonly #relative: number;
  readonly #roundingAt: number | undefined;
  readonly #runner: RunnerEquality;

  constructor(
    { tolerance = 0, relativeTolerance = 0, roundingAt }: Tolerances,
    runner: RunnerEquality = {},
  ) {
    this.#roundingAt = roundingAt;
    this.#tolerance = roundingAt === undefined ? tolerance : roundingAt * 1e-12;
    this.#relative = roundingAt === undefined ? relativeTolerance : 1e-11;
    this.#runner = runner;
  }

  /** A place of null is ignored. */
  equals(actual: unknown, expected: unknown, place: Place | null): boolean {
    if (place === null) return true;
    if (actual === expected && typeof actual !== 'object' && !this.#runner.custom) return true;
    if (isAsymmetric(expected)) {
      const verdict: unknown = expected.asymmetricMatch(actual, this.#runner.testers);
      if (!types.isPromise(verdict)) return Boolean(verdict);
      throw new TypeError(
        `${formatValue(expected)} is async, but rows are compared synchronously.`,
      );
    }
    const custom = this.#runner.custom?.(actual, expected);
    if (custom !== undefined) return custom;
    if (actual === expected) return true;
    if (typeof actual === 'number')
      return typeof expected === 'number' && this.#near(actual, expected);
    return isObject(actual) && isObject(expected) && this.#objects(actual, expected, place);
  }

  /** Pairs up as many equal items as possible, whatever their order. */
  pairUp(actual: readonly unknown[], expected: readonly unknown[], place: Place): Matching {
    const isLoose = this.#tolerance > 0 || this.#relative > 0;
    const reach = (value: number): number =>
      Math.max(this.#tolerance, (this.#relative * Math.abs(value)) / (1 - this.#relative));
    const candidates =
      this.#runner.custom || Math.min(actual.length, expected.length) <= FEW
        ? allCandidates(actual.length, expected.length)
        : findCandidates(actual, expected, place, isLoose ? reach : undefined);
    return maximumMatching(candidates, actual.length, expected.length, (row, wanted) =>
      this.equals(actual[row], expected[wanted], place),
    );
  }

  sameMultiset(actual: readonly unknown[], expected: readonly unknown[], place: Place): boolean {
    if (actual.length !== expected.length) return false;
    if (this.sameSequence(actual, expected, place)) return true;
    return actual.length > 1 && !this.pairUp(actual, expected, place).actualOf.includes(-1);
  }

  sameSequence(actual: readonly unknown[], expected: readonly unknown[], place: Place): boolean {
    if (actual.length !== expected.length) return false;
    for (let index = 0; index < actual.length; index++) {
      if (!this.equals(actual[index], expected[index], place)) return false;
    }
    return true;
  }

  #near(actual: number, expected: number): boolean {
    const gap = Math.abs(actual - expected);
    if (!Number.isFinite(gap)) return Object.is(actual, expected);
    const size = Math.max(Math.abs(actual), Math.abs(expected));
    // Whole numbers are exact until they near 2^53, and two timestamps must not pass for one.
    if (this.#roundingAt !== undefined && Number.isInteger(actual) && Number.isInteger(expected)) {
      return gap <= 2 ** -50 * Math.max(size, this.#roundingAt);
    }
    return gap <= this.#tolerance || gap <= this.#relative * size;
  }

  #objects(actual: object, expected: object, place: Place): boolean {
    const kind = kindOf(actual);
    if (kindOf(expected) === 'object') {
      if (kind === 'sealed') return this.#describedBy(actual, expected as Fields, place);
      return (kind === 'object' || kind === 'instance') && this.#fields(actual, expected, place);
    }
    if (kind !== kindOf(expected)) return false;
    switch (kind) {
      case 'array':
        return this.#arrays(actual as unknown[], expected as unknown[], place);
      case 'date':
        return Object.is((actual as Date).getTime(), (expected as Date).getTime());
      case 'regexp':
        return String(actual) === String(expected);
      case 'map':
      case 'set':
        return this.sameMultiset(
          [...(actual as Set<unknown>)],
          [...(expected as Set<unknown>)],
          place.member(),
        );
      case 'bytes':
        return this.#bytes(actual, expected, place);
      case 'sealed':
        return (
          sameClass(actual, expected) && this.#fields(readState(actual), readState(expected), place)
        );
      default:
        return sameClass(actual, expected) && this.#fields(actual, expected, place);
    }
  }

  #arrays(actual: unknown[], expected: unknown[], place: Place): boolean {
    if (place.groups?.here) return this.sameMultiset(actual, expected, place.member());
    if (actual.length !== expected.length) return false;
    for (let position = 0; position < actual.length; position++) {
      if (!this.equals(actual[position], expected[position], place.item(position))) return false;
    }
    return true;
  }

  #bytes(actual: object, expected: object, place: Place): boolean {
    const tag = Object.prototype.toString.call(actual);
    if (tag !== Object.prototype.toString.call(expected)) return false;
    if (!tag.includes('Float')) return bytesOf(actual).equals(bytesOf(expected));
    return this.sameSequence(actual as unknown[], expected as unknown[], place);
  }

  #fields(actual: object, expected: object, place: Place): boolean {
    const [names, wanted] = [Object.keys(actual), Object.keys(expected)];
    // Rows nearly always have their fields in the same order, and then no name needs looking up.
    const isAlike =
      names.length === wanted.length && names.every((name, at) => name === wanted[at]);
    if (!isAlike) {
      const lacks = (other: object, own: string[]): boolean =>
        own.some(
          (name) => place.field(name) && !Object.prototype.propertyIsEnumerable.call(other, name),
        );
      if (lacks(expected, names) || lacks(actual, wanted)) return false;
    }
    for (const name of wanted) {
      if (!this.equals((actual as Fields)[name], (expected as Fields)[name], place.field(name)))
        return false;
    }
    return true;
  }

  /** A plain object must give a sealed instance's visible fields, and may give its hidden ones. */
  #describedBy(actual: object, expected: Fields, place: Place): boolean {
    const named = [...stateOf(actual), ...getterValuesOf(actual)].filter(([name]) =>
      Object.hasOwn(expected, name),
    );
    const shown = [...Object.entries(actual), ...named];
    return shown.length > 0 && this.#fields(Object.fromEntries(shown), expected, place);
  }
}

function sameClass(actual: object, expected: object): boolean {
  if (Object.getPrototypeOf(actual) === Object.getPrototypeOf(expected)) return true;
  // Under Jest, an error that Node itself threw comes from another realm.
  return types.isNativeError(actual) && classNameOf(actual) === classNameOf(expected);
}

function readState(instance: object): object {
  const state = stateOf(instance);
  if (state.length > 0) return Object.fromEntries(state);
  throw new TypeError(
    `Cannot compare instances of ${classNameOf(instance)}: they have no field or getter to read. ` +
      'Map the rows to plain values first, or add a custom equality tester.',
  );
}
