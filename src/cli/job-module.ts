import type { SparkContext } from '../context.ts';
import type { Job } from '../job.ts';
import { asData } from './job-result.ts';
import { UsageError } from './usage.ts';

interface Exports {
  readonly default?: Exports;
  readonly run?: unknown;
  readonly analyze?: unknown;
}

/** The job that a module exports. A CommonJS module's exports stand one `default` deeper. */
export function jobIn(exports: Exports, file: string): Job {
  for (const level of [exports, exports.default]) {
    if (typeof level?.default?.run === 'function') return level.default as Job;
    if (typeof level?.analyze === 'function') return { run: level.analyze as Job['run'] };
  }
  throw new UsageError(
    `${file} is not a job. It must export default defineJob({ run }), or a function analyze(sc, args).`,
  );
}

/** Runs a job to its end. Each RDD in its result is collected. */
export async function resultOf(job: Job, sc: SparkContext, args: unknown): Promise<unknown> {
  return asData(await job.run(sc, args));
}
