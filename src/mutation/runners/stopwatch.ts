import fs from 'node:fs';

// Tests may replace it.
const { readFileSync } = fs;

/** How long a thread has been ready to run with no core to run on, where Linux says. */
export function millisecondsQueued(thread: string | undefined): number {
  try {
    return Number(readFileSync(`/proc/${thread}/schedstat`, 'utf8').split(' ')[1]) / 1e6 || 0;
  } catch {
    return 0;
  }
}

/** A gap this long between two readings is a machine that stood still, not a slow test. */
const LONGEST_TICK = 500;

/** Measures a worker's time as it would be on an idle machine. It must be read often. */
export class Stopwatch {
  readonly #thread: string | undefined;
  readonly #queuedBefore: number;
  #readAt = performance.now();
  #elapsed = 0;

  constructor(thread: string | undefined) {
    this.#thread = thread;
    this.#queuedBefore = millisecondsQueued(thread);
  }

  read(): number {
    const now = performance.now();
    this.#elapsed += Math.min(now - this.#readAt, LONGEST_TICK);
    this.#readAt = now;
    return this.#elapsed - Math.max(0, millisecondsQueued(this.#thread) - this.#queuedBefore);
  }
}
