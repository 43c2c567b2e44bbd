import { describeSite } from '../../engine/origins/call-site.ts';
import { labelOf } from '../../engine/origins/labels.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { listCuts } from '../../engine/plan/slicing.ts';
import { isSchema, parseWith } from '../../support/checks/schema.ts';
import { copy } from '../../values/copy.ts';
import { formatValue } from '../../values/format.ts';
import { identityOf } from '../../values/key-text.ts';
import { isObject, kindOf } from '../../values/kinds.ts';
import type { Table } from '../agent/samples.ts';
import { siteOf } from '../agent/sites.ts';

const ROWS_TRIED = 12;
const ROWS_VARIED = 3;
const MAX_DEPTH = 3;

/** A change to one input of a test. */
export interface Change {
  readonly input: PlanNode;
  table(): Table;
  describe(): string;
}

type Rows = readonly unknown[];

/** A value with one part of it changed, to another of its type. */
function* variantsOf(value: unknown, depth = 0): Iterable<unknown> {
  if (typeof value === 'number') {
    const large = 1000 * (Math.abs(value) + 1);
    yield* [...new Set([0, value + 1, -1, large])].filter((other) => other !== value);
  } else if (typeof value === 'string') yield* value ? [`${value}2`, ''] : ['a'];
  else if (typeof value === 'boolean') yield !value;
  else if (depth === MAX_DEPTH || !isObject(value)) return;
  else if (Array.isArray(value)) {
    for (const [at, item] of value.entries())
      for (const other of variantsOf(item, depth + 1)) yield value.with(at, other);
  } else if (kindOf(value) === 'object') {
    for (const [name, field] of Object.entries(value))
      for (const other of variantsOf(field, depth + 1)) yield { ...value, [name]: other };
  }
}

/** Whether the reader of an input could give this row. A schema that refuses it would fail the test. */
function canGive(input: PlanNode, row: unknown): boolean {
  if (input.kind !== 'source' || input.source.type !== 'files') return true;
  return (input.source.usersCode ?? []).filter(isSchema).every((schema) => {
    try {
      const { issues, value } = parseWith(schema, copy(row));
      return !issues && identityOf(value) === identityOf(row);
    } catch {
      return false;
    }
  });
}

/** Cuts changed rows as the test's own call would. */
function cut(input: PlanNode, given: Table, rows: Rows): Table {
  const cuts = listCuts(rows.length, given.length);
  if (input.origin.method !== 'parallelize') {
    // A file is cut by bytes, so its rows stay about where they were.
    for (const [at, { length }] of given.entries()) cuts[at + 1] = cuts[at] + length;
    cuts[given.length] = rows.length;
  }
  return given.map((_, at) => rows.slice(cuts[at], cuts[at + 1]));
}

/**
 * Changes to one input, in rounds from the plainest: its own rows dropped, repeated and reordered,
 * and last a row added that is one of them with one value changed.
 */
function roundsFor(input: PlanNode, table: Table): Change[][] {
  const rows = table.flat();
  const show = (row: unknown): string => formatValue(row, 100);
  const change = (words: (place: string) => string, changed: () => Rows): Change => ({
    input,
    table: () => cut(input, table, changed()),
    describe: () => words(`${labelOf(input)} (${describeSite(input.origin.site)})`),
  });
  const chosen = [...rows.keys()].slice(0, ROWS_TRIED);
  const isLong = rows.length > 1;
  const reversal = change(
    (place) => `Reverse the rows of ${place}`,
    () => rows.toReversed(),
  );
  const first = change(
    (place) => `Keep only the first row of ${place}`,
    () => rows.slice(0, 1),
  );
  const dropped = chosen.map((at) =>
    change(
      (place) => `Drop ${show(rows[at])} from ${place}`,
      () => rows.toSpliced(at, 1),
    ),
  );
  const repeated = chosen.map((at) =>
    change(
      (place) => `Repeat ${show(rows[at])} in ${place}`,
      () => rows.toSpliced(at, 0, rows[at]),
    ),
  );
  const appended = (row: unknown): Change =>
    change(
      (place) => `Add ${show(row)} at the end of ${place}`,
      () => [...rows, row],
    );
  const rest = [
    repeated.slice(1),
    isLong ? chosen.map((at) => appended(rows[at])) : [],
    rows
      .slice(0, ROWS_VARIED)
      .flatMap((row) => [...variantsOf(row)])
      .filter((row) => canGive(input, row))
      .map(appended),
  ];
  // A large input can be run only a few times, and one row less seldom shows there.
  return rows.length > 10 * ROWS_TRIED
    ? [[first, repeated[0], reversal], dropped, ...rest]
    : [dropped, [...repeated.slice(0, 1), ...(isLong ? [reversal, first] : [])], ...rest];
}

/** Only an input that a user wrote can be changed: not a generated one, or the rows of a stage. */
export function changesTo(inputs: ReadonlyMap<PlanNode, Table>): Change[] {
  const rounds = [...inputs]
    .filter(([input]) => input.kind === 'source' && siteOf(input.origin))
    .map(([input, table]) => roundsFor(input, table));
  return (rounds[0] ?? []).flatMap((_, round) => {
    const lists = rounds.map((ofInput) => ofInput[round]);
    const longest = Math.max(...lists.map(({ length }) => length));
    return Array.from({ length: longest }, (_, at) =>
      lists.flatMap((list) => list[at] ?? []),
    ).flat();
  });
}
