import { describeStage } from '../src/engine/origins/labels.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import {
  aSchema,
  describeIssue,
  issuesOf,
  type StandardSchema,
} from '../src/support/checks/schema.ts';
import { counted } from '../src/support/text/words.ts';
import { formatValue } from '../src/values/format.ts';
import { ExplainedRun } from '../src/views/explained-run.ts';
import { paragraphs } from '../src/views/messages/palette.ts';
import { describeRows } from '../src/views/messages/row-mismatch.ts';
import { reportFailure } from '../src/views/report/on-failure.ts';
import {
  type MatcherContext,
  type MatcherResult,
  paletteOf,
  refuseExtra,
  resultOf,
} from './runner.ts';

const SHOWN_ROWS = 4;
const SHOWN_ISSUES = 3;

export interface ToMatchRowSchema<Result> {
  /**
   * Checks that a zod schema, or any other Standard Schema, can parse every row. The row is the
   * schema's input, so one that it would coerce or fill in passes.
   */
  toMatchRowSchema(schema: StandardSchema): Result;
}

export function toMatchRowSchema(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toMatchRowSchema';
  const tested = testedRddOf(method, received);
  const schema = aSchema(method, args[0]);
  refuseExtra(method, args.slice(1));
  const { node } = tested;
  const run = new ExplainedRun(tested, [node]);
  const { rows } = run.received(node);
  const bad = [...rows.keys()].filter((index) => issuesOf(schema, rows[index]));
  const stage = (): string => describeStage(node, run.nameOf(node));
  const palette = paletteOf(this);

  const listBadRows = (colours = palette): string => {
    const lines = bad.slice(0, SHOWN_ROWS).flatMap((index) => {
      const issues = issuesOf(schema, rows[index]) ?? [];
      const reasons = issues.slice(0, SHOWN_ISSUES).map(describeIssue);
      if (issues.length > SHOWN_ISSUES)
        reasons.push(`… ${counted(issues.length - SHOWN_ISSUES, 'more reason')}`);
      return [
        `  ${colours.received(formatValue(rows[index], 120))}`,
        ...reasons.map((reason) => `    ${reason}`),
      ];
    });
    if (bad.length > SHOWN_ROWS)
      lines.push(`  … ${counted(bad.length - SHOWN_ROWS, 'more bad row')}`);
    return `${counted(rows.length, 'row')}: ${counted(bad.length, 'does', 'do')} not fit the schema\n\n${lines.join('\n')}`;
  };
  const badFields = (): string[] =>
    issuesOf(schema, rows[bad[0]])?.flatMap(({ path }) => path.split(/[.[]/)) ?? [];
  const explain = (): string =>
    bad.length === 0
      ? paragraphs(
          `Some row should not fit the schema, but all do in stage: ${stage()}`,
          describeRows(rows, palette),
        )
      : paragraphs(
          `Bad rows in stage: ${palette.bold(stage())}\n${listBadRows()}`,
          run.originOf(node, [bad[0]], badFields()),
          reportFailure(run, { node, rows: bad, others: [], explain: listBadRows }),
        );
  return resultOf(this, received, `${method}(schema)`, { pass: bad.length === 0, explain });
}
