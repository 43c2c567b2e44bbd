import { existsSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pause } from '../../support/pause.ts';
import { createStaging, isAbandoned, type Staging, stagingsOf } from './staging.ts';

// A process claims a folder by putting a file in its own staging folder, and holds the lock if it
// then finds no other claim. So there is no shared lock file to break, and no race to break it.

const CLAIM = 'claim';
/** The lock is held for a few renames. A claim that stands this long has lost its owner. */
const STALE_AFTER_MS = 30_000;

const hasClaim = ({ path }: Staging): boolean => existsSync(join(path, CLAIM));

/** Waits for the lock, and gives the stagings whose owners have ended or hang. */
function acquire(folder: string, own: string, killed: number | undefined): Staging[] {
  // Pauses are added up, since a test may have faked the clock.
  let waited = new Map<string, number>();
  for (let round = 0; ; round++) {
    writeFileSync(join(own, CLAIM), '');
    const others = stagingsOf(folder).filter(({ path }) => path !== own);
    const gone = others.filter(
      (other) => isAbandoned(other, killed) || (waited.get(other.path) ?? 0) > STALE_AFTER_MS,
    );
    const rivals = others.filter((other) => !gone.includes(other) && hasClaim(other));
    if (rivals.length === 0) return gone;
    rmSync(join(own, CLAIM));
    const delay = 1 + ((Math.random() + process.pid / 7) % 1) * Math.min(2 + round, 50);
    pause(delay);
    const before = waited;
    waited = new Map(
      others.filter(hasClaim).map(({ path }) => [path, (before.get(path) ?? 0) + delay]),
    );
  }
}

/** Whether a staging folder holds earlier output that nothing has replaced: its only copy. */
export function holdsOnlyCopy(staging: string): boolean {
  return existsSync(join(staging, 'previous')) && existsSync(join(staging, 'next'));
}

export function displacedError(folder: string, keptAt: string, cause?: unknown): Error {
  return new Error(
    `A save to ${folder} was cut short, and something else has been put there since. The earlier ` +
      `output is safe in ${keptAt}. Move it back or delete it, then try again.`,
    { cause },
  );
}

/** Puts earlier output back. `keptAt` is where it will be if its place is taken. */
export function putBack(staging: string, folder: string, keptAt = staging): void {
  try {
    renameSync(join(staging, 'previous'), folder);
  } catch (cause) {
    if (keptAt !== staging) renameSync(staging, keptAt);
    throw displacedError(folder, join(keptAt, 'previous'), cause);
  }
}

function takeOver({ path, machine }: Staging, folder: string): void {
  // Should its owner be alive after all, the new name makes each of its further steps fail.
  const taken = createStaging(folder);
  rmdirSync(taken);
  try {
    renameSync(path, taken);
  } catch (error) {
    if (existsSync(join(path, 'previous'))) throw error;
    return;
  }
  const isOnlyCopy = machine
    ? holdsOnlyCopy(taken)
    : existsSync(join(taken, 'previous')) && (holdsOnlyCopy(taken) || !existsSync(folder));
  // Under its old name, the next save finds it abandoned again, and is told too.
  if (isOnlyCopy) putBack(taken, folder, path);
  rmSync(taken, { recursive: true, force: true });
}

/** Runs `work` while no other process changes the folder, after undoing what killed ones left. */
export function exclusively<Result>(
  folder: string,
  staging: string,
  work: () => Result,
  killed?: number,
): Result {
  try {
    for (const gone of acquire(folder, staging, killed)) takeOver(gone, folder);
    return work();
  } finally {
    rmSync(join(staging, CLAIM), { force: true });
  }
}

/** `exclusively`, for a process that stages no output. */
export function whileLocked<Result>(folder: string, work: () => Result, killed?: number): Result {
  const staging = createStaging(folder);
  try {
    return exclusively(folder, staging, work, killed);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** Removes what a killed process left beside a folder, and puts back what it had moved aside. */
export function tidyAfterKill(folder: string, killed?: number): void {
  if (stagingsOf(folder).length > 0) whileLocked(folder, () => {}, killed);
}
