import { aPartitionCount } from '../../support/checks/arguments.ts';

/** What a context runs in: this process, or an application on Spark. */
export interface Application {
  readonly settings: ReadonlyMap<string, string>;
  readonly version: string;
  /** Missing in this process, where the engine keeps no log. */
  setLogLevel?(level: string): void;
}

const PARALLELISM = 'spark.default.parallelism';

/** The release of PySpark whose recorded results the local engine is held to. */
export const LOCAL_VERSION = '4.1.4';

/** As in PySpark, this setting counts for shuffles too, and a master's cores do not. */
export function statedParallelism({ settings }: Application): number | undefined {
  const text = settings.get(PARALLELISM);
  return text === undefined
    ? undefined
    : aPartitionCount(PARALLELISM, /^\s*\d+\s*$/.test(text) ? Number(text) : text);
}
