import { appendFileSync } from 'node:fs';
import { defineJob } from 'rddkit';
import { z } from 'zod';
import { FAULTY, SPLIT, WHOLE } from '../split-files.ts';

export default defineJob({
  args: z.object({ names: z.array(z.string()), root: z.string(), grows: z.string().optional() }),
  run(sc, { names, root, grows }) {
    return names.map((name, at) => {
      const [method, , given] = { ...SPLIT, ...WHOLE, ...FAULTY }[name];
      const bad = sc.accumulator([], { zero: () => [], addInPlace: (a, b) => [...a, ...b] });
      const onBadRow = (row) => bad.add([JSON.stringify(row)]);
      const rdd = sc[method](`${root}/${at}`, given?.onBadRow ? { ...given, onBadRow } : given);
      try {
        const partitions = rdd.getNumPartitions();
        if (grows) appendFileSync(grows, 'a,1\n');
        return { partitions, rows: JSON.stringify(rdd.collect()), bad: bad.value.toSorted() };
      } catch (error) {
        return { error: error.cause?.message ?? error.message };
      }
    });
  },
});
