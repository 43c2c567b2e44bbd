import type { SparkContext } from './context.ts';
import { aFunction, someOptions } from './support/checks/arguments.ts';
import { aSchema, describeIssue, parseWith, type StandardSchema } from './support/checks/schema.ts';

/** A pipeline that a test, `rddkit run` and `rddkit submit` can all run. */
export interface Job<Input = unknown, Result = unknown> {
  readonly args?: StandardSchema;
  /** Checks the arguments against the schema, fills in its defaults, and runs the job. */
  run(sc: SparkContext, ...args: object extends Input ? [args?: Input] : [args: Input]): Result;
}

/**
 * Defines a job. `args` is a zod object, or another Standard Schema, for its arguments.
 * @example
 * const job = defineJob({ run: (sc) => sc.range(4).sum() });
 * job.run(sc); // => 6
 */
export function defineJob<Result, Args = Record<string, string>, Input = Args>(definition: {
  args?: StandardSchema<Args, Input>;
  run(sc: SparkContext, args: Args): Result;
}): Job<Input, Result> {
  const { args, run } = someOptions('defineJob', definition, ['args', 'run']);
  aFunction('defineJob', run);
  const schema = args === undefined ? undefined : aSchema('defineJob', args);
  return {
    args: schema,
    run(sc: SparkContext, given: unknown = {}): Result {
      const { value, issues } = schema ? parseWith(schema, given) : { value: given };
      if (issues)
        throw new TypeError(`Wrong arguments for the job: ${issues.map(describeIssue).join('; ')}`);
      return definition.run(sc, value as Args);
    },
  };
}
