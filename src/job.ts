import type { SparkContext } from './context.ts';
import { handleOf } from './engine/plan/session.ts';
import { aFunction, someOptions } from './support/checks/arguments.ts';
import { aSchema, describeIssue, parseWith, type StandardSchema } from './support/checks/schema.ts';
import { formatValue } from './values/format.ts';
import { kindOf } from './values/kinds.ts';

/** A pipeline that a test, `rddkit run` and `rddkit submit` can all run. */
export interface Job<Input = unknown, Result = unknown> {
  readonly args?: StandardSchema;
  /** Checks the arguments against the schema, fills in its defaults, and runs the job. */
  run(sc: SparkContext, ...args: object extends Input ? [args?: Input] : [args: Input]): Result;
}

const hasMethods = (value: object): boolean =>
  kindOf(value) !== 'object' || Object.values(value).some((field) => typeof field === 'function');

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
  if (typeof definition === 'function')
    throw new TypeError(
      'defineJob takes an object, as in defineJob({ run(sc) { … } }), but got a function.',
    );
  const { args, run } = someOptions('defineJob', definition, ['args', 'run']);
  aFunction('defineJob', run);
  const schema = args === undefined ? undefined : aSchema('defineJob', args);
  return {
    args: schema,
    run(sc: SparkContext, given: unknown = {}): Result {
      const handle = handleOf(sc);
      // A test may pass a mock of a context.
      const mayBeOne = handle ? !handle.node : Object(sc) === sc && hasMethods(sc);
      if (!mayBeOne) {
        throw new TypeError(
          `job.run takes a SparkContext first, as in job.run(new SparkContext(), args), but got ${formatValue(sc)}.`,
        );
      }
      const { value, issues } = schema ? parseWith(schema, given) : { value: given };
      if (issues)
        throw new TypeError(`Wrong arguments for the job: ${issues.map(describeIssue).join('; ')}`);
      return definition.run(sc, value as Args);
    },
  };
}
