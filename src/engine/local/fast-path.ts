import { Batched } from '../../support/batched.ts';
import { tuning } from '../../support/tuning.ts';
import { canCompile } from '../fast/compile.ts';
import { runFused, type Sink } from '../fast/loop.ts';
import { sinkForIntake, sinkForTask, type TaskSink } from '../fast/sinks.ts';
import { sketch } from '../fast/sketch.ts';
import { isFusable } from '../fast/steps.ts';
import type { Cursor } from '../operations/guards.ts';
import { type Intake, takeIn } from '../operations/intake.ts';
import { inputsOf } from '../plan/inputs.ts';
import { layoutOf } from '../plan/layout.ts';
import type { NarrowNode, PlanNode } from '../plan/nodes.ts';
import { blame, NO_ROW } from '../tasks/task-error.ts';
import { hasOwnRows, isolationFor, sketchOfRows } from './ownership.ts';
import type { PartitionReader } from './reader.ts';

const MOST_FUSED = 32;

/** Whether no hook watches, and a stage's partitions are likely to be large enough to repay a generated loop. */
export function isWorthFusing(reader: PartitionReader, node: PlanNode): boolean {
  const { size, count } = layoutOf(node);
  const { fastFromRows } = tuning;
  const isLarge = size >= fastFromRows && size >= (count * fastFromRows) / 32;
  return isLarge && !reader.hooks && canCompile();
}

/** Feeds a partition to a shuffle or a counting action. */
export function pour(
  reader: PartitionReader,
  stage: PlanNode,
  partition: number,
  intake: Intake,
  cursor: Cursor,
): void {
  const ownsRows = hasOwnRows(stage, reader.prepared);
  if (isWorthFusing(reader, stage))
    feed(reader, stage, partition, sinkForIntake(intake, ownsRows), cursor);
  else takeIn(intake, reader.rows(stage, partition), cursor, isolationFor(ownsRows));
}

/** A copy of a partition of a stage that is about to be kept, and so is not read from its store. */
export function computeFused(
  reader: PartitionReader,
  stage: PlanNode,
  partition: number,
): Iterable<unknown> {
  if (stage.kind !== 'narrow' || !isFusable(stage.step) || reader.prepared.has(stage))
    return reader.compute(stage, partition);
  const sink = sinkForTask({ op: 'collect' }, false) as TaskSink;
  feed(reader, stage, partition, sink, { row: NO_ROW }, stage);
  return sink.result() as unknown[];
}

/** Feeds a partition to a sink, fusing as many of the stages before it as can be. */
export function feed(
  reader: PartitionReader,
  stage: PlanNode,
  partition: number,
  sink: Sink,
  cursor: Cursor,
  beingKept?: PlanNode,
): void {
  const stages: NarrowNode[] = [];
  const partitions: number[] = [];
  let [node, at] = [stage, partition];
  while (
    node === beingKept ||
    !(node.marks.storageLevel || node.marks.checkpoint || reader.prepared.has(node))
  ) {
    const inputs =
      node.kind === 'regroup' ||
      (node.kind === 'narrow' && isFusable(node.step) && stages.length < MOST_FUSED)
        ? inputsOf(node, at)
        : [];
    if (inputs.length !== 1) break;
    if (node.kind === 'narrow') {
      stages.unshift(node);
      partitions.unshift(at);
    }
    [node, at] = inputs[0];
  }
  const isKept = node.marks.storageLevel || node.marks.checkpoint;
  const prepared =
    stages.length === 0 && sink.onlyKeeps && !isKept ? reader.prepared.get(node) : undefined;
  const apart = prepared?.wereLent ? undefined : prepared?.readApart?.(at);
  const rows = apart ?? reader.rows(node, at);
  runFused(rows instanceof Batched ? rows.batches : [rows], {
    steps: stages.map(({ step }) => step),
    sink,
    input: () => (apart ? sketch('own') : sketchOfRows(node, reader.prepared)),
    fail(position, row, cause) {
      if (position < stages.length)
        return blame(stages[position], partitions[position], row, cause);
      cursor.row = row;
      return cause;
    },
  });
}
