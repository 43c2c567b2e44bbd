import { isRowWise, isTotalSort, type SortOperation } from '../engine/operations/definitions.ts';
import { sortKeyOf } from '../engine/operations/sort.ts';
import type { NarrowNode, PlanNode, ShuffleNode } from '../engine/plan/nodes.ts';
import { copy } from '../values/copy.ts';
import { compareKeys } from '../values/order.ts';
import { unobserved } from './dry-run.ts';
import { inputPositions } from './replay.ts';

/** The sort that decides a stage's order, and the row-wise stages that lead from it to the stage. */
function chainFromSort(stage: PlanNode): { sort: ShuffleNode; after: NarrowNode[] } | undefined {
  const after: NarrowNode[] = [];
  let node = stage;
  for (; node.kind === 'narrow' && isRowWise(node.step); node = node.parents[0]) after.push(node);
  if (node.kind !== 'shuffle' || !isTotalSort(node.operation)) return undefined;
  return { sort: node, after: after.reverse() };
}

export function isSorted(node: PlanNode): boolean {
  return chainFromSort(node) !== undefined;
}

/**
 * For each row of a sorted stage, a number that it shares with the rows it is tied with. Where ties
 * cannot be worked out, there are none.
 */
export function tieGroupsOf(
  node: PlanNode,
  partitionsOf: (node: PlanNode) => unknown[][],
): number[] {
  const chain = chainFromSort(node);
  const untied = (): number[] =>
    partitionsOf(node)
      .flat()
      .map((_, index) => index);
  if (!chain) return untied();
  let groups = groupsOfSort(chain.sort.operation as SortOperation, partitionsOf(chain.sort));
  for (const stage of chain.after) {
    const input = partitionsOf(stage.parents[0]);
    const next: number[][] = [];
    for (const [partition, { length }] of partitionsOf(stage).entries()) {
      const positions = inputPositions(stage, partition, input[partition], length);
      if (!positions) return untied();
      next.push(positions.map((position) => groups[partition][position]));
    }
    groups = next;
  }
  return groups.flat();
}

function groupsOfSort(sort: SortOperation, partitions: unknown[][]): number[][] {
  let group = -1;
  let previous: unknown;
  return unobserved(() =>
    partitions.map((rows) =>
      rows.map((row) => {
        const key = sortKeyOf(sort, copy(row));
        if (group < 0 || compareKeys(previous, key) !== 0) group++;
        previous = key;
        return group;
      }),
    ),
  );
}

/** The start and end of each run of equal numbers. */
export function* runsOf(groups: readonly number[]): Iterable<[start: number, end: number]> {
  for (let start = 0, end = 1; start < groups.length; end++) {
    if (end < groups.length && groups[end] === groups[start]) continue;
    yield [start, end];
    start = end;
  }
}
