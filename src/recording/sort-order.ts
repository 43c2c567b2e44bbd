import { isRowWise, isTotalSort, type SortOperation } from '../engine/operations/definitions.ts';
import { sortKeyOf } from '../engine/operations/sort.ts';
import { inputsOf } from '../engine/plan/inputs.ts';
import type { PlanNode, ShuffleNode } from '../engine/plan/nodes.ts';
import { copy } from '../values/copy.ts';
import { compareKeys } from '../values/order.ts';
import { unobserved } from './dry-run.ts';
import { inputPositions, type Likeness } from './replay.ts';

/** The sort that decides a stage's order, and the stages that lead from it and keep that order. */
function chainFromSort(stage: PlanNode): { sort: ShuffleNode; after: PlanNode[] } | undefined {
  const after: PlanNode[] = [];
  let node = stage;
  for (; keepsOrder(node); node = node.parents[0]) after.push(node);
  if (node.kind !== 'shuffle' || !isTotalSort(node.operation)) return undefined;
  return { sort: node, after: after.reverse() };
}

function keepsOrder(node: PlanNode): boolean {
  return node.kind === 'narrow'
    ? isRowWise(node.step)
    : node.kind === 'regroup' && node.regroup.op === 'coalesce';
}

export function isSorted(node: PlanNode): boolean {
  return chainFromSort(node) !== undefined;
}

/** Snapshot text has no order after a coalesce, and is a stored format. */
export function isStoredInOrder(node: PlanNode): boolean {
  return chainFromSort(node)?.after.every(({ kind }) => kind === 'narrow') ?? false;
}

/** Two numbers for each row of a sorted stage. */
export interface SortOrder {
  /** Shared by the rows whose sort keys are tied. */
  readonly ties: readonly number[];
  /** Shared by the rows that were made from one row of the sort. */
  readonly origins: readonly number[];
}

/** Found by applying the functions again, so there is no answer where they then give something else. */
export function orderOf(
  node: PlanNode,
  partitionsOf: (node: PlanNode) => unknown[][],
  likeness: Likeness = 'whole',
): SortOrder | undefined {
  const chain = chainFromSort(node);
  if (!chain) return undefined;
  const sorted = partitionsOf(chain.sort);
  const tiesOfSort = tiesIn(chain.sort.operation as SortOperation, sorted.flat());
  if (!tiesOfSort) return undefined;
  let count = 0;
  let origins = sorted.map((rows) => rows.map(() => count++));
  for (const stage of chain.after) {
    if (stage.kind !== 'narrow') {
      const before = origins;
      origins = partitionsOf(stage).map((_, at) =>
        inputsOf(stage, at).flatMap(([, from]) => before[from]),
      );
      continue;
    }
    const input = partitionsOf(stage.parents[0]);
    const next: number[][] = [];
    for (const [partition, rows] of partitionsOf(stage).entries()) {
      const positions = inputPositions(stage, partition, input[partition], rows, likeness);
      if (!positions) return undefined;
      next.push(positions.map((position) => origins[partition][position]));
    }
    origins = next;
  }
  return { origins: origins.flat(), ties: origins.flat().map((origin) => tiesOfSort[origin]) };
}

function tiesIn(sort: SortOperation, rows: readonly unknown[]): number[] | undefined {
  const keys = unobserved(() => rows.map((row) => sortKeyOf(sort, copy(row))));
  const ties = rows.length > 0 ? [0] : [];
  for (let at = 1; at < keys.length; at++) {
    const step = compareKeys(keys[at - 1], keys[at]) * (sort.ascending ? 1 : -1);
    if (step > 0) return undefined;
    ties.push(ties[at - 1] + Number(step < 0));
  }
  return ties;
}

/** The start and end of each run of equal numbers. */
export function* runsOf(groups: readonly number[]): Iterable<[start: number, end: number]> {
  for (let start = 0, end = 1; start < groups.length; end++) {
    if (end < groups.length && groups[end] === groups[start]) continue;
    yield [start, end];
    start = end;
  }
}
