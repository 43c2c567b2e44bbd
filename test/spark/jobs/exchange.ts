import { defineJob } from 'rddkit';
import { z } from 'zod';

const amounts = z.object({ n: z.number() });

/** Each case is handed a folder or an address, and is run both locally and on Spark. */
const CASES = {
  columns(sc, out) {
    const save = (name, rows, options) =>
      sc.parallelize(rows, 3).saveAsCsvFile(`${out}/${name}`, options);
    for (const header of [true, false]) {
      save(header, [{ a: '' }, { b: 'x,\\\\', a: null }], { header, escape: '\\' });
      save(header, [{ b: 2, a: 1 }], { header, escape: '\\', mode: 'append', gzip: true });
    }
    save('empty', [{ gone: 1 }]);
    save('empty', [], { columns: ['a', 'b'], mode: 'overwrite' });
    const lines = ['true', 'false', 'empty'].map((name) =>
      sc.textFile(`${out}/${name}`).collect().sort(),
    );
    return [
      lines,
      sc
        .csvFile(`${out}/true`)
        .map(({ b }) => b)
        .collect()
        .sort(),
    ];
  },
  folders(sc, out) {
    const keys = ['../x', 'a b', '100%', 'é:1', null, 'a b'];
    const rows = sc.parallelize(
      keys.map((k, n) => ({ k, is: n > 1, n })),
      2,
    );
    const schema = z.object({ k: z.string().nullable(), is: z.boolean(), n: z.number() });
    const partitionBy = ['k', 'is'];
    for (const mode of ['error', 'append'])
      rows.saveAsCsvFile(`${out}/csv`, { partitionBy, mode, header: false });
    rows.saveAsJsonFile(`${out}/json`, { partitionBy, gzip: true });
    sc.emptyRDD().saveAsJsonFile(`${out}/none`, { partitionBy });
    return [
      sc.csvFile(`${out}/csv`, { schema }),
      sc.jsonFile(`${out}/json`),
      sc.jsonFile(`${out}/none`),
    ].map((rdd) => rdd.collect());
  },
  paths(sc, root) {
    const files = sc.wholeTextFiles(`${root}/*`).collect().sort();
    return [
      files.map(([address]) => sc.textFile(address).first()),
      sc.textFile(`${root}/a, b/*.{txt,csv},${root}/{x}/*`).collect().sort(),
      sc.wholeTextFiles(`${root}/{x,a%20b}/*`).collect(),
    ];
  },
  packed: (sc, folder) =>
    ['lines.zst', 'lines.bz2'].flatMap((name) => [
      sc.textFile(`${folder}/${name}`).count(),
      sc.csvFile(`${folder}/${name}`).count(),
    ]),
  conventions: (sc, folder) =>
    sc
      .csvFile(folder, { schema: amounts })
      .map(({ n }) => n)
      .collect()
      .sort(),
  appends(sc, out) {
    for (let save = 0; save < 8; save++)
      sc.parallelize([`spark ${save}`], 1).saveAsTextFile(out, { mode: 'append' });
  },
  overwritten(sc, out) {
    sc.parallelize(['a', 'b'], 2).saveAsTextFile(out);
    const lines = sc.textFile(out);
    lines.count();
    sc.parallelize(['longer', 'lines', 'now'], 3).saveAsTextFile(out, { mode: 'overwrite' });
    return lines.collect();
  },
};

export default defineJob({
  args: z.object({ name: z.string(), path: z.string() }),
  run: (sc, { name, path }) => CASES[name](sc, path),
});
