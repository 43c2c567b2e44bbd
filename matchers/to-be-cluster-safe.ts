import { checkClusterSafety } from '../src/cluster/check.ts';
import { checkClusterSafetyFor } from '../src/cluster/check-generated.ts';
import { type ClusterOptions, checkClusterOptions } from '../src/cluster/options.ts';
import { programsOf } from '../src/cluster/programs.ts';
import { refuseUnknownFields } from '../src/compare/field-paths.ts';
import type { SparkContextOptions } from '../src/context.ts';
import type { PipelineOptions } from '../src/property/options.ts';
import { PIPELINE_OPTIONS } from '../src/property/pipelines.ts';
import { anInteger } from '../src/support/checks/arguments.ts';
import type { Verdict } from '../src/views/verdicts/stages.ts';
import type { GeneratorsFor } from './generated.ts';
import { resultWhenKnown, whenKnown } from './pending.ts';
import { type MatcherContext, type MatcherResult, paletteOf, refuseExtra } from './runner.ts';

type Options = ClusterOptions & Pick<SparkContextOptions, 'files'>;

export interface ToBeClusterSafe<Result, Received> {
  /**
   * Runs an RDD, or a function of a SparkContext, under many schedules that Spark could choose, and
   * fails on a bug that would show only on a cluster. Await it where the job or a stage is async.
   */
  toBeClusterSafe(options?: Options): Result;
  /** The same, for a pipeline over generated inputs. */
  toBeClusterSafeFor(
    inputs: GeneratorsFor<Received>,
    options?: ClusterOptions & PipelineOptions,
  ): Result;
}

/** A check that fails may end before it has compared any rows that have the fields. */
function unlessMistyped(
  method: string,
  options: ClusterOptions,
  verdict: Verdict | Promise<Verdict>,
): Verdict | Promise<Verdict> {
  return whenKnown(verdict, (known) => {
    if (known.pass) refuseUnknownFields(method, options);
    return known;
  });
}

export function toBeClusterSafe(
  this: MatcherContext,
  received: unknown,
  ...args: unknown[]
): MatcherResult | Promise<MatcherResult> {
  const method = 'toBeClusterSafe';
  if (Array.isArray(args[0]))
    throw new TypeError(
      `${method} takes options, not a list. For generated inputs, use toBeClusterSafeFor.`,
    );
  const options = checkClusterOptions(method, args[0] as Options, ['seed', 'files']);
  anInteger(method, 'seed', options.seed ?? 0);
  refuseExtra(method, args.slice(1));
  const verdict = checkClusterSafety(
    programsOf(method, received, options.files),
    options,
    paletteOf(this),
  );
  return resultWhenKnown(this, received, `${method}()`, unlessMistyped(method, options, verdict));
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
  return resultWhenKnown(
    this,
    received,
    `${method}(inputs)`,
    unlessMistyped(method, options, verdict),
  );
}
