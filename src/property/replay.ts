import { scramble } from '../support/random.ts';
import { type Arbitrary, fc } from './fast-check.ts';

/** Inputs that depend on the runs before them. */
export interface Guided<T> extends Arbitrary<T> {
  /** Forgets all runs. */
  restart?(): void;
  /** Learns from an input what a run would, without judging it. */
  rehearse?(input: T): void;
}

interface Settings {
  readonly seed?: number;
  readonly path?: string;
}

/** Change this when the same seed comes to give other inputs. */
const GENERATION = 2;

/** A path ends in a check number, which tells it from one of another version, tool or seed. */
export function sealedPath(seed: number, path: string): string {
  let bits = GENERATION;
  for (const step of [seed, ...path.split(':').map(Number)]) bits = scramble(bits ^ step) + 1;
  return `${path}:${10_000 + (bits % 90_000)}`;
}

/** Brings the inputs to where they stood at a failure, and gives fast-check's own path to it. */
function prepare<T>(
  inputs: Guided<T>,
  seed: number | undefined,
  sealed: string,
): string | undefined {
  const path = sealed.replace(/:\d+$/, '');
  if (seed === undefined || sealedPath(seed, path) !== sealed) return undefined;
  inputs.restart?.();
  const numRuns = Number.parseInt(path, 10);
  const rehearsal = fc().property(inputs, (input) => void inputs.rehearse?.(input));
  if (numRuns > 0) fc().check(rehearsal, { seed, numRuns, path: '', examples: [] });
  return path;
}

/**
 * Replays the failure at `path`. If there is none, as once the bug is fixed, `check` makes the whole
 * search, so that no test passes on the strength of a path.
 */
export function replayOrSearch<T, Details extends { counterexamplePath: string | null }>(
  inputs: Guided<T>,
  { seed = fc().readConfigureGlobal().seed, path: sealed }: Settings,
  check: (path: string) => Details,
): Details {
  const path = sealed ? prepare(inputs, seed, sealed) : undefined;
  try {
    const replayed = path === undefined ? undefined : check(path);
    if (replayed?.counterexamplePath) return replayed;
  } catch (error) {
    if (!/^Unable to replay/.test((error as Error)?.message)) throw error;
  }
  inputs.restart?.();
  return check('');
}
