import { currentTask, SHARED_KIND, type TaskScope } from './engine/tasks/scope.ts';
import { shared } from './support/shared.ts';

/** @internal What to call when a task asks for its partition. */
export const onPartitionId: WeakMap<TaskScope, () => void> = shared(
  'onPartitionId',
  () => new WeakMap(),
);

/** What a running task knows of itself. */
export interface TaskContext {
  /** The task's partition. Before a `union` or `coalesce`, that is a partition of their result. */
  partitionId(): number;
  /** 0 at first, and one more each time that Spark retries the task. */
  attemptNumber(): number;
}

export const TaskContext = {
  /**
   * The running task, or null on the driver.
   * @example
   * sc.range(0, 2, 1, 2).map(() => TaskContext.get()?.partitionId()).collect(); // => [0, 1]
   */
  get(): TaskContext | null {
    const task = currentTask();
    if (!task) return null;
    const { partition = 0, attempt = 0 } = task;
    const partitionId = (): number => {
      onPartitionId.get(task)?.();
      return partition;
    };
    return { partitionId, attemptNumber: () => attempt };
  },
};

// So that it is not taken for the job's own state, wherever rddkit is installed.
Object.defineProperty(TaskContext, SHARED_KIND, { value: 'task' });
