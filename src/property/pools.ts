import {
  type Arbitrary,
  customArbitrary,
  type Random,
  type Value,
  valueWith,
} from './fast-check.ts';

// Random keys never meet, so while rows are generated, values come from a few that the run shares.

interface Drawn {
  readonly from: Arbitrary;
  readonly value: Value;
}

export interface Pools {
  readonly size: number;
  readonly byType: Map<string, Drawn[]>;
  readonly byRange: Map<string, unknown[]>;
}

/** fast-check makes one Random for each run, and hands it to every arbitrary of that run. */
const poolsOfRun = new WeakMap<Random, Pools>();
let active: Pools | undefined;

export function withPools<T>(random: Random, generate: (pools: Pools) => T): T {
  if (!poolsOfRun.has(random))
    poolsOfRun.set(random, { size: random.nextInt(2, 5), byType: new Map(), byRange: new Map() });
  const outer = active;
  active = poolsOfRun.get(random) as Pools;
  try {
    return generate(active);
  } finally {
    active = outer;
  }
}

/** A retry must be free to find a new value, or a refinement might never be met. */
export function withoutPools<T>(generate: () => T): T {
  const outer = active;
  active = undefined;
  try {
    return generate();
  } finally {
    active = outer;
  }
}

/** A schema's primitive values. Within rows it mostly reuses any pooled value that it `accepts`. */
export function pooled(
  type: string,
  own: Arbitrary,
  accepts: (value: unknown) => boolean,
): Arbitrary {
  const wrap = (drawn: Drawn): Value => valueWith(drawn.value.value_, drawn);
  const fits = ({ from, value }: Drawn): boolean => from === own || accepts(value.value_);
  return customArbitrary(
    (random, bias) => {
      if (!active || random.nextInt(0, 7) === 0)
        return wrap({ from: own, value: own.generate(random, bias) });
      const pool = active.byType.get(type) ?? [];
      let skip = random.nextInt(0, active.size - 1);
      const known = pool.find((drawn) => fits(drawn) && skip-- === 0);
      if (known) return wrap(known);
      const drawn = { from: own, value: own.generate(random, bias) };
      active.byType.set(type, [...pool, drawn]);
      return wrap(drawn);
    },
    (_, context) => {
      const { from, value } = context as Drawn;
      return from
        .shrink(value.value_, value.context)
        .map((smaller) => ({ from, value: smaller }))
        .filter(fits)
        .map(wrap);
    },
  );
}

const MOST_POOLED_DRAWS = 300;

/**
 * For an arbitrary that cannot be looked into, the random numbers are pooled instead, so every value
 * is still one that it could give. Repeated draws from an alphabet follow from the first, so that
 * whole strings recur.
 */
export function pooledRandom(random: Random, { size, byRange }: Pools): Random {
  let draws = 0;
  let previous = { range: '', trail: '' };
  const draw = <T extends number | bigint>(min: T, max: T, fresh: () => T): T => {
    // A filter that the pooled values all fail must come to an end.
    if (++draws > MOST_POOLED_DRAWS) return fresh();
    const range = `${min} ${max}`;
    const span = Number(max) - Number(min);
    const follows = size !== 5 && range === previous.range && span >= 15 && span < 99;
    const key = follows ? `${range} after ${previous.trail}` : range;
    const pool = byRange.get(key) ?? [];
    byRange.set(key, pool);
    const slot = follows ? 0 : random.nextInt(0, Math.min(size, 3) - 1);
    pool[slot] ??= fresh();
    previous = { range, trail: `${follows ? previous.trail : ''} ${pool[slot]}` };
    return pool[slot] as T;
  };
  return Object.assign(Object.create(random), {
    nextInt: (min = -(2 ** 31), max = 2 ** 31 - 1) =>
      draw(min, max, () => random.nextInt(min, max)),
    nextBigInt: (min: bigint, max: bigint) => draw(min, max, () => random.nextBigInt(min, max)),
    nextBoolean: () => random.nextBoolean(),
    nextDouble: () => random.nextDouble(),
    clone: () => random.clone(),
  });
}
