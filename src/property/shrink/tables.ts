import { isDeepStrictEqual } from 'node:util';
import { identityOf } from '../../values/key-text.ts';
import type { Source } from '../draw/rows.ts';
import { type Value, valueWith } from '../fast-check.ts';
import { mapLeaves, nameAt, type Path } from '../leaves/walk.ts';
import { isOutputOf, jointChanges } from './together.ts';

/** The rows of one input, in partitions. */
export type Drawn = Value[][];

/** Inputs on their way to being small. */
export interface Shrinking {
  readonly tables: readonly Drawn[];
  /** What joint changes have led through. Two fields may disagree on which value is the plainer. */
  readonly seen?: readonly string[];
  /** The steps and the runs that led here. They follow from the path, so a replay stops where the search did. */
  readonly steps?: number;
  readonly runs?: number;
}

const [MOST_STEPS, MOST_RUNS] = [150, 10_000];

const RENAMED = Symbol('renamed');

function* fewer(table: Drawn, minLength: number): Iterable<Drawn> {
  if (table.length > 1) yield [table.flat()];
  const { length } = table.flat();
  for (let size = length - minLength; size > 0; size >>= 1) {
    for (let start = 0; start + size <= length; start += size) {
      let position = -1;
      yield table.map((rows) => rows.filter(() => ++position < start || position >= start + size));
    }
  }
  for (let at = 1; at < table.length && table.length > 2; at++)
    yield table.toSpliced(at - 1, 2, [...table[at - 1], ...table[at]]);
}

function* simpler(table: Drawn, { arbitrary }: Source): Iterable<Drawn> {
  // Duplicates are one value, and shrink together.
  for (const row of new Set(table.flat())) {
    if (row.context === RENAMED) continue;
    for (const smaller of arbitrary.shrink(row.value_, row.context))
      yield table.map((rows) => rows.map((other) => (other === row ? smaller : other)));
  }
}

/** The same rows with the plainest first, so that most seeds show one failure the same way. */
function* sorted(table: Drawn): Iterable<Drawn> {
  const rows = table.flat();
  const texts = new Map(rows.map((row) => [row, identityOf(row.value_)]));
  const ordered = rows.toSorted((one, other) => {
    const [left, right] = [texts.get(one) as string, texts.get(other) as string];
    return left.length - right.length || Number(left > right) - Number(left < right);
  });
  if (ordered.some((row, at) => row !== rows[at]))
    yield table.map(({ length }) => ordered.splice(0, length));
}

function mayHold({ fields, overridden = [] }: Source, path: Path, value: unknown): boolean {
  // In a schema's paths, position 0 stands for any, and so do a record's `key` and `value`.
  const isWithin = (part: Path): boolean =>
    part.every((step, at) => step === path[at] || /^(0|key|value)$/.test(String(step)));
  const named = fields.filter(({ name }) => name === nameAt(path));
  return (
    !overridden.some(isWithin) &&
    (named.length === 0 || named.some(({ domain }) => domain.accepts(value)))
  );
}

function* together(
  { tables, seen = [] }: Shrinking,
  sources: readonly Source[],
): Iterable<Shrinking> {
  if (!sources.some(({ schema }) => schema)) return;
  const valuesOf = (all: readonly Drawn[]): unknown[] => all.flat(2).map(({ value_ }) => value_);
  const passed = [...seen, identityOf(valuesOf(tables))];
  const tried = new Set(passed);
  for (const change of jointChanges(
    valuesOf(tables),
    sources.flatMap(({ fields }) => fields),
  )) {
    let isValid = true;
    const rename = (row: Value, input: number): Value => {
      const source = sources[input];
      const changeAt = (leaf: unknown, path: Path): unknown => {
        const other = change(leaf);
        return Object.is(other, leaf) || !mayHold(source, path, other) ? leaf : other;
      };
      const value = isValid ? mapLeaves(row.value_, changeAt) : row.value_;
      if (isDeepStrictEqual(value, row.value_)) return row;
      isValid = isOutputOf(source.schema, value);
      return valueWith(value, RENAMED);
    };
    const next = tables.map((table, input) =>
      table.map((rows) => rows.map((row) => rename(row, input))),
    );
    if (!isValid) continue;
    const identity = identityOf(valuesOf(next));
    if (tried.has(identity)) continue;
    tried.add(identity);
    yield { tables: next, seen: passed };
  }
}

/** Fewer rows and partitions first, then plainer rows, then values changed in all rows at once. */
function* candidates(
  state: Shrinking,
  sources: readonly Source[],
  minLength: number,
): Iterable<Shrinking> {
  const { tables, seen } = state;
  for (const [input, table] of tables.entries())
    for (const next of fewer(table, minLength)) yield { tables: tables.with(input, next), seen };
  for (const [input, table] of tables.entries())
    for (const next of simpler(table, sources[input]))
      yield { tables: tables.with(input, next), seen };
  yield* together(state, sources);
  for (const [input, table] of tables.entries())
    for (const next of sorted(table)) yield { tables: tables.with(input, next), seen };
}

/** Smaller inputs to try, until shrinking has taken as long as it may. */
export function* smallerTables(
  state: Shrinking,
  sources: readonly Source[],
  minLength: number,
): Iterable<Shrinking> {
  let { steps = 0, runs = 0 } = state;
  if (steps++ === MOST_STEPS) return;
  for (const next of candidates(state, sources, minLength)) {
    if (runs++ === MOST_RUNS) return;
    yield { ...next, steps, runs };
  }
}
