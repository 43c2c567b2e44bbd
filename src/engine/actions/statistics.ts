import { anInteger, badArgument } from '../../support/checks/arguments.ts';
import { formatValue } from '../../values/format.ts';
import { compareKeys } from '../../values/order.ts';
import { SHOWN } from '../../values/shown.ts';
import { type Edge, extentOf, isCountable } from '../operations/histogram.ts';
import { type Moments, mergeMoments, noMoments } from '../operations/moments.ts';
import { gather } from './rows.ts';
import { emptyError, type Run, results } from './run.ts';

/** Summary statistics, as PySpark's `StatCounter` gives them. */
export class StatCounter {
  readonly #moments: Moments;
  /** @internal */
  readonly [SHOWN]: object;

  /** @internal */
  constructor(moments: Moments) {
    this.#moments = moments;
    this[SHOWN] = this.asDict();
  }

  count(): number {
    return this.#moments.count;
  }

  mean(): number {
    return this.#moments.mean;
  }

  sum(): number {
    return this.count() * this.mean();
  }

  min(): number {
    return this.#moments.min;
  }

  max(): number {
    return this.#moments.max;
  }

  variance(): number {
    return this.#moments.spread / this.count();
  }

  sampleVariance(): number {
    return this.count() <= 1 ? Number.NaN : this.#moments.spread / (this.count() - 1);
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
    const { count, mean, min, max } = this.#moments;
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
    const { count, mean, min, max } = this.#moments;
    return `(count: ${count}, mean: ${mean}, stdev: ${this.stdev()}, max: ${max}, min: ${min})`;
  }
}

export function stats(run: Run): StatCounter {
  return new StatCounter(results<Moments>(run, { op: 'stats' }).reduce(mergeMoments, noMoments()));
}

const MAX_BUCKETS = 10_000_000;

export function histogram(run: Run, buckets: number | readonly Edge[]): [Edge[], number[]] {
  const { edges, width } = Array.isArray(buckets)
    ? givenEdges(buckets)
    : evenEdges(run, anInteger('histogram', 'the bucket count', buckets, 1));
  const counts = new Array<number>(edges.length - 1).fill(0);
  for (const part of results<number[]>(run, { op: 'histogram', edges, width })) {
    for (const [bucket, count] of part.entries()) counts[bucket] += count;
  }
  return [edges, counts];
}

interface Buckets {
  readonly edges: Edge[];
  /** Set where the edges are evenly spaced. */
  readonly width?: number;
}

function givenEdges(edges: readonly Edge[]): Buckets {
  const ascends =
    edges.every(isCountable) &&
    edges.slice(1).every((edge, at) => compareKeys(edges[at], edge) < 0);
  if (edges.length < 2 || !ascends) {
    throw badArgument('histogram', 'two or more edges in ascending order, with no repeats', edges);
  }
  const numbers = edges as number[];
  const gaps = numbers.slice(1).map((edge, at) => edge - numbers[at]);
  const isEven =
    typeof edges[0] === 'number' && gaps.every((gap) => Math.abs(gap - gaps[0]) < 1e-10);
  const width = isEven ? (numbers[gaps.length] - numbers[0]) / gaps.length : undefined;
  return { edges: [...edges], width };
}

function evenEdges(run: Run, count: number): Buckets {
  if (count > MAX_BUCKETS) throw badArgument('histogram', `at most ${MAX_BUCKETS} buckets`, count);
  const extent = extentOf(gather(run, { op: 'extent' })) as number[];
  if (extent.length === 0) throw emptyError(run);
  const [min, max] = extent;
  if (count === 1 || min === max) return { edges: extent };
  const width = (max - min) / count;
  if (typeof min !== 'number' || !Number.isFinite(width)) {
    throw badArgument('histogram', 'finite numbers to make buckets of equal width', extent);
  }
  return { edges: [...Array.from({ length: count }, (_, at) => at * width + min), max], width };
}
