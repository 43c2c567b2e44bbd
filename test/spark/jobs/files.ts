import { defineJob } from 'rddkit';
import { z } from 'zod';

export default defineJob({
  args: z.object({ input: z.string(), out: z.string() }),
  run(sc, { input, out }) {
    const bad = sc.counters('bad');
    const schema = z.object({ name: z.string(), amount: z.number(), day: z.date() });
    const rows = sc
      .csvFile(`${input}/*.csv`, { schema, onBadRow: () => bad.add('bad') })
      .coalesce(1)
      .cache();
    rows.saveAsJsonFile(`${out}/json`, { gzip: true });
    rows.saveAsJsonFile(`${out}/json`, { gzip: true, mode: 'append' });
    sc.range(1).saveAsJsonFile(`${out}/json`, { mode: 'ignore' });
    rows.saveAsCsvFile(`${out}/csv`);
    sc.csvFile(`${out}/csv`)
      .map(({ name }) => name)
      .saveAsTextFile(`${out}/csv`, { mode: 'overwrite' });
    return {
      json: sc
        .jsonFile(`${out}/json`, { schema })
        .sortBy(({ name }) => name)
        .collect(),
      text: sc.textFile(`${out}/csv`).collect(),
      whole: sc.wholeTextFiles(`${input}/note.txt`).collect(),
      records: sc
        .binaryRecords(`${input}/note.txt`, 2)
        .map((bytes) => bytes[0])
        .collect(),
      western: sc.textFile(`${input}/a.csv`, { encoding: 'windows-1252' }).count(),
    };
  },
});
