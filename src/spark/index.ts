import { blame } from '../engine/tasks/task-error.ts';
import { localPathOf } from '../io/files/addresses.ts';
import { badArgument, someOptions } from '../support/checks/arguments.ts';
import { Application } from './launch/application.ts';
import { bundleJob } from './launch/bundle.ts';
import { decodePlain, encodePlain } from './plain-values.ts';
import type { Outcome } from './protocol.ts';

export interface SparkOptions {
  /** As for spark-submit, such as `'local[2]'` or `'spark://host:7077'`. */
  master?: string;
  /** Spark settings, such as `{ 'spark.executor.memory': '4g' }`. */
  conf?: Readonly<Record<string, string>>;
}

export interface Submitted {
  /** What the job returned. An RDD is collected, and a class instance arrives as a plain object. */
  result: unknown;
  counters: Record<string, number>;
}

/** A running Spark application. */
export interface Spark {
  /** Runs a job. Rejects with a `TaskError` if a function of the job throws. */
  submit(job: string | URL, options?: { args?: object }): Promise<Submitted>;
  /** Ends Spark, and every process that it started. */
  stop(): Promise<void>;
}

function submitted({ ending, encoded }: Outcome): Submitted {
  const value = encoded === undefined ? {} : decodePlain(encoded);
  if (ending.code === 0) return value as Submitted;
  const message = ending.stderr.trimEnd();
  const { task } = value as {
    task?: { stage: string; partition: number; row: unknown; cause: unknown };
  };
  if (!task) throw new Error(message);
  const error = blame(
    { origin: { method: task.stage, site: {} } },
    task.partition,
    task.row,
    task.cause,
  );
  throw Object.assign(error, { message, stack: `TaskError: ${message}` });
}

function bundleOf(job: string | URL): Promise<string> {
  if (typeof job !== 'string' && !job?.href)
    throw badArgument('submit', "the path of a job's file", job);
  return bundleJob(localPathOf(String(job)));
}

function launch({ master, conf }: SparkOptions): Application {
  return Application.start({ name: 'rddkit', master, conf, print: (line) => console.log(line) });
}

async function runOn(
  application: Application,
  code: string,
  args: object = {},
): Promise<Submitted> {
  return submitted(await application.run(application.store(code), { args: encodePlain(args) }));
}

/** Starts Spark once, for several jobs. Call `stop()` when done. */
export async function startSpark(options?: SparkOptions): Promise<Spark> {
  const application = launch(someOptions('startSpark', options, ['master', 'conf']));
  try {
    await application.started();
  } catch (error) {
    await application.stop();
    throw error;
  }
  return {
    submit: async (job, given) =>
      runOn(application, await bundleOf(job), someOptions('submit', given, ['args']).args),
    stop: () => application.stop(),
  };
}

/** Starts Spark, runs one job on it, and stops it. */
export async function submit(
  job: string | URL,
  options?: SparkOptions & { args?: object },
): Promise<Submitted> {
  const { args, ...settings } = someOptions('submit', options, ['master', 'conf', 'args']);
  const code = await bundleOf(job);
  const application = launch(settings);
  try {
    return await runOn(application, code, args);
  } finally {
    await application.stop();
  }
}
