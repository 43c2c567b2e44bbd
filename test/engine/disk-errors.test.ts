import { rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { SparkContext, StorageLevel } from 'rddkit';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

const sc = new SparkContext();

const cyclic = {};
cyclic.self = cyclic;

function checkpointed(rdd) {
  sc.setCheckpointDir(scratchFolder());
  rdd.checkpoint();
  rdd.count();
  return rdd;
}

test.each(['DISK_ONLY', 'MEMORY_AND_DISK'])('a row that %s cannot write names persist', (level) => {
  expect(() => sc.parallelize([cyclic]).persist(StorageLevel[level]).count()).toThrow(
    /^parallelize failed: persist\(\) could not keep its rows on disk. .*cyclic.*with cache\(\)/,
  );
  expect(sc.parallelize([cyclic]).cache().count()).toBe(1);
});

test('a row that a checkpoint cannot write names that', () => {
  expect(() => checkpointed(sc.parallelize([cyclic]))).toThrow(
    /checkpoint\(\) could not keep its rows on disk. .*cyclic.*with localCheckpoint\(\)/,
  );
  const local = sc.parallelize([cyclic]);
  local.localCheckpoint();
  expect(local.count()).toBe(1);
});

test.each([
  ['ENOENT', rmSync],
  ['was cut short', truncateSync],
])('so does a file that is damaged: %s', (cause, damage) => {
  const rdd = checkpointed(sc.parallelize([1], 1));
  damage(join(rdd.getCheckpointFile(), 'part-00000'));
  expect(() => rdd.collect()).toThrow(new RegExp(`checkpoint\\(\\) could not keep.*${cause}`));
});

test("a stage's own error is not laid to the disk", () => {
  const failing = sc.range(1).map(() => {
    throw new Error('mine');
  });
  expect(() => failing.persist(StorageLevel.DISK_ONLY).count()).toThrow(/^map failed: mine\n/);
});
