import type { PlanNode } from '../engine/plan/nodes.ts';

const FILTERING = ['keeps a row', 'drops a row'] as const;
const EXPANDING = ['gives no rows', 'gives one row', 'gives several rows'] as const;
const MERGING = [
  'has a lone row',
  'merges within a partition',
  'merges across partitions',
] as const;
const DEDUPLICATING = ['has a lone row', 'removes a duplicate'] as const;
const SORTING = ['orders different keys', 'has a tie'] as const;
const PAIRING = [
  'matches a key',
  'has a key on the left only',
  'has a key on the right only',
  'matches a key that repeats on the left',
  'matches a key that repeats on the right',
] as const;

/** One of the things that a stage can do with rows. */
export type DataflowCase = (
  | typeof FILTERING
  | typeof EXPANDING
  | typeof MERGING
  | typeof DEDUPLICATING
  | typeof SORTING
  | typeof PAIRING
)[number];

const CASES: Readonly<Record<string, readonly DataflowCase[]>> = {
  filter: FILTERING,
  flatMap: EXPANDING,
  flatMapValues: EXPANDING,
  combine: MERGING,
  groupByKey: MERGING,
  groupBy: MERGING,
  distinct: DEDUPLICATING,
  sortBy: SORTING,
  sortByKey: SORTING,
  join: PAIRING,
  cogroup: PAIRING,
  intersection: PAIRING,
  subtract: PAIRING,
  subtractByKey: PAIRING,
};

/** The cases that a stage of this kind has. Its inputs may rule some of them out. */
export function casesOf(node: PlanNode): readonly DataflowCase[] {
  if (node.kind === 'narrow') return CASES[node.step.op] ?? [];
  return (node.kind === 'shuffle' && CASES[node.operation.op]) || [];
}
