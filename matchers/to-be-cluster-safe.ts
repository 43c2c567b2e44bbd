import { checkClusterSafety } from '../src/cluster/check.ts';
import { checkClusterSafetyFor } from '../src/cluster/check-generated.ts';
import { type ClusterOptions, checkClusterOptions } from '../src/cluster/options.ts';
import { programsOf } from '../src/cluster/programs.ts';
import type { SparkContextOptions } from '../src/context.ts';
import type { PipelineOptions } from '../src/property/options.ts';
import { PIPELINE_OPTIONS } from '../src/property/pipelines.ts';
import { anInteger } from '../src/support/checks/arguments.ts';
import type { GeneratorOf } from './generated.ts';
import { resultWhenKnown } from './pending.ts';
import { type MatcherContext, type MatcherResult, paletteOf, refuseExtra } from './runner.ts';

type Options = ClusterOptions & Pick<SparkContextOptions, 'files'>;

export interface ToBeClusterSafe<Result> {
  /**
   * Runs an RDD, or a function of a SparkContext, under many schedules that Spark could choose, and
   * fails on a bug that would show only on a cluster. Await it where the job or a stage is async.
   */
  toBeClusterSafe(options?: Options): Result;
  /** The same, for a pipeline over generated inputs. */
  toBeClusterSafeFor(
    inputs: readonly GeneratorOf[],
    options?: ClusterOptions & PipelineOptions,
  ): Result;
}

export function toBeClusterSafe(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult | Promise<MatcherResult> {
  const method = 'toBeClusterSafe';
  const options = checkClusterOptions(method, args[0] as Options, ['seed', 'files']);
  anInteger(method, 'seed', options.seed ?? 0);
  refuseExtra(method, args.slice(1));
  const verdict = checkClusterSafety(
    programsOf(method, received, options.files),
    options,
    paletteOf(this),
  );
  return resultWhenKnown(this, received, `${method}()`, verdict);
}

export function toBeClusterSafeFor(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult | Promise<MatcherResult> {
  const method = 'toBeClusterSafeFor';
  const options = checkClusterOptions(
    method,
    args[1] as ClusterOptions & PipelineOptions,
    PIPELINE_OPTIONS,
  );
  refuseExtra(method, args.slice(2));
  const verdict = checkClusterSafetyFor(method, received, args[0], options, paletteOf(this));
  return resultWhenKnown(this, received, `${method}(inputs)`, verdict);
}
