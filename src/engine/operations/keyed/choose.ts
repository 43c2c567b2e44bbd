import type { ShuffleOperation, Task } from '../definitions.ts';
import { Groups } from './groups.ts';
import type { Keyed } from './keyed.ts';
import { Tally } from './tally.ts';
import { Totals } from './totals.ts';

/** Nothing for a shuffle that keeps each row apart. */
export function keyedFor(operation: ShuffleOperation, sides: number): Keyed | undefined {
  switch (operation.op) {
    case 'combine':
      return new Totals(operation);
    case 'groupBy':
    case 'groupByKey':
    case 'cogroup':
    case 'join':
    case 'subtractByKey':
      return new Groups(operation, sides);
    case 'distinct':
    case 'intersection':
    case 'subtract':
      return new Tally(operation.op);
    default:
      return undefined;
  }
}

/** For `countByValue`, `countByKey` and `reduceByKeyLocally`. */
export function keyedForTask(task: Task): Keyed {
  return task.op === 'reduceByKeyLocally'
    ? new Totals({ op: 'combine', mergeValue: task.fn, mergeCombiners: task.fn })
    : new Tally(task.op as 'countByKey' | 'countByValue');
}
