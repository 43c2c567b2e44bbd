import { createWriteStream, readFileSync } from 'node:fs';
import lodash from 'lodash';
import { defineJob } from 'rddkit';

const numberIn = lodash.memoize((path) => Number(readFileSync(path, 'utf8')));

const cases = {
  memoized: (sc, path) =>
    sc
      .range(0, 4, 1, 4)
      .map(() => numberIn(path))
      .collect(),
  stream: (sc, path) =>
    sc.parallelize(['a', 'b'], 1).foreachPartition((rows) => {
      const out = createWriteStream(path);
      for (const row of rows) out.write(row);
      out.end();
    }),
  lateError: (sc) =>
    sc.range(0, 1, 1, 1).foreach(() => createWriteStream('/no/such/folder/out').end('a')),
  warning: () => console.log('WARNING: 3 rows skipped'),
  lines: (sc, path) => sc.textFile(path, 1).collect(),
  csv: (sc, path) => sc.csvFile(path).collect(),
};

export default defineJob({ run: (sc, { name, path }) => cases[name](sc, path) });
