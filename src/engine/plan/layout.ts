import { isTotalSort, type UserFunction } from '../operations/definitions.ts';
import type { PlanNode, RegroupNode, ShuffleNode } from './nodes.ts';
import { derived } from './walk.ts';

/** Places keys: by hash, by a user's function, or by the ranges of one sort. */
export type Partitioner = 'hash' | UserFunction | ShuffleNode;

export interface Layout {
  readonly count: number;
  /** Set where each key is known to be in the partition this gives it. */
  readonly partitioner?: Partitioner;
  /** The partitioner that Spark's JVM knows of. It outlasts unions that make PySpark forget its own. */
  readonly placement?: Partitioner;
  /** The parents are already partitioned as this stage needs, so their rows stay where they are. */
  readonly inPlace?: boolean;
}

/** Spark's default for a join doubles with each self-join. Past this, ours stops growing. */
const MAX_SUMMED_PARTITIONS = 1024;

const KEYLESS_OUTPUT: ReadonlySet<string> = new Set([
  'distinct',
  'intersection',
  'subtract',
  'repartition',
  'sortBy',
]);

/** How a stage is partitioned, by PySpark's rules. Lists the files of a source on first use. */
export const layoutOf = derived<Layout & { readonly size: number }>((node, parents) => {
  const { count, partitioner, placement = partitioner, inPlace } = partitioningOf(node, parents);
  return { count, partitioner, placement, inPlace, size: sizeOf(node, parents) };
});

/** How many rows go into a stage at the sources. Files count as many. */
function sizeOf(node: PlanNode, parents: readonly { size: number }[]): number {
  if (node.kind !== 'source') return parents.reduce((total, { size }) => total + size, 0);
  return node.source.type === 'files'
    ? Number.MAX_SAFE_INTEGER
    : (node.source.cuts.at(-1) as number);
}

function partitioningOf(node: PlanNode, parents: Layout[]): Layout {
  switch (node.kind) {
    case 'source':
      return {
        count:
          node.source.type === 'files' ? node.source.partitionCount() : node.source.cuts.length - 1,
      };
    case 'narrow':
      return node.keepsPartitioner
        ? { ...parents[0], inPlace: undefined }
        : { count: parents[0].count };
    case 'zip':
      return { count: parents[0].count * (node.pairing === 'zip' ? 1 : parents[1].count) };
    case 'regroup':
      return regroupLayout(node, parents);
    case 'shuffle':
      return shuffleLayout(node, parents);
  }
}

function alike(left: Layout, right: Layout): boolean {
  return !!left.partitioner && left.partitioner === right.partitioner && left.count === right.count;
}

function united(parents: Layout[], keepsPartitioner: boolean): Layout {
  const inputs = parents.filter(({ count }) => count > 0);
  const { count, partitioner, placement } = inputs[0] ?? {};
  if (!placement || inputs.some((input) => input.placement !== placement || input.count !== count))
    return { count: inputs.reduce((total, input) => total + input.count, 0) };
  const keeps = keepsPartitioner && parents.every((parent) => alike(parent, inputs[0]));
  return { count, partitioner: keeps ? partitioner : undefined, placement, inPlace: true };
}

function regroupLayout({ regroup }: RegroupNode, parents: Layout[]): Layout {
  if (regroup.op === 'coalesce')
    return { count: Math.min(regroup.numPartitions, parents[0].count) };
  return united(parents, regroup.keepsPartitioner);
}

function shuffleLayout(node: ShuffleNode, parents: Layout[]): Layout {
  const { operation } = node;
  const keyless = KEYLESS_OUTPUT.has(operation.op);
  // These stages make their own keys, so how their input was partitioned is of no use.
  const input = (
    keyless || operation.op === 'groupBy' ? parents.map(({ count }) => ({ count })) : parents
  ).reduce((left: Layout, right) => united([left, right], true));
  const widest = parents.reduce((most, { count }) => Math.max(most, count), MAX_SUMMED_PARTITIONS);
  const count = node.numPartitions ?? Math.min(input.count, widest);
  if (keyless) return { count };
  if (isTotalSort(operation)) return { count, partitioner: count > 1 ? node : undefined };
  const partitioner = node.partitionFunc ?? 'hash';
  return { count, partitioner, inPlace: alike(input, { count, partitioner }) };
}

/** Whether a stage moves rows between partitions. */
export function shuffles(node: PlanNode): boolean {
  return node.kind === 'shuffle' && !layoutOf(node).inPlace;
}
