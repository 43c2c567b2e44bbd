import { concatAll } from '../../support/lists.ts';
import { copy } from '../../values/copy.ts';
import type { Task } from '../operations/definitions.ts';
import { freshZero } from '../operations/zero.ts';
import { NO_ROW } from '../tasks/task-error.ts';
import { isolated, promiseCheck, type Sink } from './loop.ts';
import { VALUES } from './spool.ts';

export interface TaskSink extends Sink {
  /** What `runTask` would have returned. */
  result(): unknown;
}

function totalling(
  start: unknown,
  code: string,
  functions: Sink['functions'],
  finish = (total: unknown) => total,
): TaskSink {
  const state = { total$: start };
  return { code, functions, state, result: () => finish(state.total$) };
}

/** The sink for an action's task, if it has one. `ownsRows` says that rows need no copy. */
export function sinkForTask(task: Task, ownsRows: boolean): TaskSink | undefined {
  switch (task.op) {
    case 'collect': {
      const state = { ...VALUES.state(), copier$: undefined };
      const code = VALUES.append(ownsRows ? 'row' : isolated('row'));
      return { code, functions: [], state, result: () => concatAll(VALUES.chunksIn(state)) };
    }
    case 'count':
      return totalling(0, 'total$++;', []);
    case 'sum':
      return totalling(0, `total$ += typeof row === 'number' ? row : asNumber(row);`, []);
    case 'foreach':
      return totalling(null, `const answer = g0(row); ${promiseCheck('answer')}`, [task.fn]);
    case 'aggregate':
      return totalling(
        freshZero(task, task.zero),
        `total$ = g0(total$, row); ${promiseCheck('total$')}`,
        [task.fn],
        copy,
      );
    case 'reduce': {
      const code = `if (total$ === NO_ROW) total$ = row; else { total$ = g0(total$, row); ${promiseCheck('total$')} }`;
      return totalling(NO_ROW, code, [task.fn], (total) => (total === NO_ROW ? [] : [copy(total)]));
    }
    default:
      return undefined;
  }
}
