import { distance } from 'fastest-levenshtein';
import type { Groups } from '../recording/groups.ts';
import { jsonPrimitiveOf, stepsIn } from '../values/anatomy.ts';
import { formatValue } from '../values/format.ts';
import { isObject, isPair } from '../values/kinds.ts';
import { containerOf, isAsymmetric } from './asymmetric.ts';
import type { ByField, FieldOptions } from './options.ts';
import { type Path, Place, type Rules, stepsToItem } from './place.ts';

// `onlyFields` and tolerances name fields loosely. This finds where those are in the rows at hand.

type Rows = readonly unknown[];
type Names = readonly string[] | ByField;

const MAX_DEPTH = 500;

/** Where a name was found in some rows, by the paths' text. */
type Found = Map<string, Path>;

/** What the comparisons of one assertion have met so far. */
const met = new WeakMap<Names, { readonly names: Set<string>; readonly others: Set<string> }>();

const listOf = (names: Names): readonly string[] =>
  Array.isArray(names) ? names : Object.keys(names);

/** The parts that an expected or received value has, or insists on. */
function partsIn(value: object): Iterable<readonly [string | number, unknown]> {
  if (!isAsymmetric(value)) return jsonPrimitiveOf(value) === undefined ? stepsIn(value) : [];
  const { sort, sample } = containerOf(value) ?? {};
  return sort ? stepsIn(sort === 'ArrayOf' ? [sample] : (sample as object)) : [];
}

function find(name: string, rows: Rows, others?: Set<string>): Found {
  const found: Found = new Map();
  const ancestors = new Set<unknown>();
  // `rests` is what is left of the name as a dotted path, by each way of reading it so far.
  const visit = (value: unknown, path: Path, rests: readonly Path[]): void => {
    if (!isObject(value) || ancestors.has(value) || ancestors.size > MAX_DEPTH) return;
    const depth = ancestors.size;
    ancestors.add(value);
    for (const [step, part] of partsIn(value)) {
      const isItem = typeof step === 'number';
      const isHalf = isItem && depth === 0 && isPair(value);
      const steps = isItem ? stepsToItem(step, isHalf ? 0 : 1) : [step, step.replace(/^#/, '')];
      const taken = rests.filter(([next]) => steps.includes(next)).map((rest) => rest.slice(1));
      const here =
        isItem && !isHalf && taken.length === 0 ? path : [...path, steps.at(-1) as string];
      if (!isItem) others?.add(steps[1]);
      const isEnd = taken.some((rest) => rest.length === 0) || (!isItem && steps.includes(name));
      if (isEnd) found.set(JSON.stringify(here), here);
      else visit(part, here, isItem ? [...taken, ...rests] : taken);
    }
    ancestors.delete(value);
  };
  for (const row of rows) visit(row, [], [name.split('.')]);
  return found;
}

/** For each name, where the received rows have it and where the expected ones do. */
function findAll(names: Names, received: Rows, expected: Rows): [name: string, Found, Found][] {
  const known = met.get(names) ?? { names: new Set(), others: new Set() };
  if (received.length + expected.length > 0) met.set(names, known);
  return listOf(names).map((name) => {
    const [has, wants] = [find(name, received, known.others), find(name, expected)];
    if (has.size + wants.size > 0) known.names.add(name);
    return [name, has, wants];
  });
}

/** A name counts where it is nearest the top, and deeper down only if the expected row gives it there. */
function onlyPaths(
  names: readonly string[],
  received: Rows,
  expected: Rows,
): Pick<Rules, 'only' | 'ifGiven'> {
  const found = findAll(names, received, expected);
  const only = found.flatMap(([, has, wants]) => {
    const paths = [...(has.size > 0 ? has : wants).values()];
    const least = paths.reduce((most, { length }) => Math.min(most, length), Infinity);
    return paths.filter(({ length }) => length === least);
  });
  // Rows without any of the fields are compared whole, lest all be equal.
  if (only.length === 0) return {};
  const ifGiven = found.flatMap(([, , wants]) => [...wants.values()]);
  const lacksKey = received.some(isPair) && !only.some(([step]) => step === 'key');
  return { only: lacksKey ? [...only, ['key']] : only, ifGiven };
}

/** `key` and `value` alone name the halves of a pair, unless some row has a field of that name. */
function ignoredHalves(names: readonly string[], received: Rows): Path[] {
  return names
    .filter((name) => /^(key|value)$/.test(name) && received.every(isPair))
    .filter(
      (name) =>
        find(
          name,
          received.flatMap((pair) => (pair as unknown[]).map((half) => [half])),
        ).size === 0,
    )
    .map((name) => [name]);
}

function loosenedPaths(options: FieldOptions, received: Rows, expected: Rows): Rules['loosened'] {
  return (['tolerance', 'relativeTolerance'] as const).flatMap((option) => {
    const sizes = options[option];
    if (typeof sizes !== 'object') return [];
    return findAll(sizes, received, expected)
      .sort(([left], [right]) => left.split('.').length - right.split('.').length)
      .flatMap(([name, has]) =>
        [...has.values()].map((path) => ({ path, slack: { [option]: sizes[name] } })),
      );
  });
}

/** The top of rows like these, under some options. */
export function placeFor(
  groups: Groups | undefined,
  options: FieldOptions,
  received: Rows,
  expected: Rows,
): Place {
  return Place.top(groups, options.ignoreFields, {
    ...(options.onlyFields && onlyPaths(options.onlyFields, received, expected)),
    ignored: ignoredHalves(options.ignoreFields ?? [], received),
    loosened: loosenedPaths(options, received, expected),
  });
}

/** Throws if an option names a field that none of the rows compared under it has had. */
export function refuseUnknownFields(method: string, options: FieldOptions): void {
  for (const option of ['onlyFields', 'tolerance', 'relativeTolerance'] as const) {
    const names = options[option];
    const known = typeof names === 'object' ? met.get(names) : undefined;
    const unknown = known && listOf(names as Names).find((name) => !known.names.has(name));
    if (!known || unknown === undefined) continue;
    const last = unknown.replace(/.*\./, '');
    const nearest = [...known.others].sort((a, b) => distance(a, last) - distance(b, last));
    const hint =
      nearest.length > 0
        ? ` Their fields, nearest spelling first: ${formatValue(nearest.slice(0, 8))}.`
        : '';
    throw new TypeError(
      `${method} was given ${formatValue(unknown)} in ${option}, but no row has such a field.${hint}`,
    );
  }
}
