import { copy } from '../../values/copy.ts';
import type { PlanNode } from '../plan/nodes.ts';
import type { Prepared } from './reader.ts';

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
export function hasOwnRows(stage: PlanNode, prepared: ReadonlyMap<PlanNode, Prepared>): boolean {
  let node = stage;
  while (node.kind === 'narrow' && PASSES_ROWS_ON.has(node.step.op)) node = node.parents[0];
  if (node.kind !== 'shuffle') return node.kind === 'source';
  const { op } = node.operation;
  return (op !== 'combine' && op !== 'join') || prepared.get(node)?.sharesNothing === true;
}

const uncopied = (row: unknown): unknown => row;

export function isolationFor(ownsRows: boolean): (row: unknown) => unknown {
  return ownsRows ? uncopied : copy;
}
