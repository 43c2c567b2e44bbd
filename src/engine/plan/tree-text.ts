import { escapeControls } from '../../values/format.ts';
import { labelOf } from '../origins/labels.ts';
import type { PlanNode } from './nodes.ts';
import { lineageOf } from './walk.ts';

/** Deeper branches are not indented further, so that the text grows in step with the plan. */
const MAX_INDENT = 300;

/**
 * Draws a stage above its inputs. A stage that feeds several others is drawn once, with a number
 * that its later uses point to. Users store this text in snapshots.
 */
export function treeText(root: PlanNode): string {
  const uses = new Map<PlanNode, number>();
  for (const node of lineageOf([root])) {
    for (const parent of node.parents) uses.set(parent, (uses.get(parent) ?? 0) + 1);
  }
  const numbers = new Map<PlanNode, number>();
  const lines: string[] = [];
  const pending = [{ node: root, lead: '', indent: '' }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, lead, indent } = next;
    const label = lead + escapeControls(labelOf(node));
    if (numbers.has(node)) {
      lines.push(`${label} [see ${numbers.get(node)}]`);
      continue;
    }
    if ((uses.get(node) ?? 0) > 1) numbers.set(node, numbers.size + 1);
    lines.push(numbers.has(node) ? `${label} [${numbers.get(node)}]` : label);
    const last = node.parents.length - 1;
    for (let index = last; index >= 0; index--) {
      const [branch, rail] =
        last === 0 ? ['', ''] : index === last ? ['└─ ', '   '] : ['├─ ', '│  '];
      pending.push({
        node: node.parents[index],
        lead: indent + branch,
        indent: indent.length < MAX_INDENT ? indent + rail : indent,
      });
    }
  }
  return lines.join('\n');
}
