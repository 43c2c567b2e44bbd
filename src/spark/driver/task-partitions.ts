import { partitionsOf } from '../../engine/local/job.ts';
import { inputsOf } from '../../engine/plan/inputs.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';

/** By partition, the partition of the task that computes it. Null where several do. */
export type Tasks = (number | null)[];

function assign(tasks: Tasks, partition: number, task: number | null): void {
  tasks[partition] = tasks[partition] === undefined || tasks[partition] === task ? task : null;
}

/** Which tasks would compute each stage in PySpark. Ours differ before a `coalesce`, for which we shuffle. */
export class TaskPartitions {
  readonly #tasks = new Map<PlanNode, Tasks>();

  /** `stages` has parents first, and ends with the action's. */
  constructor(stages: readonly PlanNode[]) {
    if (!stages.some(({ kind }) => kind === 'regroup' || kind === 'zip')) return;
    this.#startAt(stages[stages.length - 1]);
    for (const node of stages.toReversed()) {
      if (node.kind === 'shuffle') for (const parent of node.parents) this.#startAt(parent);
      else this.#passOn(node, (parent) => this.#listFor(parent));
    }
  }

  /** The tasks of a stage, or only those in which `consumer` reads it. */
  of(node: PlanNode, consumer?: PlanNode): Tasks | undefined {
    if (!consumer) return this.#tasks.get(node);
    const tasks: Tasks = [];
    this.#passOn(consumer, (parent) => (parent === node ? tasks : []));
    return tasks;
  }

  #listFor(node: PlanNode): Tasks {
    if (!this.#tasks.has(node)) this.#tasks.set(node, []);
    return this.#tasks.get(node) as Tasks;
  }

  #startAt(node: PlanNode): void {
    for (const partition of partitionsOf(node)) assign(this.#listFor(node), partition, partition);
  }

  #passOn(node: PlanNode, listFor: (parent: PlanNode) => Tasks): void {
    this.#tasks.get(node)?.forEach((task, partition) => {
      for (const [parent, at] of inputsOf(node, partition)) assign(listFor(parent), at, task);
    });
  }
}
