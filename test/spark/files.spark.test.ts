import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { SparkContext } from 'rddkit';
import { startSpark } from 'rddkit/spark';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { python } from '../support/python.mjs';
import { scratchFolder } from '../support/scratch.ts';
import exchange from './jobs/exchange.ts';

const sc = new SparkContext();

test('CSV and JSON pass both ways between rddkit and Spark SQL', async () => {
  const notes = [
    'say "hi", ok',
    'C:\\x, y',
    'C:\\x',
    'a,end\\',
    '\\"',
    '"',
    '',
    null,
    ' pad',
    'l1\nl2',
    '#1',
    'a;b\tc',
    'é😀',
  ];
  const numbers = [1.5, Number.NaN, null, -Infinity, Infinity, 1e21];
  const rows = notes.map((note, id) => ({
    id,
    note,
    x: numbers[id % 6],
    at: id % 2 ? null : new Date(id * 1e11 + 1),
  }));
  const root = scratchFolder();
  const mixed = sc.parallelize(
    rows.map(({ id, ...rest }) => (id < 4 ? { id, ...rest } : { ...rest, id })),
    3,
  );
  mixed.saveAsCsvFile(`${root}/csv`);
  mixed.saveAsCsvFile(`${root}/backslash`, { escape: '\\' });
  mixed.saveAsJsonFile(`${root}/json`);
  await promisify(execFile)(python, ['test/spark/frames.py', root]);

  const x = z.union([z.number(), z.nan(), z.literal([Infinity, -Infinity])]).nullable();
  const schema = z.object({
    id: z.number(),
    note: z.string().nullable(),
    x,
    at: z.date().nullable(),
  });
  for (const name of [
    'csv.seen',
    'backslash.seen',
    'json.seen',
    'spark-none',
    'spark-gzip',
    'spark-bzip2',
    'spark-deflate',
  ])
    expect.soft(sc.jsonFile(`${root}/${name}`, { schema }).collect(), name).toEqual(rows);
  for (const name of ['spark-csv', 'spark-tsv'])
    expect.soft(sc.csvFile(`${root}/${name}`, { schema }).collect(), name).toEqual(rows);
  for (const format of ['Snappy', 'LZ4', 'Parquet', 'ORC'])
    expect
      .soft(() => sc.textFile(`${root}/spark-${format.toLowerCase()}`).count())
      .toThrow(new RegExp(`this is .*${format}`));
  for (const name of readdirSync(root).filter((name) => name.startsWith('spark-')))
    sc.range(1).saveAsTextFile(`${root}/${name}`, { mode: 'overwrite' });
});

describe('jobs on Spark', () => {
  let spark: Awaited<ReturnType<typeof startSpark>>;
  beforeAll(async () => {
    // A view of this disk stands for a file system that the driver reaches only through Hadoop.
    const conf = {
      'spark.ui.enabled': 'false',
      'spark.hadoop.fs.viewfs.mounttable.far.link./disk': 'file:///',
    };
    spark = await startSpark({ master: 'local[2]', conf });
  });
  afterAll(() => spark.stop());
  const run = async (name, path) =>
    (await spark.submit('test/spark/jobs/exchange.ts', { args: { name, path } })).result;
  const locally = (name, path) => exchange.run(sc, { name, path });

  test.each(['', 'viewfs://far/disk'])(
    'CSV parts get the same columns under %j',
    async (prefix) => {
      const [out, local] = [scratchFolder(), scratchFolder()];
      expect(await run('columns', prefix + out)).toEqual(locally('columns', local));
      expect(readdirSync(out)).toEqual(['empty', 'false', 'true']);
      expect(readFileSync(`${out}/false/_SUCCESS`, 'utf8')).toBe(
        readFileSync(`${local}/false/_SUCCESS`, 'utf8'),
      );
    },
  );

  test.each(['', 'viewfs://far/disk'])(
    'key=value folders are written and read as they are locally under %j',
    async (prefix) => {
      const [out, local] = [scratchFolder(), scratchFolder()];
      expect(await run('folders', prefix + out)).toEqual(locally('folders', local));
      const namesIn = (folder) =>
        readdirSync(folder, { recursive: true }).filter((name) => !name.endsWith('.crc'));
      expect(namesIn(out).sort()).toEqual(namesIn(local).sort());
    },
  );

  test('odd paths, codecs and conventions are as they are locally', async () => {
    const paths = {
      paths: scratchFolder({
        'a, b/1.txt': '1',
        '{x}/[2].txt': '2',
        'x/100%.txt': '3',
        'a%20b/c,d': '4',
      }),
      packed: resolve('fixtures/data/compressed'),
      conventions: scratchFolder({
        a: 'k\tn\nx\t1.250',
        b: 'k\tn\nx\t1.234,5',
        c: 'k\tn\nx\t1.250',
      }),
    };
    for (const [name, path] of Object.entries(paths))
      expect.soft(await run(name, path), name).toEqual(locally(name, path));
  });

  test('appends from Spark and from another process are all kept', async () => {
    const out = `${scratchFolder()}/out`;
    const expected = Array.from({ length: 8 }, (_, save) => `spark ${save}`);
    let isDone = false;
    const job = run('appends', out).finally(() => {
      isDone = true;
    });
    for (; !isDone; await setTimeout(20)) {
      expected.push(`local ${expected.length}`);
      sc.parallelize(expected.slice(-1), 1).saveAsTextFile(out, { mode: 'append' });
    }
    await job;
    expect(sc.textFile(out).collect().sort()).toEqual(expected.sort());
  });

  test('rows of two saves are never mixed', async () => {
    await expect(run('overwritten', `${scratchFolder()}/out`)).rejects.toThrow('was overwritten');
  });
});
