import { scramble } from '../../support/random.ts';
import type { Random } from '../fast-check.ts';

interface Words {
  readonly sign: number;
  readonly data: readonly number[];
}

/** Seeded randomness that is cheap to start, so that each row can have its own and be drawn again. */
export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = seed | 0;
  }

  /** It has the methods that fast-check's arbitraries call. */
  get random(): Random {
    return this as unknown as Random;
  }

  clone(): Dice {
    return new Dice(this.#state);
  }

  nextDouble(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return scramble(this.#state) / 2 ** 32;
  }

  nextInt(min = -(2 ** 31), max = 2 ** 31 - 1): number {
    if (max - min >= 2 ** 32) return Number(this.nextBigInt(BigInt(min), BigInt(max)));
    return min + Math.floor(this.nextDouble() * (max - min + 1));
  }

  nextBigInt(min: bigint, max: bigint): bigint {
    const span = max - min + 1n;
    let bits = 0n;
    for (let left = span << 16n; left > 0n; left >>= 32n)
      bits = (bits << 32n) | BigInt(this.nextDouble() * 2 ** 32);
    return min + (bits % span);
  }

  /** For fast-check 3, whose doubles come from whole numbers in words of 32 bits. */
  nextArrayInt(min: Words, max: Words): Words {
    const [from, to] = [min, max].map(
      ({ sign, data }) =>
        BigInt(sign) * data.reduce((all, word) => (all << 32n) | BigInt(word), 0n),
    );
    const value = this.nextBigInt(from, to);
    const size = value < 0n ? -value : value;
    return { sign: value < 0n ? -1 : 1, data: [Number(size >> 32n), Number(size & 0xffffffffn)] };
  }

  next(bits: number): number {
    return this.nextInt(0, 2 ** bits - 1);
  }

  nextBoolean(): boolean {
    return this.chance(0.5);
  }

  chance(probability: number): boolean {
    return this.nextDouble() >= 1 - probability;
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.nextInt(0, items.length - 1)];
  }
}

/** Takes the first choice every time, which gives a generator's plainest value. */
export class LowestDice extends Dice {
  constructor() {
    super(0);
  }

  override nextDouble(): number {
    return 0;
  }
}
