import { latest } from './engine/plan/latest-context.ts';
import { handleOf } from './engine/plan/session.ts';
import { AddedFiles } from './engine/tasks/added-files.ts';
import { currentTask, SHARED_KIND } from './engine/tasks/scope.ts';

/** Finds the files that `sc.addFile` has put on each machine. */
export const SparkFiles = {
  /**
   * The path of an added file on this machine, by its name. Outside a task, it asks the context made last.
   * @example
   * new SparkContext({ files: { 'data/rates.txt': '2' } }).addFile('data/rates.txt');
   * SparkFiles.get('rates.txt').endsWith('rates.txt'); // => true
   */
  get(name: string): string {
    const files = currentTask()?.files ?? handleOf(latest.context)?.session.files;
    return (files ?? new AddedFiles()).pathOf(name);
  },
};

// So that it is not taken for the job's own state, wherever rddkit is installed.
Object.defineProperty(SparkFiles, SHARED_KIND, { value: 'files' });
