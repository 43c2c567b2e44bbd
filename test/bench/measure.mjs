// One contestant on one workload, in this process: measure.mjs <contestant> <workload> [scale]
import { time } from './timing.mjs';
import { digestOf, inputOf, inputs } from './workloads.mjs';

const [contestant, workload, scale = 1] = process.argv.slice(2);
const jobs = await import(`./contestants/${contestant}.mjs`);

// Other pipelines run first, as in a real program, so that shared code has seen many kinds of row.
for (const name of Object.keys(inputs)) {
  const input = inputOf(name, 0.01);
  for (let round = 0; round < 3; round++) jobs[name](input);
}

const input = inputOf(workload, Number(scale));
const { ms, output } = time(
  () => jobs[workload](input),
  workload === 'flights' ? 3 : 9,
  workload === 'tiny' ? 1000 : 1,
);
const mb = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ ms, mb, digest: digestOf(workload, output) }));
