import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/support/random.ts';
import { scratchFolder } from '../support/scratch.ts';

const WRITER = 'test/io/writer.cjs';
const sc = new SparkContext();

/** The saves that a writer acknowledged. */
const write = (...args) =>
  new Promise((resolve, reject) =>
    execFile(process.execPath, [WRITER, ...args.map(String)], (error, stdout) =>
      error && error.signal !== 'SIGKILL' ? reject(error) : resolve(stdout.match(/.+/g) ?? []),
    ),
  );

/** The saves in a folder. Throws if one is not whole. */
function savesIn(path) {
  const counts = sc
    .textFile(path)
    .map((line) => line.split(' ')[0])
    .countByValue();
  expect([...counts].filter(([, rows]) => rows !== 3)).toEqual([]);
  return [...counts.keys()];
}

function earlier() {
  const root = scratchFolder();
  sc.parallelize(['earlier 0', 'earlier 1', 'earlier 2'], 2).saveAsTextFile(`${root}/out`);
  return { root, out: `${root}/out` };
}

/** Runs writers that are killed at seeded points, and calls `read` until all have ended. */
async function stress(out, modes, read) {
  let isDone = false;
  const lanes = modes.map(async (mode, lane) => {
    const random = seededRandom(1, lane);
    const saves = [];
    for (let life = 0; life < 6; life++) {
      const killAt = life === 5 ? 0 : 1 + Math.floor(random() * 150);
      saves.push(...(await write(out, mode, `${mode}${lane}-${life}`, 8, killAt)));
    }
    return saves;
  });
  const all = Promise.all(lanes).finally(() => {
    isDone = true;
  });
  for (; !isDone; await setImmediate()) read();
  return (await all).flat();
}

test('each acknowledged append is kept, and a reader never fails or loses one', async () => {
  const { root, out } = earlier();
  symlinkSync(out, `${root}/link`);
  const paths = [out, `${out}/part-*`, `${root}/o*`, `${root}/link`];
  let [seen, reads] = [['earlier'], 0];
  const acknowledged = await stress(out, ['append', 'append', 'append', 'ignore', 'error'], () => {
    const saves = savesIn(paths[reads++ % paths.length]);
    expect(saves.slice(0, seen.length)).toEqual(seen);
    seen = saves;
  });
  await write(out, 'append', 'last', 1, 0);
  const kept = savesIn(out);
  const appends = acknowledged.filter((save) => save.startsWith('append'));
  expect(appends.length).toBeGreaterThan(24);
  expect(kept).toEqual(expect.arrayContaining(['earlier', ...appends]));
  expect(kept.filter((save) => /^(ignore|error)/.test(save))).toEqual([]);
  expect(readdirSync(root)).toEqual(['link', 'out']);
});

test('between overwrites a reader gets one whole save, or an error that says so', async () => {
  const { out } = earlier();
  await stress(out, ['overwrite', 'overwrite', 'overwrite'], () => {
    try {
      expect(savesIn(out)).toHaveLength(1);
    } catch (error) {
      expect(error.message).toContain('was overwritten after this RDD had listed it');
    }
  });
  expect(savesIn(out)).toHaveLength(1);
});

test('of several saves to a new folder, one is acknowledged', async () => {
  const out = `${scratchFolder()}/out`;
  const saves = await Promise.all([1, 2, 3, 4].map((tag) => write(out, 'error', tag, 2, 0)));
  expect(savesIn(out)).toEqual(saves.flat());
  expect(saves.flat()).toHaveLength(1);
});

test.each(['append', 'overwrite'])('a kill at any step of an %s leaves a whole state', (mode) => {
  for (let step = 1, isKilled = true; isKilled; step++) {
    const { out } = earlier();
    isKilled = !!spawnSync(process.execPath, [WRITER, out, mode, 'new', '1', `${step}`]).signal;
    const after = mode === 'append' ? ['earlier', 'new.0'] : ['new.0'];
    expect(isKilled ? [['earlier'], after] : [after]).toContainEqual(savesIn(out));
  }
});

function cutShort() {
  const { root, out } = earlier();
  const staging = `${root}/.out.rddkit-${2 ** 30}-abcdef`;
  mkdirSync(`${staging}/next`, { recursive: true });
  renameSync(out, `${staging}/previous`);
  mkdirSync(out);
  return { out, staging };
}

test('an empty folder made after a kill does not hide the earlier output', () => {
  expect(savesIn(cutShort().out)).toEqual(['earlier']);
});

test('earlier output whose place is taken is kept, and every save says where', () => {
  const { out, staging } = cutShort();
  writeFileSync(`${out}/part-00000`, 'other\n');
  for (const mode of ['append', 'overwrite'])
    expect(() => sc.range(1).saveAsTextFile(out, { mode })).toThrow(`safe in ${staging}/previous`);
  expect(savesIn(`${staging}/previous`)).toEqual(['earlier']);
});

test("another machine's staging folder is left alone", () => {
  const { root, out } = earlier();
  const foreign = `.out.rddkit-mother-${2 ** 30}-abcdef`;
  mkdirSync(`${root}/${foreign}/next`, { recursive: true });
  sc.range(1).saveAsTextFile(out, { mode: 'append' });
  expect(readdirSync(root)).toEqual([foreign, 'out']);
});

test('an RDD follows an overwrite whole, or refuses', () => {
  const { out } = earlier();
  const lines = sc.textFile(out);
  expect(lines.count()).toBe(3);
  sc.parallelize(['a', 'b'], 2).saveAsTextFile(out, { mode: 'overwrite' });
  expect(lines.collect()).toEqual(['a', 'b']);
  sc.range(0, 9, 1, 9).saveAsTextFile(out, { mode: 'overwrite' });
  expect(() => lines.collect()).toThrow('was overwritten');
});
