import { badArgument } from './support/checks/arguments.ts';
import { refuseSurplusArguments } from './support/checks/surplus.ts';
import { isObject } from './values/kinds.ts';

export type SettingValue = string | number | boolean;

/** Spark's settings, by name. Each setter changes this object and returns it. */
export class SparkConf {
  /** @internal Not private, so that a task can capture it. */
  readonly settings = new Map<string, string>();

  /** It starts empty: `loadDefaults` is for JVM properties, which this process does not have. */
  constructor(loadDefaults = true) {
    if (typeof loadDefaults !== 'boolean')
      throw badArgument('SparkConf', 'no settings, which go to set or setAll', loadDefaults);
  }

  set(key: string, value: SettingValue): this {
    if (typeof key !== 'string' || key === '') throw badArgument('set', "a setting's name", key);
    if (!/^(string|number|boolean)$/.test(typeof value))
      throw badArgument(key, 'a string, a number or a boolean', value);
    this.settings.set(key, String(value));
    return this;
  }

  setIfMissing(key: string, value: SettingValue): this {
    return this.contains(key) ? this : this.set(key, value);
  }

  setAll(
    pairs: Iterable<readonly [string, SettingValue]> | Readonly<Record<string, SettingValue>>,
  ): this {
    if (!isObject(pairs)) throw badArgument('setAll', 'pairs or an object of settings', pairs);
    const entries = Symbol.iterator in pairs ? pairs : Object.entries(pairs);
    for (const pair of entries as Iterable<[string, SettingValue]>) {
      if (!Array.isArray(pair) || pair.length !== 2)
        throw badArgument('setAll', 'pairs of a name and a value', pair);
      this.set(...pair);
    }
    return this;
  }

  setMaster(master: string): this {
    return this.set('spark.master', master);
  }

  setAppName(name: string): this {
    return this.set('spark.app.name', name);
  }

  get(key: string): string | null;
  get<Default>(key: string, defaultValue: Default): string | Default;
  get(key: string, defaultValue?: unknown): unknown {
    return this.settings.get(key) ?? defaultValue ?? null;
  }

  contains(key: string): boolean {
    return this.settings.has(key);
  }

  getAll(): [string, string][] {
    return [...this.settings];
  }

  /** A line of `key=value` for each setting. */
  toDebugString(): string {
    return Array.from(this.settings, (pair) => pair.join('=')).join('\n');
  }
}

refuseSurplusArguments(SparkConf, {});
