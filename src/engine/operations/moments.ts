/** Enough about some numbers to give their mean and variance, and to merge with others. */
export interface Moments {
  count: number;
  mean: number;
  /** The sum of squared distances from the mean. */
  spread: number;
  min: number;
  max: number;
}

export function noMoments(): Moments {
  return { count: 0, mean: 0, spread: 0, min: Infinity, max: -Infinity };
}

/** Welford's update. */
export function addNumber(moments: Moments, value: number): void {
  const gap = value - moments.mean;
  moments.count++;
  moments.mean += gap / moments.count;
  moments.spread += gap * (value - moments.mean);
  moments.min = Math.min(moments.min, value);
  moments.max = Math.max(moments.max, value);
}

export function mergeMoments(left: Moments, right: Moments): Moments {
  if (left.count === 0 || right.count === 0) return left.count === 0 ? right : left;
  const count = left.count + right.count;
  const gap = right.mean - left.mean;
  // Spark's three forms are kept, so that the last digits agree with it.
  let mean = (left.mean * left.count + right.mean * right.count) / count;
  if (right.count * 10 < left.count) mean = left.mean + (gap * right.count) / count;
  else if (left.count * 10 < right.count) mean = right.mean - (gap * left.count) / count;
  return {
    count,
    mean,
    spread: left.spread + (right.spread + (gap * gap * left.count * right.count) / count),
    min: Math.min(left.min, right.min),
    max: Math.max(left.max, right.max),
  };
}
