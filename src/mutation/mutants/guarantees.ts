import type { PlanNode } from '../../engine/plan/nodes.ts';
import { derived } from '../../engine/plan/walk.ts';

// What holds of a stage for any input. A mutant or a case that these rule out is never reported.

const DROPS_ROWS: ReadonlySet<string> = new Set(['filter', 'randomSplit']);
const MOVES_ROWS: ReadonlySet<string> = new Set([
  'coalesce',
  'repartition',
  'partitionBy',
  'sortBy',
  'sortByKey',
  'sortWithinPartitions',
]);
const KEEPS_KEYS: ReadonlySet<string> = new Set(['mapValues', 'combine', 'groupByKey', 'distinct']);
const ONE_ROW_A_KEY: ReadonlySet<string> = new Set(['combine', 'groupByKey', 'groupBy', 'cogroup']);

export function opOf(node: PlanNode): string {
  if (node.kind === 'narrow') return node.step.op;
  if (node.kind === 'shuffle') return node.operation.op;
  if (node.kind === 'regroup') return node.regroup.op;
  return node.kind === 'zip' ? node.pairing : node.source.type;
}

function givesSomeOfItsInput(node: PlanNode): boolean {
  const op = opOf(node);
  if (node.kind === 'narrow' && 'withReplacement' in node.step) return !node.step.withReplacement;
  return DROPS_ROWS.has(op) || MOVES_ROWS.has(op) || /^(subtract|intersection|distinct)/.test(op);
}

export const hasUniqueKeys = derived<boolean>((node, parents) => {
  const op = opOf(node);
  if (ONE_ROW_A_KEY.has(op)) return true;
  if (op === 'join') return parents.every(Boolean);
  return (op === 'mapValues' || givesSomeOfItsInput(node)) && parents[0];
});

export const hasUniqueRows = derived<boolean>((node, parents) => {
  const op = opOf(node);
  if (hasUniqueKeys(node) || /^(range|distinct|intersection|zipWith.*)$/.test(op)) return true;
  if (op === 'keys') return hasUniqueKeys(node.parents[0]);
  if (op === 'join' || op === 'cartesian') return parents.every(Boolean);
  return (op === 'keyBy' || givesSomeOfItsInput(node)) && parents[0];
});

const keepsAllKeys = (node: PlanNode): boolean =>
  KEEPS_KEYS.has(opOf(node)) || MOVES_ROWS.has(opOf(node));

/** Whether each key of `part` is sure to be in `whole`, since both are made from one stage. */
export function hasOnlyKeysOf(part: PlanNode, whole: PlanNode): boolean {
  let origin = whole;
  while (keepsAllKeys(origin)) origin = origin.parents[0];
  let node = part;
  while (node !== origin && (keepsAllKeys(node) || givesSomeOfItsInput(node)))
    node = node.parents[0];
  return node === origin;
}

/** The same for whole rows. */
export function hasOnlyRowsOf(part: PlanNode, whole: PlanNode): boolean {
  let node = part;
  while (node !== whole && givesSomeOfItsInput(node)) node = node.parents[0];
  return node === whole;
}
