// The inputs of each workload, and a digest by which outputs are compared. contestants/python.py
// makes the same inputs.

export function randomInts(seed = 1) {
  let state = seed;
  return (below) => {
    state = (state * 48271) % 2147483647;
    return state % below;
  };
}

const times = (length, make) => Array.from({ length }, (_, at) => make(at));

/** Each takes a scale, which is 1 for the measured run. */
export const inputs = {
  numbers: (scale, next) => times(2e6 * scale, () => next(1000)),
  words: (scale, next) =>
    times(1e5 * scale, () => times(10, () => `w${next(next(20_000) + 1)}`).join(' ')),
  twoPartKey: (scale, next) =>
    times(1e6 * scale, () => ({ region: `r${next(50)}`, product: next(200), amount: next(100) })),
  join: (scale, next) => [
    times(2e5 * scale, (at) => [at, next(100)]),
    times(2e5 * scale, () => [next(2.5e5 * scale), next(100)]),
  ],
  groupMean: (scale, next) => times(1e6 * scale, () => [`k${next(10_000)}`, next(1000)]),
  sort: (scale, next) => times(1e6 * scale, (id) => ({ id, score: next(2147483647) / 1024 })),
  flights: (scale) => (scale < 1 ? '.cache/flights-small.csv' : '.cache/flights.csv'),
  tiny: () => [
    [
      ['math', 55],
      ['math', 56],
      ['english', 57],
    ],
    [
      ['english', 58],
      ['science', 59],
      ['science', 54],
    ],
    [
      ['math', 50],
      ['english', 25],
      ['science', 25],
    ],
  ],
};

export const inputOf = (workload, scale) => inputs[workload](scale, randomInts());

function weigh(value) {
  if (typeof value === 'number') return Math.round(value * 100);
  const parts =
    typeof value === 'string'
      ? Array.from(value, (letter) => letter.charCodeAt(0))
      : Object.values(value).map(weigh);
  return parts.reduce((total, part) => (total * 31 + part) % 1_000_003, 7);
}

/** Takes order into account only where the workload defines one. */
export function digestOf(workload, output) {
  if (workload === 'numbers') return output;
  const weights = Array.from(output, weigh);
  return workload === 'sort' || workload === 'flights'
    ? weights.reduce((total, part) => (total * 31 + part) % 1_000_003, 0)
    : weights.reduce((a, b) => a + b, 0);
}
