import type { PlanNode } from '../engine/plan/nodes.ts';
import { type StageSelector, stagesMatching, unknownStage } from '../engine/plan/selectors.ts';
import type { TestedRdd } from '../recording/tested-stages.ts';
import { escapeControls } from '../values/format.ts';

/** One item of an expected lineage, and the stages that it fits. */
export interface Entry {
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

/** The first position at which the stages and the entries disagree, or -1. */
export function firstDifference({ stages }: TestedRdd, entries: readonly Entry[]): number {
  const wrongAt = stages.findIndex((stage, at) => !entries[at]?.stages.has(stage));
  return wrongAt < 0 && entries.length > stages.length ? stages.length : wrongAt;
}

/** How many of the entries, from the first on, lie along one path to the RDD. */
export function countAlongPath(tested: TestedRdd, entries: readonly Entry[]): number {
  // For each stage, how many entries can be found along some path that ends there.
  const found = new Map<PlanNode, number>();
  for (const stage of tested.stages) {
    const before = stage.parents.reduce(
      (most, parent) => Math.max(most, found.get(parent) ?? 0),
      0,
    );
    found.set(stage, entries[before]?.stages.has(stage) ? before + 1 : before);
  }
  return found.get(tested.node) as number;
}

/** The rails that remain are enough to tell any two trees apart. */
export function withoutIndentation(line: string): string {
  return line.trim().replace(/^(?:[│├└─]\s*)+/, (rails) => rails.replace(/\s/g, ''));
}
