import { createWriteStream, readFileSync } from 'node:fs';
import lodash from 'lodash';
import { defineJob } from 'rddkit';

const numberIn = lodash.memoize((path) => Number(readFileSync(path, 'utf8')));

class Config {
  static #only;
  rate = 1;
  static get() {
    Config.#only ??= new Config();
    return Config.#only;
  }
}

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
  singleton(sc) {
    Config.get().rate = 2;
    return sc
      .range(1)
      .map(() => Config.get().rate)
      .collect();
  },
  lateError: (sc) =>
    sc.range(0, 1, 1, 1).foreach(() => createWriteStream('/no/such/folder/out').end('a')),
  warning: () => console.log('WARNING: 3 rows skipped'),
  lines: (sc, path) => sc.textFile(path, 1).collect(),
  csv: (sc, path) => sc.csvFile(path).collect(),
};

export default defineJob({ run: (sc, { name, path }) => cases[name](sc, path) });
