import type { RowOptions } from '../compare/options.ts';
import { compareRows, type Received, type RowMismatch } from '../compare/rows.ts';
import { groupsOf } from '../recording/groups.ts';
import { Recording } from '../recording/recording.ts';
import { isSorted, orderOf, type SortOrder } from '../recording/sort-order.ts';
import { copy, copyRows } from '../values/copy.ts';
import { isObject } from '../values/kinds.ts';
import { type Palette, paragraphs } from '../views/messages/palette.ts';
import { describeMismatch, summarize } from '../views/messages/row-mismatch.ts';
import type { CheckContext } from '../views/verdicts/stages.ts';
import type { TestErrors } from './checks.ts';
import { asCode } from './code.ts';
import { largestNumberIn } from './numbers-in.ts';
import type { Output } from './pipelines.ts';
import { MOST_ROUNDING, withRoundingAllowed } from './rounding.ts';
import { ANY_NUMBERS, forgiving } from './sameness.ts';
import { sessionIn } from './sandbox.ts';
import { call, type Fault } from './search.ts';

function receivedOf({ value, node, isUntouched, sc }: Output, isList: boolean): Received {
  const rows = isList ? (value as unknown[]) : [value];
  if (!node) return { rows };
  const order = (): SortOrder | undefined => {
    const recording = new Recording(sessionIn(sc));
    const found = orderOf(node, (stage) => recording.partitionsOf(stage));
    return found?.ties.length === rows.length ? found : undefined;
  };
  return {
    rows,
    groups: isUntouched ? groupsOf(node) : undefined,
    order: isSorted(node) ? order : undefined,
  };
}

type Compare = (rows: readonly unknown[], others: readonly unknown[], more?: RowOptions) => boolean;

/** Terms that the pipeline makes to cancel, as in double entry, show only when its stages' rows are nudged. */
function isRoundingInStages(
  { again }: Output,
  rows: readonly unknown[],
  wanted: readonly unknown[],
  asRows: (result: unknown) => unknown[],
  areSame: Compare,
): boolean {
  const stages: unknown[][] = [];
  again((stage, row) => {
    while (stages.length <= stage) stages.push([]);
    stages[stage].push(copy(row));
    return row;
  });
  if (!areSame(rows, wanted, { tolerance: MOST_ROUNDING * largestNumberIn(stages) })) return false;
  const allowed = withRoundingAllowed(rows, stages, (nudge) => asRows(again(nudge)), 'stages');
  return areSame(wanted, allowed as unknown[]);
}

/** How a pipeline's output differs from that of a reference over plain arrays. */
export function faultAgainst(
  reference: unknown,
  output: Output,
  inputs: readonly unknown[][],
  given: RowOptions,
  { palette, equality }: CheckContext,
  errors: TestErrors,
): Fault {
  const { value, node } = output;
  let expected: unknown;
  try {
    expected = call('The reference', reference, ...inputs.map(copyRows));
  } catch (error) {
    const failure = errors.failureOf('The reference', error);
    return failure === undefined ? undefined : () => failure;
  }
  const isList = Array.isArray(value) && isObject(expected) && Symbol.iterator in expected;
  const asRows = (result: unknown): unknown[] =>
    isList ? [...(result as Iterable<unknown>)] : [result];
  const received = receivedOf(output, isList);
  const options = forgiving({ ...given, ordered: given.ordered ?? (node ? undefined : true) });
  const wanted = asRows(expected);
  let mismatch = compareRows(received, wanted, options, equality);
  const mayBeRounding =
    mismatch &&
    options.forgivesRounding &&
    !compareRows(received, wanted, { ...options, ...ANY_NUMBERS }, equality);
  if (mayBeRounding) {
    const allowed = withRoundingAllowed(wanted, inputs, (nudge) => {
      const nudged = inputs.map((rows, input) => rows.map((row) => nudge(input, row)));
      return asRows(call('The reference', reference, ...nudged));
    });
    mismatch = compareRows(received, allowed as unknown[], options, equality);
  }
  if (!mismatch) return undefined;
  const compare: Compare = (rows, others, more) =>
    !compareRows({ ...received, rows }, others, { ...options, ...more }, equality);
  if (mayBeRounding && isRoundingInStages(output, received.rows, wanted, asRows, compare))
    return undefined;
  return () =>
    isList
      ? describeRowsAgainst(mismatch(), palette)
      : `The pipeline gives ${asCode(value)}, but the reference gives ${asCode(expected)}.`;
}

function describeRowsAgainst(mismatch: RowMismatch, palette: Palette): string {
  return paragraphs(
    `The pipeline's rows differ from the reference's.\n${summarize(mismatch)}`,
    describeMismatch(mismatch, palette),
  );
}
