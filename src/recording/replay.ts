import type { RowStep } from '../engine/operations/definitions.ts';
import { applyStep } from '../engine/operations/narrow.ts';
import type { NarrowNode } from '../engine/plan/nodes.ts';
import { copy } from '../values/copy.ts';
import { unobserved } from './dry-run.ts';

const CHANGES_ROW_COUNT: ReadonlySet<string> = new Set([
  'filter',
  'flatMap',
  'flatMapValues',
  'sample',
  'sampleByKey',
  'randomSplit',
]);

/**
 * For each output row of a row-wise stage in one partition, the position of its input row. Found by
 * applying the stage again, so there is no answer if it gives fewer rows the second time.
 */
export function inputPositions(
  node: NarrowNode,
  partition: number,
  input: readonly unknown[],
  outputCount: number,
): number[] | undefined {
  if (!CHANGES_ROW_COUNT.has(node.step.op))
    return Array.from({ length: outputCount }, (_, at) => at);
  if (outputCount === 0) return [];
  const positions: number[] = [];
  let position = -1;
  function* counted(): Iterable<unknown> {
    while (++position < input.length) yield copy(input[position]);
  }
  const context = { partition, partitionCount: 0, offset: 0, blame: () => new Error() };
  try {
    unobserved(() => {
      for (const _ of applyStep(node.step as RowStep, counted(), context)) {
        if (positions.push(position) === outputCount) break;
      }
    });
  } catch {
    return undefined;
  }
  return positions.length === outputCount ? positions : undefined;
}
