import { keepSpecimen } from '../support/specimens.ts';

/** Some expected rows, each with the stretch of `actual` that holds every row it might equal. */
export interface Candidates {
  readonly actual: Int32Array;
  readonly expected: number[];
  /** By expected row. */
  readonly from: Int32Array;
  readonly to: Int32Array;
}

export interface Matching {
  /** For each expected row its actual one, or -1; and the other way round. */
  readonly actualOf: Int32Array;
  readonly expectedOf: Int32Array;
}

/** Finds the next position that has not been struck out, in close to constant time. */
class Remaining {
  readonly #next = new Map<number, number>();

  from(position: number): number {
    let found = position;
    for (let next = this.#next.get(found); next !== undefined; next = this.#next.get(found))
      found = next;
    for (let step = position; step !== found; ) {
      const next = this.#next.get(step) as number;
      this.#next.set(step, found);
      step = next;
    }
    return found;
  }

  strike(position: number): void {
    this.#next.set(position, position + 1);
  }
}

/**
 * Pairs up as many rows as possible. Equality within a tolerance is not transitive, so a row's
 * first choice may have to be given up: rows left over search for a chain of swaps that fits them in.
 */
export function maximumMatching(
  lists: readonly Candidates[],
  actualCount: number,
  expectedCount: number,
  equals: (actual: number, expected: number) => boolean,
): Matching {
  const actualOf = new Int32Array(expectedCount).fill(-1);
  const expectedOf = new Int32Array(actualCount).fill(-1);
  const listOf = new Uint8Array(expectedCount);
  const leftOver: number[] = [];
  let free = actualCount;

  for (const [number, { actual, expected, from, to }] of lists.entries()) {
    const untaken = new Remaining();
    for (const row of expected) {
      listOf[row] = number;
      for (let at = from[row]; at < to[row] && actualOf[row] < 0; at++) {
        if (expectedOf[actual[at]] >= 0) {
          at = untaken.from(at);
          if (at >= to[row]) break;
        }
        if (expectedOf[actual[at]] >= 0) untaken.strike(at);
        else if (equals(actual[at], row)) {
          actualOf[row] = actual[at];
          expectedOf[actual[at]] = row;
          free--;
        }
      }
      if (actualOf[row] < 0) leftOver.push(row);
    }
  }

  // What a failed search has visited leads nowhere, so it stays visited until one succeeds.
  let unvisited = lists.map(() => new Remaining());
  let reachedFrom = new Map<number, number>();

  function searchFrom(start: number): number {
    const queue = [start];
    for (const row of queue) {
      const { actual, from, to } = lists[listOf[row]];
      const remaining = unvisited[listOf[row]];
      for (let at = remaining.from(from[row]); at < to[row]; at = remaining.from(at + 1)) {
        const candidate = actual[at];
        if (!reachedFrom.has(candidate)) {
          if (!equals(candidate, row)) continue;
          reachedFrom.set(candidate, row);
          if (expectedOf[candidate] < 0) return candidate;
          queue.push(expectedOf[candidate]);
        }
        remaining.strike(at);
      }
    }
    return -1;
  }

  for (const start of leftOver) {
    if (free === 0) break;
    let end = searchFrom(start);
    if (end < 0) continue;
    while (end >= 0) {
      const row = reachedFrom.get(end) as number;
      expectedOf[end] = row;
      [actualOf[row], end] = [end, actualOf[row]];
    }
    free--;
    unvisited = lists.map(() => new Remaining());
    reachedFrom = new Map();
  }
  return { actualOf, expectedOf };
}

keepSpecimen(new Remaining());
