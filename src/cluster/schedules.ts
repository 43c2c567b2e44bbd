import { evenCuts } from '../engine/plan/slicing.ts';
import { seededRandom } from '../support/random.ts';

/** One way in which Spark might run a job. */
export interface Schedule {
  /**
   * Where to cut a source of some length. It depends on nothing else, so that sources which are
   * zipped stay in step. Missing for the cuts that the program asked for.
   */
  readonly cuts?: (length: number) => number[];
  /** How fetched blocks and partial results are ordered: as they were made, backwards, or by a seed. */
  readonly arrival?: 'reversed' | number;
  /** Set where only every other shuffle is disturbed, so that two which are zipped fall out of step. */
  readonly alternates?: boolean;
  /** Tasks share what they capture, as they do in one process and never on a cluster. */
  readonly sharesState?: boolean;
  /** Caches and the like at the top of a module start empty, as if no earlier test had run. */
  readonly startsEmpty?: boolean;
  /** The time zone of tasks, where it is not the driver's. */
  readonly zone?: string;
  /** How long after the driver its tasks run. */
  readonly daysLater?: number;
}

const MOST_PARTITIONS = 24;

export const ONE_PARTITION: Schedule = { cuts: (length) => [0, length] };

const even = (count: number): Schedule => ({
  cuts: (length) => evenCuts(length, Math.max(1, Math.min(count, length))),
});
const cutAt = (position: (length: number) => number): Schedule => ({
  cuts: (length) => (length < 2 ? [0, length] : [0, position(length), length]),
});

export const SPREAD = even(MOST_PARTITIONS);

function randomCuts(seed: number, count: number): Schedule {
  return {
    cuts: (length) => {
      const random = seededRandom(seed, count);
      const inner = new Set(
        Array.from(
          { length: length > 1 ? count : 0 },
          () => 1 + Math.floor(random() * (length - 1)),
        ),
      );
      return [0, ...[...inner].sort((left, right) => left - right), length];
    },
  };
}

const HALVES = even(2);

function layoutsFor(seed: number): Schedule[] {
  return [
    HALVES,
    cutAt(() => 1),
    cutAt((length) => length - 1),
    { cuts: (length) => [0, length, length] },
    { cuts: (length) => [0, 0, length >> 1, length >> 1, length, length] },
    SPREAD,
    randomCuts(seed, 2),
    randomCuts(seed, 5),
    {},
  ];
}

/** A few schedules that are far from one partition, and from those of the next seed. */
export function samples(seed: number): Schedule[] {
  const layouts = [ONE_PARTITION, ...layoutsFor(seed)];
  const random = seededRandom(seed, 1);
  const layout = layouts[Math.floor(random() * layouts.length)];
  return [
    { ...(seed % 4 ? randomCuts(seed, 2) : SPREAD), arrival: seed },
    { ...layout, arrival: 'reversed', alternates: random() < 0.25 },
  ];
}

/** Pairs of schedules that differ in one respect, the simplest first. */
export function* comparisons(reference: Schedule, seed: number): Iterable<[Schedule, Schedule]> {
  for (const layout of [reference, ...layoutsFor(seed)]) {
    if (layout !== reference) yield [reference, layout];
    if (layout === reference || layout === HALVES || layout === SPREAD)
      yield [layout, { ...layout, arrival: 'reversed' }];
  }
  yield [reference, { ...reference, arrival: 'reversed', alternates: true }];
  yield [reference, { ...reference, arrival: seed }];
  for (let round = 1; round <= 4; round++) yield [SPREAD, { ...SPREAD, arrival: seed + round }];
}
