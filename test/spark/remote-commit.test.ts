import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { RemoteStaging } from '../../src/spark/driver/remote-commit.ts';
import { scratchFolder } from '../support/scratch.ts';

/** A disk that fails at its nth change, once or from then on. */
function disk(failAt = 0, staysDown = false) {
  let changes = 0;
  const changing =
    (change) =>
    (...args) => {
      if (++changes === failAt || (staysDown && changes > failAt))
        throw new Error('The disk is down.');
      change(...args);
    };
  return {
    list: (path) =>
      fs.existsSync(path)
        ? fs
            .readdirSync(path, { withFileTypes: true })
            .map((entry) => ({ name: entry.name, isFile: entry.isFile() }))
        : undefined,
    read: (path) => fs.readFileSync(path),
    write: changing(fs.writeFileSync),
    rename: changing(fs.renameSync),
    delete: changing((path) => fs.rmSync(path, { recursive: true, force: true })),
  };
}

function staged(files, out, tag) {
  const staging = new RemoteStaging(files, out, 50);
  fs.mkdirSync(`${staging.path}/next`, { recursive: true });
  for (const name of ['part-00000', 'part-00001'])
    fs.writeFileSync(`${staging.path}/next/${name}`, tag);
  fs.writeFileSync(`${staging.path}/next/_SUCCESS`, '');
  return staging;
}

function save(files, out, mode, tag) {
  const staging = staged(files, out, tag);
  try {
    staging.commit({ path: out, mode }, () => {});
  } finally {
    staging.close();
  }
}

const earlier = () => `${scratchFolder({ 'out/part-00000': 'e', 'out/_SUCCESS': '' })}/out`;
const contentOf = (out) =>
  fs
    .readdirSync(out)
    .map((name) => fs.readFileSync(`${out}/${name}`))
    .join('');

test.each([
  ['append', false],
  ['append', true],
  ['overwrite', false],
  ['overwrite', true],
])('a failure at any step of an %s loses nothing (the driver dies: %s)', (mode, dies) => {
  const after = mode === 'append' ? 'enn' : 'nn';
  for (let step = 1, hasFailed = true; hasFailed; step++) {
    const out = earlier();
    try {
      save(disk(step, dies), out, mode, 'n');
      hasFailed = false;
    } catch (error) {
      expect(error.message).toBe('The disk is down.');
    }
    for (const name of fs.readdirSync(dirname(out)).filter((name) => dies && name !== 'out'))
      fs.renameSync(
        `${dirname(out)}/${name}`,
        `${dirname(out)}/${name.replace(`-${process.pid}-`, `-${2 ** 30}-`)}`,
      );
    save(disk(), out, 'append', 'z');
    expect(hasFailed ? ['ezz', `${after}zz`] : [`${after}zz`]).toContain(contentOf(out));
  }
});

test('a save waits for the one that is committing, and never breaks its claim', () => {
  const out = earlier();
  const first = staged(disk(), out, 'a');
  first.commit({ path: out, mode: 'append' }, () =>
    expect(() => save(disk(), out, 'append', 'b')).toThrow(`delete the file ${first.path}/claim`),
  );
  first.close();
  save(disk(), out, 'append', 'c');
  expect([contentOf(out), fs.readdirSync(dirname(out))]).toEqual(['eaacc', ['out']]);
});

test('earlier output whose place is taken is kept', () => {
  const out = earlier();
  const staging = staged(disk(), out, 'n');
  fs.renameSync(out, `${staging.path}/previous`);
  fs.mkdirSync(out);
  expect(() => staging.close()).toThrow(`safe in ${staging.path}/previous`);
  expect(() => save(disk(), out, 'append', 'z')).toThrow(`safe in ${staging.path}/previous`);
  expect(contentOf(`${staging.path}/previous`)).toBe('e');
});
