import _ from 'lodash';
import { geometricMean, printTable, round, target } from '../tables.mjs';

const NEAR_PLAIN_CODE = /^(csvFile \w+ schema|jsonFile|saveAs)/;

const nameOf = ({ method, rows, variant }) => `${method} ${rows} ${variant}`;
const speed = ({ peer, rddkit }) => peer / rddkit;
const speedIfParallelized = ({ peer, parallelized }) => peer / parallelized;
const mean = (results, of) => geometricMean(results.map(of));

function summaryOf(name, results) {
  const ready = results.filter(({ parallelized }) => parallelized);
  const cells = (some, of) =>
    some.length > 0
      ? [mean(some, of), Math.min(...some.map(of))].map((n) => n.toFixed(2))
      : ['', ''];
  return [name, results.length, ...cells(results, speed), ...cells(ready, speedIfParallelized)];
}

/** `results` are cases with the milliseconds of `rddkit`, of the fastest `peer`, and when `parallelized`. */
export function reportApi(results, workloads) {
  printTable(
    ['Case', 'rddkit ms', 'parallelized ms', 'peer ms', 'speed'],
    results.map((one) => [
      nameOf(one),
      ...[one.rddkit, one.parallelized, one.peer].map((ms) => (ms ? round(ms) : '')),
      speed(one).toFixed(2),
    ]),
  );
  const all = [...results, ...workloads];
  const heading = ['Cases', 'Mean', 'Worst', 'Mean, parallelized', 'Worst, parallelized'];
  for (const field of ['method', 'rows', 'variant'])
    printTable(
      [`Speed by ${field}`, ...heading],
      _.map(_.groupBy(results, field), (group, name) => summaryOf(name, group)),
    );
  printTable(['Speed', ...heading], [summaryOf('all', all)]);

  target('Speed, mean of the whole set', mean(all, speed), 'at least', 1.2);
  const ready = results.filter(({ parallelized }) => parallelized);
  const worst = _.minBy(ready, speedIfParallelized);
  const below = ready.filter((one) => speedIfParallelized(one) < 0.5).length;
  target(
    `Speed on parallelized rows, worst (${nameOf(worst)}; ${below} of ${ready.length} are below)`,
    speedIfParallelized(worst),
    'at least',
    0.5,
  );
  const files = results.filter((one) => NEAR_PLAIN_CODE.test(nameOf(one)));
  for (const [method, group] of Object.entries(_.groupBy(files, 'method'))) {
    const times = group.map(({ rddkit, parallelized = rddkit, peer }) => parallelized / peer);
    target(`${method} ÷ plain code, worst`, Math.max(...times), 'at most', 1.3);
  }
}
