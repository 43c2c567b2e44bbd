import { isDeepStrictEqual } from 'node:util';
import { anInteger, badArgument } from '../support/checks/arguments.ts';
import { parseWith } from '../support/checks/schema.ts';
import { copy } from '../values/copy.ts';
import { isObject, kindOf } from '../values/kinds.ts';
import {
  type Arbitrary,
  customArbitrary,
  type Random,
  type Value,
  valueWith,
} from './fast-check.ts';
import { schemaBehind } from './generators.ts';
import type { RowsOptions } from './options.ts';
import { pooledRandom, withPools } from './pools.ts';

/** Rows in partitions. */
export type Table = unknown[][];

type Drawn = Value[][];

interface Bounds {
  readonly minLength: number;
  readonly maxLength: number;
  readonly maxPartitions: number;
}

export function boundsOf(method: string, options: RowsOptions, maxPartitions: unknown): Bounds {
  const minLength = anInteger(method, 'minLength', options.minLength ?? 0, 0);
  const maxLength = anInteger(method, 'maxLength', options.maxLength ?? minLength + 12, minLength);
  if (maxLength > 100_000) throw badArgument(method, 'a maxLength of at most 100000', maxLength);
  return {
    minLength,
    maxLength,
    maxPartitions: anInteger(method, 'maxPartitions', maxPartitions, 1),
  };
}

/** Has duplicates and, now and then, no rows, empty partitions, or nearly all rows in one. */
function draw(
  rowsOf: Arbitrary,
  { minLength, maxLength, maxPartitions }: Bounds,
  random: Random,
  bias: number | undefined,
): Drawn {
  const length = random.nextInt(0, 11) === 0 ? minLength : random.nextInt(minLength, maxLength);
  const rows: Value[] = [];
  withPools(random, (pools) => {
    while (rows.length < length) {
      const luck = random.nextInt(0, 9);
      if (luck === 0 && rows.length > 0) rows.push(rows[random.nextInt(0, rows.length - 1)]);
      else if (luck === 1 || schemaBehind(rowsOf)) rows.push(rowsOf.generate(random, bias));
      else rows.push(rowsOf.generate(pooledRandom(random, pools), undefined));
    }
  });
  const cuts = Array.from({ length: random.nextInt(0, maxPartitions - 1) }, () =>
    random.nextInt(0, length),
  );
  cuts.sort((left, right) => left - right);
  return [0, ...cuts].map((start, at) => rows.slice(start, cuts[at]));
}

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

function* simpler(table: Drawn, rowsOf: Arbitrary): Iterable<Drawn> {
  // Duplicates are one value, and shrink together.
  for (const row of new Set(table.flat())) {
    if (row.context === RENAMED) continue;
    for (const smaller of rowsOf.shrink(row.value_, row.context))
      yield table.map((rows) => rows.map((other) => (other === row ? smaller : other)));
  }
}

const RENAMED = Symbol('renamed');
const PLAIN_VALUES: readonly unknown[] = ['', 'a', 'b', 'c', 0, 1, 2, 3];

function mapLeaves(value: unknown, change: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  if (!isObject(value) || kindOf(value) !== 'object') return change(value);
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [name, mapLeaves(field, change)]),
  );
}

/** A key that must match cannot shrink in one row alone, so it is renamed in all rows at once. */
function* renamed(tables: readonly Drawn[], rowsOf: readonly Arbitrary[]): Iterable<Drawn[]> {
  const leaves = new Set<unknown>();
  for (const row of tables.flat(2)) mapLeaves(row.value_, (leaf) => leaves.add(leaf));
  for (const leaf of leaves) {
    const rank = PLAIN_VALUES.indexOf(leaf);
    for (const plain of PLAIN_VALUES.slice(0, rank < 0 ? undefined : rank).filter(
      (value) => typeof value === typeof leaf,
    )) {
      let isValid = true;
      const rename = (row: Value, input: number): Value => {
        const value = mapLeaves(row.value_, (other) => (other === leaf ? plain : other));
        if (isDeepStrictEqual(value, row.value_)) return row;
        const schema = schemaBehind(rowsOf[input]);
        isValid &&= !!schema && isDeepStrictEqual(parseWith(schema, copy(value)).value, value);
        return valueWith(value, RENAMED);
      };
      const result = tables.map((table, input) =>
        table.map((rows) => rows.map((row) => rename(row, input))),
      );
      if (isValid && !Number.isNaN(leaf)) yield result;
    }
  }
}

/** One table for each arbitrary, drawn from shared pools and shrunk together. */
export function arbitraryTables(rowsOf: readonly Arbitrary[], bounds: Bounds): Arbitrary<Table[]> {
  const wrap = (tables: Drawn[]): Value<Table[]> =>
    valueWith(
      tables.map((table) => table.map((rows) => rows.map((row) => row.value_))),
      tables,
    );
  return customArbitrary(
    (random, bias) => {
      // Whichever input goes first fills the pools, and the others may not accept its values.
      const first = random.nextInt(0, rowsOf.length - 1);
      const tables: Drawn[] = [];
      for (let turn = 0; turn < rowsOf.length; turn++) {
        const input = (first + turn) % rowsOf.length;
        tables[input] = draw(rowsOf[input], bounds, random, bias);
      }
      return wrap(tables);
    },
    function* (_, context) {
      const tables = context as Drawn[];
      for (const [input, table] of tables.entries())
        for (const next of fewer(table, bounds.minLength)) yield wrap(tables.with(input, next));
      for (const [input, table] of tables.entries())
        for (const next of simpler(table, rowsOf[input])) yield wrap(tables.with(input, next));
      for (const next of renamed(tables, rowsOf)) yield wrap(next);
    },
  );
}
