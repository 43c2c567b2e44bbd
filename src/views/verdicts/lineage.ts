import {
  countAlongPath,
  type Entry,
  firstDifference,
  withoutIndentation,
} from '../../compare/lineage.ts';
import { describeStage } from '../../engine/origins/labels.ts';
import { treeText } from '../../engine/plan/tree-text.ts';
import { namerFor, type TestedRdd } from '../../recording/tested-stages.ts';
import { counted } from '../../support/text/words.ts';
import { escapeControls } from '../../values/format.ts';
import { lineDiff } from '../messages/line-diff.ts';
import { legend, type Palette, paragraphs } from '../messages/palette.ts';
import type { Verdict } from './stages.ts';

const SHOWN_LINES = 30;

function drawn({ node }: TestedRdd): string {
  const lines = treeText(node).split('\n');
  const rest =
    lines.length > SHOWN_LINES ? [`… ${counted(lines.length - SHOWN_LINES, 'more line')}`] : [];
  return [...lines.slice(0, SHOWN_LINES), ...rest].map((line) => `  ${line}`).join('\n');
}

function matched(tested: TestedRdd): Verdict {
  return {
    pass: true,
    explain: () => paragraphs('The lineage should differ, but it matches:', drawn(tested)),
  };
}

export function checkWholeLineage(
  tested: TestedRdd,
  entries: readonly Entry[],
  palette: Palette,
): Verdict {
  const { stages } = tested;
  const wrongAt = firstDifference(tested, entries);
  if (wrongAt < 0) return matched(tested);
  const explain = (): string => {
    const nameOf = namerFor(stages);
    const labels = stages.map((stage) => escapeControls(nameOf(stage)));
    // An entry that fits a stage is shown as that stage, so that only real differences are marked.
    let next = 0;
    const expected = entries.map(({ text, stages: fitting }) => {
      const skipped = stages.slice(next, next + 3).findIndex((stage) => fitting.has(stage));
      if (skipped < 0) return text;
      next += skipped + 1;
      return labels[next - 1];
    });
    const first = stages[wrongAt];
    return paragraphs(
      (first ? `First wrong stage: ${palette.bold(describeStage(first, nameOf(first)))}\n` : '') +
        `Expected ${counted(entries.length, 'stage')}, received ${stages.length}`,
      legend(palette),
      lineDiff(expected, labels, palette, SHOWN_LINES),
      'List every stage: parents before children, left input before right. Or pass { partial: true }.',
    );
  };
  return { pass: false, explain };
}

export function checkPartialLineage(tested: TestedRdd, entries: readonly Entry[]): Verdict {
  const count = countAlongPath(tested, entries);
  if (count === entries.length) return matched(tested);
  const { text, stages } = entries[count];
  const problem =
    stages.size === 0
      ? `There is no ${text} stage`
      : `No ${text} stage is downstream of ${entries[count - 1].text}`;
  return {
    pass: false,
    explain: () => paragraphs(`${problem}. The lineage, last stage first:`, drawn(tested)),
  };
}

export function checkLineageText(tested: TestedRdd, text: string, palette: Palette): Verdict {
  const received = treeText(tested.node).split('\n');
  const written = text.split(/\r?\n/).filter((line) => line.trim() !== '');
  const same = (line: string, at: number): boolean =>
    withoutIndentation(line) === withoutIndentation(received[at]);
  if (written.length === received.length && written.every(same)) return matched(tested);
  const explain = (): string => {
    const asDrawn = new Map(received.map((line) => [withoutIndentation(line), line]));
    const margin = written.reduce((least, line) => Math.min(least, line.search(/\S/)), Infinity);
    const expected = written.map((line, at) =>
      at < received.length && same(line, at)
        ? received[at]
        : (asDrawn.get(withoutIndentation(line)) ?? escapeControls(line.slice(margin))),
    );
    return paragraphs(
      'The lineage differs.',
      legend(palette),
      lineDiff(expected, received, palette, SHOWN_LINES),
    );
  };
  return { pass: false, explain };
}
