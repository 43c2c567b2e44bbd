import { describeStage } from '../../engine/origins/labels.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { type StageSelector, stagesMatching, unknownStage } from '../../engine/plan/selectors.ts';
import { treeText } from '../../engine/plan/tree-text.ts';
import { namerFor, type TestedRdd } from '../../recording/tested-stages.ts';
import { counted } from '../../support/text/words.ts';
import { escapeControls } from '../../values/format.ts';
import { lineDiff } from '../messages/line-diff.ts';
import { legend, type Palette, paragraphs } from '../messages/palette.ts';
import type { Verdict } from './stages.ts';

const SHOWN_LINES = 30;

interface Entry {
  readonly text: string;
  readonly stages: ReadonlySet<PlanNode>;
}

/** A name that fits no stage may still be a method that was not used. Anything else is a typo. */
export function entriesOf(
  { stages }: TestedRdd,
  selectors: readonly StageSelector[],
  isMethod: (name: string) => boolean,
): Entry[] {
  const known = new Map<StageSelector, Entry>();
  return selectors.map((selector) => {
    if (!known.has(selector)) {
      const matches = stagesMatching(stages, selector);
      const isTypo =
        matches.length === 0 &&
        typeof selector === 'string' &&
        !isMethod(selector.replace(/[(#].*/s, ''));
      if (isTypo) throw unknownStage(stages, selector);
      const text = escapeControls(
        typeof selector === 'string' ? selector : selector.name || 'a function',
      );
      known.set(selector, { text, stages: new Set(matches) });
    }
    return known.get(selector) as Entry;
  });
}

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
  const wrongAt = stages.findIndex((stage, at) => !entries[at]?.stages.has(stage));
  if (wrongAt < 0 && entries.length === stages.length) return matched(tested);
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
  // For each stage, how many entries can be found along some path that ends there.
  const found = new Map<PlanNode, number>();
  for (const stage of tested.stages) {
    const before = stage.parents.reduce(
      (most, parent) => Math.max(most, found.get(parent) ?? 0),
      0,
    );
    found.set(stage, entries[before]?.stages.has(stage) ? before + 1 : before);
  }
  const count = found.get(tested.node) as number;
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

/** The rails that remain are enough to tell any two trees apart. */
function withoutIndentation(line: string): string {
  return line.trim().replace(/^(?:[│├└─]\s*)+/, (rails) => rails.replace(/\s/g, ''));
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
