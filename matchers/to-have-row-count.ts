import { describeStage, withFile } from '../src/engine/origins/labels.ts';
import { rowCountOf } from '../src/recording/recorder.ts';
import { testedRddOf } from '../src/recording/tested-stages.ts';
import { anInteger } from '../src/support/checks/arguments.ts';
import { alignColumns } from '../src/support/text/table.ts';
import { counted, formatCount } from '../src/support/text/words.ts';
import { ExplainedRun } from '../src/views/explained-run.ts';
import { paragraphs } from '../src/views/messages/palette.ts';
import { describeRows } from '../src/views/messages/row-mismatch.ts';
import { buildTrace, describeCount } from '../src/views/trace/model.ts';
import {
  type MatcherContext,
  type MatcherResult,
  paletteOf,
  refuseExtra,
  resultOf,
} from './runner.ts';

const SHOWN_STAGES = 12;

export interface ToHaveRowCount<Result> {
  /** Checks how many rows an RDD has. */
  toHaveRowCount(count: number): Result;
}

export function toHaveRowCount(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult {
  const method = 'toHaveRowCount';
  const tested = testedRddOf(method, received);
  const expected = anInteger(method, 'the count', args[0], 0);
  refuseExtra(method, args.slice(1));
  const { node, stages } = tested;
  const run = new ExplainedRun(tested, []);
  const record = run.recordOf(node);
  const count = rowCountOf(record);
  const pass = count === expected;
  const explain = (): string => {
    const palette = paletteOf(this);
    const stage = palette.bold(describeStage(node, run.nameOf(node)));
    const shown = stages.slice(-SHOWN_STAGES);
    const lines = alignColumns(
      buildTrace(shown, run.recordOf, 0).stages.map((traced, at) => [
        withFile(shown[at], run.nameOf(shown[at])),
        describeCount(traced),
      ]),
    );
    const rows = record.flatMap((partition) => partition?.rows ?? []);
    return paragraphs(
      pass
        ? `The number of rows should not be ${formatCount(count)} in stage: ${stage}`
        : `Wrong number of rows in stage: ${stage}\nIt has ${counted(count, 'row')}, not ${formatCount(expected)}.`,
      rows.length === count && describeRows(rows, palette),
      stages.length > 1 && ['Rows by stage:', ...lines].join('\n  '),
    );
  };
  return resultOf(this, received, `${method}(${expected})`, { pass, explain });
}
