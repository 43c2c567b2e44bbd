import { partitionsOf } from '../../engine/local/job.ts';
import { inputsOf } from '../../engine/plan/inputs.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';

const SEVERAL = -1;

/**
 * For each partition of a stage, the partition of the task that would compute it in PySpark, where
 * there is just one. Ours differ before a `coalesce`, for which we shuffle. `stages` has parents first.
 */
export function taskPartitions(stages: readonly PlanNode[]): Map<PlanNode, (number | null)[]> {
  if (!stages.some(({ kind }) => kind === 'regroup' || kind === 'zip')) return new Map();
  const tasks = new Map<PlanNode, number[]>();
  const assign = (node: PlanNode, partition: number, task: number): void => {
    const known = tasks.get(node) ?? [];
    known[partition] = (known[partition] ?? task) === task ? task : SEVERAL;
    tasks.set(node, known);
  };
  const startTasksAt = (node: PlanNode): void => {
    for (const partition of partitionsOf(node)) assign(node, partition, partition);
  };
  startTasksAt(stages[stages.length - 1]);
  for (const node of stages.toReversed()) {
    if (node.kind === 'shuffle') node.parents.forEach(startTasksAt);
    else
      tasks.get(node)?.forEach((task, partition) => {
        for (const input of inputsOf(node, partition)) assign(...input, task);
      });
  }
  return new Map(
    Array.from(tasks, ([node, list]) => [
      node,
      list.map((task) => (task === SEVERAL ? null : task)),
    ]),
  );
}
