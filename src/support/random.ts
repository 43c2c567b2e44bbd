/** Uniform numbers in [0, 1). */
export type Random = () => number;

/** Scrambles 32 bits, so that neighbouring inputs give unrelated outputs. */
export function scramble(bits: number): number {
  let mixed = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

/** A repeatable generator. Each `stream` of one seed is independent of the others. */
export function seededRandom(seed: number, stream = 0): Random {
  let state = scramble(scramble(scramble(seed) ^ Math.floor(seed / 2 ** 32)) + stream);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return scramble(state) / 2 ** 32;
  };
}

export function freshSeed(): number {
  return Math.floor(Math.random() * 2 ** 32);
}

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const result = [...items];
  for (let last = result.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}
