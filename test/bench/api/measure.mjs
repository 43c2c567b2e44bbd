// One case, in this process: node --expose-gc measure.mjs <method> <rows> <variant> [row count]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CASES, nameOf } from './cases.mjs';
import { compareOutputs, timeContest } from './contest.mjs';

const WARM_UP_ROWS = 5000;
const [method, rows, variant, count = 100_000] = process.argv.slice(2);
const chosen = CASES.find((one) => nameOf(one) === nameOf({ method, rows, variant }));
const scratch = mkdtempSync(join(tmpdir(), 'rddkit-bench-'));
const prepare = (one, size) => one.prepare(size, mkdtempSync(join(scratch, 'case-')));

try {
  // In a real program rddkit's code has seen other kinds of row, while a hand-written loop has not.
  for (const one of CASES) if (one.method === method) prepare(one, WARM_UP_ROWS).rddkit();
  const contest = prepare(chosen, Number(count));
  compareOutputs(contest);
  console.log(JSON.stringify(timeContest(contest, 3)));
} finally {
  rmSync(scratch, { recursive: true });
}
