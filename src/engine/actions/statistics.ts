import { anInteger, badArgument } from '../../support/checks/arguments.ts';
import { compareKeys } from '../../values/order.ts';
import { type Edge, extentOf, isCountable } from '../operations/histogram.ts';
import { type Moments, mergeMoments, noMoments } from '../operations/moments.ts';
import { gather } from './rows.ts';
import { emptyError, type Run, results } from './run.ts';
import { counterOf, type StatCounter } from './stat-counter.ts';

export function stats(run: Run): StatCounter {
  return counterOf(results<Moments>(run, { op: 'stats' }).reduce(mergeMoments, noMoments()));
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
