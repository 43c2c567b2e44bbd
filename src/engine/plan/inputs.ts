import { layoutOf } from './layout.ts';
import type { PlanNode, RegroupNode, ZipNode } from './nodes.ts';

/** One partition of one stage. */
export type PartitionRef = readonly [node: PlanNode, partition: number];

const unionStarts = new WeakMap<PlanNode, number[]>();

/** The partitions of its parents that a partition is made from, for any stage but a shuffle. */
export function inputsOf(node: PlanNode, partition: number): PartitionRef[] {
  if (node.kind === 'regroup') return regroupInputs(node, partition);
  if (node.kind === 'zip') return zipInputs(node, partition);
  return node.parents.map((parent) => [parent, partition]);
}

function zipInputs(
  { pairing, parents: [left, right] }: ZipNode,
  partition: number,
): PartitionRef[] {
  const { count } = layoutOf(right);
  return [
    [left, pairing === 'zip' ? partition : Math.floor(partition / count)],
    [right, partition % count],
  ];
}

function regroupInputs(node: RegroupNode, partition: number): PartitionRef[] {
  const { parents } = node;
  const { count, inPlace } = layoutOf(node);
  if (node.regroup.op === 'coalesce') {
    const cut = (at: number): number => Math.floor((at * layoutOf(parents[0]).count) / count);
    const start = cut(partition);
    return Array.from({ length: cut(partition + 1) - start }, (_, at) => [parents[0], start + at]);
  }
  if (inPlace) {
    return parents.flatMap((parent) => (layoutOf(parent).count > 0 ? [[parent, partition]] : []));
  }
  const starts = startsOf(node);
  let low = 0;
  for (let high = parents.length - 1; low < high; ) {
    const middle = Math.ceil((low + high) / 2);
    if (starts[middle] <= partition) low = middle;
    else high = middle - 1;
  }
  return [[parents[low], partition - starts[low]]];
}

function startsOf(union: RegroupNode): number[] {
  let starts = unionStarts.get(union);
  if (!starts) {
    starts = [0];
    for (const parent of union.parents)
      starts.push(starts[starts.length - 1] + layoutOf(parent).count);
    unionStarts.set(union, starts);
  }
  return starts;
}
