import { ok } from 'node:assert';
import { median, time } from '../timing.mjs';

const textOf = (row) =>
  JSON.stringify(row, (_, part) => (typeof part === 'bigint' ? String(part) : part));

function linesOf(output, { rowsIn = (rows) => rows, isOrdered }) {
  const lines = Array.from(rowsIn(output), textOf);
  return (isOrdered ? lines : lines.sort()).join('\n');
}

const contestantsOf = ({ rddkit, parallelized, peers }) =>
  Object.entries({ rddkit, ...(parallelized && { parallelized }), ...peers });

/** Throws unless every contestant gives rddkit's rows. */
export function compareOutputs(contest) {
  const [[, wanted], ...others] = contestantsOf(contest).map(([name, run]) => [
    name,
    linesOf(run(), contest),
  ]);
  ok(wanted.length > 0, 'rddkit gives no rows');
  for (const [name, lines] of others) ok(lines === wanted, `${name} gives other rows`);
}

/** Median milliseconds. Contestants take turns, so that a slow spell of the machine hits them all. */
export function timeContest(contest, rounds) {
  const contestants = contestantsOf(contest);
  const times = Array.from({ length: rounds }, () => contestants.map(([, run]) => time(run, 1).ms));
  const { rddkit, parallelized, ...peers } = Object.fromEntries(
    contestants.map(([name], at) => [name, median(times.map((round) => round[at]))]),
  );
  return { rddkit, parallelized, peer: Math.min(...Object.values(peers)) };
}
