import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { fileInMemory } from '../../src/io/files/input-file.ts';
import { partitionFiles } from '../../src/io/partitions.ts';
import { storedSpec } from '../../src/io/specs.ts';
import { planOf } from '../../src/spark/driver/ranges.ts';
import { rangesOfStored } from '../../src/spark/driver/stored-reads.ts';
import { fileRows, scansIn } from '../../src/spark/worker/files.ts';
import { fileOf } from '../io/stored-files.ts';

/** The frames that Spark would send for a partition. */
function taskFor(ranges) {
  const blocks = ranges.flatMap((range) => {
    const [label, , start, end] = planOf([[range]], () => '').split('\t');
    return [Buffer.from(label), ...range.file.chunks(Number(start), Number(end)), Buffer.alloc(0)];
  });
  return { frames: blocks.map((payload) => ({ payload })) };
}

function asOnSpark(format, bytes, splitBytes, options) {
  const spec = storedSpec(format, 'file', options);
  const splits = partitionFiles(spec, [fileInMemory('file', bytes)], splitBytes).flat();
  const tasks = rangesOfStored(spec, splits, (partitions) =>
    partitions.flatMap((ranges) => [...scansIn(spec, taskFor(ranges))]),
  ).map(taskFor);
  const sent = tasks
    .flatMap(({ frames }) => frames)
    .reduce((sum, { payload }) => sum + payload.length, 0);
  return {
    partitions: tasks.length,
    sent,
    rows: tasks.flatMap((task) => [...fileRows(spec, task)]),
  };
}

const rowsOf = (length) =>
  Array.from({ length }, (_, n) => ({ n, filler: `${n}`.padEnd(500), odd: n % 2 === 1 }));
const schema = z.object({ n: z.number().refine((n) => n % 97 !== 5), odd: z.boolean() });

test.each(
  [['avro'], ['parquet'], ['parquet', ['odd', 'n']]].flatMap(([format, columns]) =>
    [
      [20, 1, 3],
      [20, 1e9, 1],
      [2000, 1, 286],
      [2000, 150_000, 7],
      [2000, 1e9, 1],
    ].map(([length, splitBytes, partitions]) => ({
      format,
      columns,
      length,
      splitBytes,
      partitions,
    })),
  ),
)(
  '$format $columns: $length rows in splits of $splitBytes',
  ({ format, columns, length, splitBytes, partitions }) => {
    const file = fileOf(format, rowsOf(length), { step: 7, packing: 'none' });
    const [bad, badLocally] = [[], []];
    const options = (list) => ({
      schema,
      onBadRow: (row) => list.push(row),
      ...(columns && { columns }),
    });
    const found = asOnSpark(format, file, splitBytes, options(bad));
    const sc = new SparkContext({ files: { file } });
    expect(found.rows).toEqual(sc[`${format}File`]('file', options(badLocally)).collect());
    expect(bad).toEqual(badLocally);
    expect(bad.map(({ line }) => line % 97)).toEqual(Array(Math.ceil(length / 97)).fill(6));
    expect(found.partitions).toBeGreaterThanOrEqual(partitions);
  },
);

test('a task is sent only the columns that it reads', () => {
  const file = fileOf('parquet', rowsOf(4000), { step: 1000, packing: 'none' });
  expect(asOnSpark('parquet', file, 1e9, { columns: ['n'] }).sent).toBeLessThan(file.length / 10);
});
