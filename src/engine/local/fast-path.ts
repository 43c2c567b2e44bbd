import { canCompile, tuning } from '../fast/compile.ts';
import { isFusable, MOST_FUSED, runFused, type Sink } from '../fast/loop.ts';
import type { Cursor } from '../operations/guards.ts';
import { inputsOf } from '../plan/inputs.ts';
import { layoutOf } from '../plan/layout.ts';
import type { NarrowNode, PlanNode } from '../plan/nodes.ts';
import { type PartitionReader, sourceBatches } from './reader.ts';

/** Whether a stage's partitions are likely to be large enough to repay a generated loop. */
export function isWorthFusing(node: PlanNode): boolean {
  const { size, count } = layoutOf(node);
  const { fastFromRows } = tuning;
  return size >= fastFromRows && size >= (count * fastFromRows) / 32 && canCompile();
}

/** Feeds a partition to a sink, fusing as many of the stages before it as can be. */
export function feed(
  reader: PartitionReader,
  stage: PlanNode,
  partition: number,
  sink: Sink,
  cursor: Cursor,
): void {
  const stages: NarrowNode[] = [];
  const partitions: number[] = [];
  let [node, at] = [stage, partition];
  const isComputed = (): boolean =>
    !node.marks.storageLevel && !node.marks.checkpoint && !reader.prepared.has(node);
  while (isComputed()) {
    const inputs =
      node.kind === 'regroup' ||
      (node.kind === 'narrow' && isFusable(node) && stages.length < MOST_FUSED)
        ? inputsOf(node, at)
        : [];
    if (inputs.length !== 1) break;
    if (node.kind === 'narrow') {
      stages.unshift(node);
      partitions.unshift(at);
    }
    [node, at] = inputs[0];
  }
  const batches =
    node.kind === 'source' && isComputed() ? sourceBatches(node, at) : [reader.rows(node, at)];
  runFused(batches, stages, partitions, sink, cursor);
}
