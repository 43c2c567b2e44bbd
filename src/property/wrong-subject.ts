import { SparkContext } from '../context.ts';
import { describeThrown, TaskError } from '../engine/tasks/task-error.ts';
import { RDD } from '../rdd.ts';

/** What a function wanted as its argument, if it failed on a method that only that has. */
export function wantedBy(error: unknown): 'RDD' | 'SparkContext' | undefined {
  if (error instanceof TaskError) return undefined;
  const message = describeThrown(error);
  // Both have a union, but the context's takes a list.
  if (message.startsWith('union needs a list')) return 'RDD';
  const [, method = ''] = /^\w+\.(\w+) is not a function/.exec(message) ?? [];
  if (method in RDD.prototype) return 'RDD';
  return method in SparkContext.prototype ? 'SparkContext' : undefined;
}
