import { defineJob } from 'rddkit';
import { z } from 'zod';
import { AWKWARD } from '../../io/awkward-table.ts';

const Row = z.object({ n: z.number().refine((n) => n !== 2500), key: z.string() });

const CASES = {
  /** The types are spread over the partitions, since the last row is all nulls. */
  awkward(sc, read, save, path) {
    sc.parallelize(AWKWARD, 6)[save](`${path}/plain`);
    sc[read](`${path}/plain`)[save](`${path}/partitioned`, { partitionBy: ['folder'] });
    return sc[read](`${path}/partitioned`).collect();
  },
  splits(sc, read, _, path) {
    const bad = sc.accumulator(0);
    const onBadRow = ({ line }) => bad.add(line);
    const rows = sc[read](path, {
      schema: Row,
      onBadRow,
      ...(read === 'parquetFile' && { columns: ['n', 'key'] }),
    });
    return { partitions: rows.getNumPartitions(), rows: rows.collect(), bad: bad.value };
  },
  appends(sc, read, save, path) {
    const append = (rows, options) => {
      try {
        sc.parallelize(rows, 2)[save](path, { mode: 'append', ...options });
      } catch (error) {
        return (error.cause ?? error).message;
      }
    };
    const errors = [
      append([{ n: 1 }, { n: 'x' }]),
      append([]),
      sc.emptyRDD()[save](path, { mode: 'append', schema: Row }),
      append([{ n: 1, key: 'a' }]),
      append([{ key: 'b', n: 0.5 }]),
      append([
        { key: 'c', n: 1 },
        { key: 3, n: 1 },
      ]),
    ];
    return { errors, rows: sc[read](path).collect() };
  },
};

export default defineJob({
  args: z.object({ name: z.string(), read: z.string(), save: z.string(), path: z.string() }),
  run: (sc, { name, read, save, path }) => CASES[name](sc, read, save, path),
});
