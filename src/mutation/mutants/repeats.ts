import type { Hooks } from '../../engine/local/hooks.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { identityOf } from '../../values/key-text.ts';

/**
 * Hooks that drop a stage's repeated rows. A real `distinct` would add a stage and move the rows, so
 * a snapshot or a lineage would catch it on data that has no repeats at all.
 */
export function withoutRepeats(stages: readonly PlanNode[], own: Hooks | undefined): Hooks {
  // Where each row first was, since a partition may be read twice.
  const firsts = new Map(stages.map((node) => [node, new Map<string, string>()]));
  function* unique(seen: Map<string, string>, partition: number, rows: Iterable<unknown>) {
    let position = 0;
    for (const row of rows) {
      const [text, place] = [identityOf(row), `${partition} ${position++}`];
      if (!seen.has(text)) seen.set(text, place);
      if (seen.get(text) === place) yield row;
    }
  }
  return {
    rows(node, partition, given) {
      const seen = firsts.get(node);
      const rows = seen ? unique(seen, partition, given) : given;
      return own?.rows?.(node, partition, rows) ?? rows;
    },
    expansion: own?.expansion?.bind(own),
    fetch: own?.fetch?.bind(own),
    task: own?.task?.bind(own),
    asyncTask: own?.asyncTask?.bind(own),
  };
}
