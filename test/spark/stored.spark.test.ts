import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { SparkContext } from 'rddkit';
import { startSpark } from 'rddkit/spark';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { AWKWARD, byId } from '../io/awkward-table.ts';
import { FORMATS, fileOf } from '../io/stored-files.ts';
import { avroJar, python } from '../support/python.mjs';
import { scratchFile, scratchFolder } from '../support/scratch.ts';

const sc = new SparkContext();
const root = realpathSync(mkdtempSync(join(tmpdir(), 'stored-')));
let [pyspark, answers, spark] = [];

beforeAll(async () => {
  pyspark = spawn(python, ['test/spark/stored.py', root, avroJar()], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  answers = createInterface(pyspark.stdout)[Symbol.asyncIterator]();
  // A view of this disk stands for a file system that the driver reaches only through Hadoop.
  const conf = {
    'spark.ui.enabled': 'false',
    'spark.hadoop.fs.viewfs.mounttable.far.link./disk': 'file:///',
    'spark.rddkit.splitBytes': '100000',
  };
  spark = await startSpark({ master: 'local[2]', conf });
  expect((await answers.next()).value).toBe('{}');
});

afterAll(async () => {
  pyspark.stdin.end();
  await Promise.all([spark?.stop(), pyspark.exitCode ?? once(pyspark, 'exit')]);
  rmSync(root, { recursive: true });
});

/** Checks that PySpark finds the table in a folder. Gives the types that it sees. */
async function typesInPySpark(format, folder) {
  pyspark.stdin.write(`${JSON.stringify([format, folder])}\n`);
  const { types, found, expected } = JSON.parse((await answers.next()).value);
  expect(found).toEqual(expected);
  expect(found).toHaveLength(AWKWARD.length);
  return types;
}

const partIn = (folder) =>
  join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('part-')),
  );

describe.each(FORMATS)('$format', ({ format, read, save, zlib }) => {
  test('from PySpark, with each codec and in folders', () => {
    const names = readdirSync(root).filter(
      (name) => name.startsWith(format) && !/julian/.test(name),
    );
    expect(names.length).toBeGreaterThan(6);
    for (const name of names)
      expect.soft(byId(sc[read](join(root, name)).collect()), name).toStrictEqual(AWKWARD);
  });

  test.each([{}, { compression: zlib }, { compression: 'none', partitionBy: ['folder'] }])(
    'to PySpark, with %o',
    async (options) => {
      const folder = `${scratchFolder()}/out`;
      sc.parallelize(AWKWARD, 6)[save](folder, options);
      expect(await typesInPySpark(format, folder)).toMatchObject({
        small: 'bigint',
        real: 'double',
        bytes: 'binary',
        at: 'timestamp',
        lists: 'array<array<bigint>>',
        nested: 'struct<__proto__:string,costs:array<struct<net:string>>>',
        tags: 'map<string,bigint>',
      });
    },
  );

  test("to PySpark, with a schema's types", async () => {
    const folder = `${scratchFolder()}/out`;
    const schema = z.looseObject({ id: z.int32(), day: z.iso.date().nullable() });
    const rows = AWKWARD.map((row) => ({
      ...row,
      day: row.day?.toISOString().slice(0, 10) ?? null,
    }));
    sc.parallelize(rows)[save](folder, { schema });
    expect(await typesInPySpark(format, folder)).toMatchObject({ id: 'int', day: 'date' });
  });

  test.each(format === 'avro' ? ['snappy'] : ['snappy', 'legacy'])(
    "an append to PySpark's %s has its types",
    async (name) => {
      const folder = scratchFolder();
      copyFileSync(partIn(join(root, `${format}-${name}`)), `${folder}/part-00000`);
      sc.parallelize(AWKWARD, 2)[save](folder, { mode: 'append' });
      rmSync(`${folder}/part-00000`);
      expect(await typesInPySpark(format, folder)).toMatchObject({
        single: 'float',
        price: 'decimal(9,2)',
        huge: 'decimal(38,10)',
        day: 'date',
        wall: 'timestamp_ntz',
      });
    },
  );

  describe('under submit', () => {
    const run = async (name, path) =>
      (await spark.submit('test/spark/jobs/stored.ts', { args: { name, read, save, path } }))
        .result;
    // One format goes through the local disk's steps, and the other through Hadoop's.
    const [near, far] = format === 'avro' ? ['', 'viewfs://far/disk'] : ['viewfs://far/disk', ''];

    test('the table is saved, read, and saved in folders', async () => {
      const folder = scratchFolder();
      expect(byId(await run('awkward', near + folder))).toEqual(AWKWARD);
      expect(sc[read](`${folder}/plain`).collect()).toStrictEqual(AWKWARD);
      await typesInPySpark(format, `${folder}/partitioned`);
    });

    test('a large file is read in splits', async () => {
      const rows = Array.from({ length: 3000 }, (_, n) => ({
        n,
        filler: `${n}`.padEnd(100),
        key: 'k',
      }));
      const path = scratchFile(fileOf(format, rows, { step: 250, packing: 'none' }));
      const found = await run('splits', far + path);
      expect(found.partitions).toBeGreaterThan(2);
      expect(found.rows).toEqual(
        rows.filter(({ n }) => n !== 2500).map(({ n, key }) => ({ n, key })),
      );
      expect(found.bad).toBe(2501);
    });

    test('appends must fit', async () => {
      expect(await run('appends', `${far}${scratchFolder()}/out`)).toEqual({
        errors: [
          expect.stringContaining('the column n holds both numbers and text'),
          undefined,
          undefined,
          undefined,
          undefined,
          expect.stringMatching(/Will not append.*the column key holds text/),
        ],
        rows: [
          { n: 1, key: 'a' },
          { n: 0.5, key: 'b' },
        ],
      });
    });
  });
});
