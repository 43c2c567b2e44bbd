import { placeFor, refuseUnknownFields } from '../../compare/field-paths.ts';
import type { FieldOptions } from '../../compare/options.ts';
import { findRows } from '../../compare/rows.ts';
import { describeStage } from '../../engine/origins/labels.ts';
import type { TestedRdd } from '../../recording/tested-stages.ts';
import { counted, formatCount } from '../../support/text/words.ts';
import { ExplainedRun } from '../explained-run.ts';
import { paragraphs } from '../messages/palette.ts';
import { describeMismatch, describeRows } from '../messages/row-mismatch.ts';
import { reportFailure } from '../report/on-failure.ts';
import { type CheckContext, expectedRows, originOf, type Verdict } from './stages.ts';

/** Passes if all of some rows are there; or, for a negation, if any is. */
export function checkContained(
  tested: TestedRdd,
  rows: unknown,
  options: FieldOptions,
  isNegated: boolean,
  context: CheckContext,
): Verdict {
  const { method, palette, equality } = context;
  const { node } = tested;
  const expected = expectedRows(rows, context);
  if (expected.rows.length === 0)
    throw new TypeError(`${method} was given no rows to look for, so it could never fail.`);
  const run = new ExplainedRun(tested, [node]);
  const own = run.received(node);
  const received = { ...own, groups: own.groups ?? expected.groups };
  if (isNegated && options.onlyFields) {
    // A name that only the listed rows have would make them absent for ever.
    const names = { onlyFields: [...options.onlyFields] };
    placeFor(undefined, names, own.rows, []);
    refuseUnknownFields(method, names);
  }
  const found = findRows(received, expected.rows, options, isNegated ? 'any' : 'all', equality);
  refuseUnknownFields(method, options);
  const stage = (): string => palette.bold(describeStage(node, run.nameOf(node)));
  const tally = (count: number, one: string, many: string): string =>
    `${counted(own.rows.length, 'row')}: ${formatCount(count)} of the ${formatCount(expected.rows.length)} listed ${count === 1 ? one : many}`;

  const explainPresent = (): string => {
    const { matching } = found.mismatch();
    const table = (colours = palette): string =>
      `${tally(matching.length, 'is there', 'are there')}\n\n` +
      describeRows(
        matching.map((at) => own.rows[at]),
        colours,
      );
    return paragraphs(
      `Unwanted rows in stage: ${stage()}\n${table()}`,
      run.originOf(node, [matching[0]]),
      reportFailure(run, { node, rows: matching, others: [], explain: table }),
    );
  };
  const explainMissing = (): string => {
    const mismatch = found.mismatch();
    const differences = mismatch.differences.filter((difference) => difference.expected);
    const near = differences.find((difference) => difference.received);
    const table = (colours = palette): string =>
      `${tally(differences.length, 'is missing', 'are missing')}${near ? '. The nearest rows are shown too' : ''}\n\n` +
      describeMismatch({ ...mismatch, differences }, colours);
    return paragraphs(
      `Rows are missing in stage: ${stage()}\n${table()}`,
      near && originOf(near, node, run),
      run.fateOf(node, differences[0].expected?.row, !!near),
      reportFailure(run, { node, rows: [], others: [], explain: table }),
    );
  };
  return { pass: found.isFound, explain: found.isFound ? explainPresent : explainMissing };
}
