import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { defineJob } from 'rddkit';

const parentOf = (pid) =>
  Number(readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ')[1]);

/** Up from this Node worker, past its Python processes. */
function executorPid() {
  let pid = process.ppid;
  while (!readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes('CoarseGrainedExecutorBackend'))
    pid = parentOf(pid);
  return pid;
}

/** Kills a process the first time only. */
function killOnce(marker, pid) {
  if (existsSync(marker)) return;
  writeFileSync(marker, '');
  process.kill(pid(), 'SIGKILL');
  process.exit(1);
}

export default defineJob({
  run(sc, { markers }) {
    const counters = sc.counters('rows');
    const totals = sc
      .range(0, 2000, 1, 4)
      .map((n) => [n % 100, n])
      .reduceByKey((a, b) => a + b);
    const total = sc.accumulator(0);
    totals.foreach(([key, sum]) => {
      counters.add('rows');
      total.add(sum);
      if (key === 40) killOnce(`${markers}/worker`, () => process.pid);
      if (key === 43) killOnce(`${markers}/executor`, executorPid);
    });
    return [total.value, counters.get('rows'), totals.count()];
  },
});
