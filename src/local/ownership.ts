import type { PlanNode } from '../plan/nodes.ts';

const PASSES_ROWS_ON: ReadonlySet<string> = new Set([
  'filter',
  'keys',
  'values',
  'sample',
  'sampleByKey',
  'randomSplit',
  'zipWithIndex',
  'zipWithUniqueId',
]);

/**
 * Whether a stage's rows are the engine's own copies, each handed out once, so that a shuffle or
 * an action may keep them without copying. What a user's function returned may be held elsewhere.
 */
export function hasOwnRows(stage: PlanNode): boolean {
  let node = stage;
  while (node.kind === 'narrow' && PASSES_ROWS_ON.has(node.step.op)) node = node.parents[0];
  if (node.kind !== 'shuffle') return node.kind === 'source';
  return node.operation.op !== 'combine' && node.operation.op !== 'join';
}
