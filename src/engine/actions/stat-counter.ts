import { badArgument } from '../../support/checks/arguments.ts';
import { formatValue } from '../../values/format.ts';
import { isObject } from '../../values/kinds.ts';
import { addNumber, type Moments, mergeMoments, noMoments } from '../operations/moments.ts';

/** A public field, so that a counter can be a zero value or a row. Stored snapshots give it this name. */
const MOMENTS = '#moments';

/** Summary statistics, as PySpark's `StatCounter` gives them. */
export class StatCounter {
  /** @internal */
  [MOMENTS]: Moments = noMoments();

  constructor(values: Iterable<number> = []) {
    if (!isObject(values) || !(Symbol.iterator in values))
      throw badArgument('StatCounter', 'a list of numbers', values);
    for (const value of values) this.merge(value);
  }

  /** Adds a number to this counter, and returns the counter. */
  merge(value: number): this {
    if (typeof value !== 'number') throw badArgument('merge', 'a number', value);
    addNumber(this[MOMENTS], value);
    return this;
  }

  /** Adds the numbers of another counter to this one, and returns this one. */
  mergeStats(other: StatCounter): this {
    if (!isStatCounter(other)) throw badArgument('mergeStats', 'a StatCounter', other);
    this[MOMENTS] = { ...mergeMoments(this[MOMENTS], other[MOMENTS]) };
    return this;
  }

  copy(): StatCounter {
    return new StatCounter().mergeStats(this);
  }

  count(): number {
    return this[MOMENTS].count;
  }

  mean(): number {
    return this[MOMENTS].mean;
  }

  sum(): number {
    return this.count() * this.mean();
  }

  min(): number {
    return this[MOMENTS].min;
  }

  max(): number {
    return this[MOMENTS].max;
  }

  variance(): number {
    return this[MOMENTS].spread / this.count();
  }

  sampleVariance(): number {
    return this.count() <= 1 ? Number.NaN : this[MOMENTS].spread / (this.count() - 1);
  }

  stdev(): number {
    return Math.sqrt(this.variance());
  }

  sampleStdev(): number {
    return Math.sqrt(this.sampleVariance());
  }

  /** All figures at once. As in PySpark, `sample` set to true gives the *population* variance. */
  asDict(
    sample = false,
  ): Record<'count' | 'mean' | 'sum' | 'min' | 'max' | 'stdev' | 'variance', number> {
    const { count, mean, min, max } = this[MOMENTS];
    const variance = sample ? this.variance() : this.sampleVariance();
    return { count, mean, sum: this.sum(), min, max, stdev: Math.sqrt(variance), variance };
  }

  toJSON(): ReturnType<StatCounter['asDict']> {
    return this.asDict();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `StatCounter ${formatValue(this.asDict(), 400)}`;
  }

  toString(): string {
    const { count, mean, min, max } = this[MOMENTS];
    return `(count: ${count}, mean: ${mean}, stdev: ${this.stdev()}, max: ${max}, min: ${min})`;
  }
}

/** Also of one that the other build of rddkit made. */
export function isStatCounter(value: unknown): value is StatCounter {
  return isObject(value) && Object.hasOwn(value, MOMENTS) && 'mergeStats' in value;
}

export function counterOf(moments: Moments): StatCounter {
  return Object.assign(new StatCounter(), { [MOMENTS]: moments });
}
