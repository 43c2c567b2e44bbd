import { availableParallelism } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { type Application, statedParallelism } from './engine/plan/application.ts';
import { type SettingValue, SparkConf } from './spark-conf.ts';
import { aPartitionCount, badArgument, someOptions } from './support/checks/arguments.ts';
import { isObject } from './values/kinds.ts';

export interface SparkContextOptions {
  /** `'local'`, `'local[n]'` or `'local[*]'`. It sets the default partition count, and no more. */
  master?: string;
  appName?: string;
  /** Spark's settings. `master` and `appName` take the place of those in it. */
  conf?: SparkConf | Readonly<Record<string, SettingValue>>;
  /** Prints a trace of the pipeline at each action. */
  debug?: boolean;
  /** Traces show rows as JSON, not in tables. */
  json?: boolean;
  /** Text, bytes or rows to read in place of the given paths, which may be any that a job names. */
  files?: Readonly<Record<string, string | Uint8Array | readonly unknown[]>>;
  /** With `'memory'`, no save touches a disk or a bucket, and `saved` gives its rows. */
  saves?: 'disk' | 'memory';
}

/** A master alone, a SparkConf alone, or options. */
export type ContextArgument = string | SparkConf | SparkContextOptions;

/** Options in which `master`, `appName` and `conf` have become one set of settings. */
export type StatedOptions = Omit<SparkContextOptions, 'master' | 'appName' | 'conf'> & {
  readonly settings: ReadonlyMap<string, string>;
};

const OPTIONS = ['master', 'appName', 'conf', 'debug', 'json', 'files', 'saves'] as const;
const DEFAULTS = { 'spark.master': 'local[4]', 'spark.app.name': 'rddkit' };

/** Settings that would change a job's answer on Spark, and what does so in this process. */
const SPARK_ONLY: readonly [RegExp, string][] = [
  [/^spark\.hadoop\./, "Use the readers' options, and AWS's environment variables for S3."],
  [/^spark\.executorEnv\./, 'Set process.env, which tasks see here and on Spark.'],
  [/^spark\.(files|archives)$/, 'Use sc.addFile.'],
];

/** Also of one that the other build of rddkit made. */
const isConf = (value: unknown): value is SparkConf =>
  isObject(value) && typeof (value as SparkConf).getAll === 'function';

export function statedOptions(method: string, given: unknown, name?: unknown): StatedOptions {
  const whole =
    typeof given === 'string' ? { master: given } : isConf(given) ? { conf: given } : given;
  const {
    master,
    appName,
    conf = {},
    ...others
  } = someOptions(method, whole as SparkContextOptions, OPTIONS);
  if (!isObject(conf)) throw badArgument(method, 'a SparkConf or an object for conf', conf);
  const stated = new SparkConf().setAll(isConf(conf) ? conf.getAll() : conf);
  if (master !== undefined) stated.setMaster(master);
  if (name !== undefined && appName !== undefined)
    throw new TypeError(`${method} was given an appName twice.`);
  const app = name === undefined ? appName : name;
  if (typeof app === 'string') stated.setAppName(app);
  else if (app !== undefined) throw badArgument(method, 'a string for appName', app);
  return { ...others, settings: stated.settings };
}

export function localSettings(stated: ReadonlyMap<string, string>): Map<string, string> {
  for (const key of stated.keys()) {
    const [, advice] = SPARK_ONLY.find(([keys]) => keys.test(key)) ?? [];
    if (advice)
      throw new TypeError(
        `The setting ${key} works only on Spark, with rddkit submit --conf. ${advice}`,
      );
  }
  return new Map([...Object.entries(DEFAULTS), ...stated]);
}

export function defaultParallelismOf(application: Application): number {
  const master = application.settings.get('spark.master');
  const [whole, cores = '1'] = /^local(?:\[(\*|\d+)\])?$/.exec(String(master)) ?? [];
  if (!whole) {
    const error = badArgument(
      'SparkContext',
      "'local', 'local[n]' or 'local[*]' as its master",
      master,
    );
    error.message += ' For a cluster, use rddkit submit --master.';
    throw error;
  }
  const count =
    cores === '*' ? availableParallelism() : aPartitionCount('SparkContext', Number(cores));
  return statedParallelism(application) ?? count;
}

/** The names of the options and settings that are wanted, and that a context does not have. */
export function unmetBy({ settings, ...others }: StatedOptions, own: StatedOptions): string[] {
  const options = Object.entries(others).filter(
    ([name, value]) => value !== undefined && !isDeepStrictEqual(value, Reflect.get(own, name)),
  );
  const unmet = [...settings].filter(([key, value]) => own.settings.get(key) !== value);
  return [...unmet, ...options].map(([name]) => name);
}
