import { appendFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { defineJob } from 'rddkit';

function check(n) {
  if (n === 2) throw new RangeError('too big');
  return n;
}

const cases = {
  throws: (sc) => sc.range(4).map(check).distinct().count(),
  socket(sc) {
    const database = { connection: new Socket() };
    return sc
      .range(1)
      .map(() => database.connection.destroyed)
      .setName('lookUp')
      .count();
  },
  functionRow: (sc) =>
    sc
      .range(1)
      .map((n) => [n, { f() {} }])
      .groupByKey()
      .count(),
  missingFile: (sc) => sc.textFile('no-such-file').count(),
  logs(sc, { marker }) {
    if (marker) appendFileSync(marker, 'ran\n');
    return sc
      .range(3)
      .map((n) => console.log('from a task') ?? n)
      .sum();
  },
  spins: (sc, { out }) =>
    sc
      .range(2)
      .map(() => {
        console.log('spinning');
        for (;;);
      })
      .saveAsTextFile(out),
};

export default defineJob({ run: (sc, args) => cases[args.name](sc, args) });
