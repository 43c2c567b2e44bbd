import { splitAtCommas } from './patterns.ts';

const MOST_COMMAS_IN_A_PATH = 16;
const STARTS_A_PATH = /^(\/|file:|[a-z][a-z\d+.-]+:\/\/)/i;

/**
 * What `find` gives for each path of a list with commas between. A comma is part of a name where
 * the list cannot be found otherwise. `find` throws if a path matches nothing.
 */
export function findEach<Found>(list: string, find: (path: string) => Found): Found[] {
  const pieces = splitAtCommas(list);
  /** For each number of pieces that whole paths can use up, the last of those paths. */
  const reached = new Map<number, { readonly from: number; readonly found: Found }>();
  const failures = new Map<number, unknown>();
  const pending: [from: number, to: number][] = [[0, 1]];
  for (let next = pending.pop(); next && !reached.has(pieces.length); next = pending.pop()) {
    const [from, to] = next;
    const goesOn =
      to < pieces.length && !STARTS_A_PATH.test(pieces[to]) && to - from <= MOST_COMMAS_IN_A_PATH;
    if (goesOn) pending.push([from, to + 1]);
    if (reached.has(to)) continue;
    try {
      reached.set(to, { from, found: find(pieces.slice(from, to).join(',')) });
      pending.push([to, to + 1]);
    } catch (error) {
      // That a path is missing says less than any other failure.
      const earlier = failures.get(from);
      if (!earlier || (earlier instanceof NoMatch && !(error instanceof NoMatch)))
        failures.set(from, error);
    }
  }
  if (!reached.has(pieces.length)) {
    const failure = failures.get(Math.max(...failures.keys()));
    if (pieces.length === 1 || !(failure instanceof NoMatch)) throw failure;
    throw new NoMatch(
      `${failure.message} Nor was it found with its commas as part of a name: ${list}`,
    );
  }
  const all: Found[] = [];
  for (let step = reached.get(pieces.length); step; step = reached.get(step.from))
    all.push(step.found);
  return all.reverse();
}

/** A path names no file. */
export class NoMatch extends Error {}
