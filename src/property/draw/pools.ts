import type { Random } from '../fast-check.ts';
import type { Dice } from './dice.ts';
import type { Domain } from './domain.ts';

// Random keys never meet, so while rows are generated, values come from a few that the run shares.

export interface Pools {
  readonly size: number;
  readonly byType: Map<string, unknown[]>;
  readonly byRange: Map<string, unknown[]>;
}

/** fast-check makes one Random for each run, and hands it to every arbitrary of that run. */
const poolsOfRun = new WeakMap<Random, Pools>();

export function poolsOf(random: Random): Pools {
  if (!poolsOfRun.has(random))
    poolsOfRun.set(random, { size: random.nextInt(2, 5), byType: new Map(), byRange: new Map() });
  return poolsOfRun.get(random) as Pools;
}

/** Mostly a pooled value that the domain accepts, and now and then a near relative of one. */
export function pooled(pools: Pools, domain: Domain, dice: Dice, fresh: () => unknown): unknown {
  const { type } = domain.leaf;
  if (type === 'choice' || type === 'length' || dice.chance(1 / 8)) return fresh();
  const pool = pools.byType.get(type) ?? [];
  pools.byType.set(type, pool);
  let skip = dice.nextInt(0, pools.size - 1);
  const known = pool.find((value) => domain.accepts(value) && skip-- === 0);
  if (known !== undefined)
    return (dice.chance(0.06) ? domain.relative(known, dice.next(8)) : undefined) ?? known;
  pool.push(fresh());
  return pool.at(-1);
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
