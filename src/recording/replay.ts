import { Caches } from '../engine/local/caches.ts';
import type { RowStep } from '../engine/operations/definitions.ts';
import { applyStep } from '../engine/operations/narrow.ts';
import { createNode } from '../engine/plan/create.ts';
import { layoutOf } from '../engine/plan/layout.ts';
import type { NarrowNode, PlanNode } from '../engine/plan/nodes.ts';
import { tableSource } from '../engine/plan/stages.ts';
import { copy } from '../values/copy.ts';
import { identityOf } from '../values/key-text.ts';
import { dryRun, unobserved } from './dry-run.ts';
import type { StageRecord } from './recorder.ts';

const CHANGES_ROW_COUNT: ReadonlySet<string> = new Set([
  'filter',
  'flatMap',
  'flatMapValues',
  'sample',
  'sampleByKey',
  'randomSplit',
]);

/**
 * What a second run must have in common with the recorded rows: all of them and no more; the same
 * start, for a stage that was not read to its end; or only as many.
 */
export type Likeness = 'whole' | 'start' | 'count';

/**
 * For each output row of a row-wise stage in one partition, the position of its input row. Found by
 * applying the stage again, so there is no answer unless that gives the recorded rows.
 */
export function inputPositions(
  node: NarrowNode,
  partition: number,
  input: readonly unknown[],
  output: readonly unknown[],
  likeness: Likeness,
): number[] | undefined {
  if (!CHANGES_ROW_COUNT.has(node.step.op)) return output.map((_, at) => at);
  if (output.length === 0) return [];
  const replay = (): { positions: number[]; rows: string[] } => {
    const [positions, rows]: [number[], string[]] = [[], []];
    let position = -1;
    function* counted(): Iterable<unknown> {
      while (++position < input.length) yield copy(input[position]);
    }
    const context = { partition, partitionCount: 0, offset: 0, blame: () => new Error() };
    for (const row of applyStep(node.step as RowStep, counted(), context)) {
      rows.push(identityOf(row));
      if (positions.push(position) === output.length + Number(likeness === 'whole')) break;
    }
    return { positions, rows };
  };
  try {
    const { positions, rows } = unobserved(replay);
    const isSame =
      rows.length === output.length &&
      (likeness === 'count' || rows.every((row, at) => row === identityOf(output[at])));
    return isSame ? positions : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a stage, run on these rows of its parents, gives the rows that were recorded of it. */
export function followsFrom(
  node: PlanNode,
  inputs: readonly StageRecord[],
  output: StageRecord,
): boolean {
  const parents = node.parents.map((parent, side) => {
    const partitions = Array.from(
      { length: layoutOf(parent).count },
      (_, at) => inputs[side][at]?.rows ?? [],
    );
    return createNode(tableSource(partitions), parent.origin, []);
  });
  const { count } = layoutOf(node);
  const twin = createNode(
    node.kind === 'shuffle' ? { ...node, numPartitions: count } : node,
    node.origin,
    parents,
  );
  try {
    const made = new Set(dryRun(twin, new Caches(), undefined, 'collect').flat().map(identityOf));
    return output.every(
      (partition) => partition?.rows.every((row) => made.has(identityOf(row))) ?? true,
    );
  } catch {
    return false;
  }
}
