import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';
import { scratchFile, scratchFolder } from '../support/scratch.ts';

const NAMES = [
  'Smith, John',
  'a,b,c',
  '{x}',
  '{x,y}',
  'open{',
  '}',
  '100%',
  'a%20b',
  'a b',
  '[1]',
  'q?#',
  'é\\ ',
];

describe.each(['disk', 'stand-ins'])('on %s', (place) => {
  const setUp = () => {
    const files = Object.fromEntries(
      [...NAMES, 'x', 'a', '1'].map((name) => [`${name}/${name}.txt`, name]),
    );
    const root = scratchFolder(place === 'disk' ? files : {});
    const standIns = Object.entries(files).map(([name, text]) => [`${root}/${name}`, text]);
    return {
      root,
      sc: new SparkContext(place === 'disk' ? {} : { files: Object.fromEntries(standIns) }),
    };
  };

  test.each(NAMES)('%s works as a folder, under a glob and in a list', (name) => {
    const { root, sc } = setUp();
    const read = (path) => sc.textFile(path).collect();
    const folder = `${root}/${name}`;
    for (const path of [folder, `${folder}/*.txt`, `${folder}/*.{txt,csv}`, pathToFileURL(folder)])
      expect(read(path), String(path)).toEqual([name]);
    expect(read(`${folder}/*,${root}/x,${folder}`)).toEqual([name, 'x', name]);
  });

  test('every address that wholeTextFiles gives can be read', () => {
    const { root, sc } = setUp();
    const files = sc.wholeTextFiles(`${root}/*`).collect();
    expect(files).toHaveLength(NAMES.length + 3);
    expect(files.map(([address]) => sc.wholeTextFiles(address).first())).toEqual(files);
  });
});

test('a save goes where a read of the same address looks', () => {
  const sc = new SparkContext();
  const root = scratchFolder({ 'a%20b/in': '' });
  for (const path of [
    `file:${root}/a%20b/out`,
    `file:${root}/5%`,
    pathToFileURL(`${root}/c d, {e}`),
  ]) {
    sc.parallelize(['x']).saveAsTextFile(path);
    expect(sc.textFile(path).collect()).toEqual(['x']);
  }
  expect(['a%20b/out', '5%', 'c d, {e}'].filter((name) => !existsSync(`${root}/${name}`))).toEqual(
    [],
  );
});

test('a missing part of a list is named', () => {
  const root = scratchFolder({ a: 'a' });
  const count = (path) => () => new SparkContext().textFile(path).count();
  expect(count(`${root}/a,${root}/b`)).toThrow(`No such file or folder: ${root}/b.`);
  expect(count(`${root}/a,`)).toThrow('A path in the list is empty');
});

test.each([
  ['csvFile', 'a,b\n', ','],
  ['csvFile', 'a,b\n', '"€",'],
  ['csvFile', 'a,b\n1,"', '€,""\n'],
  ['csvFile', '', '1€;'],
  ['jsonFile', '[{"a":[', '"€",'],
  ['jsonFile', '{\n"a":[', '"€",\n'],
  ['jsonFile', '', '{},'],
  ['textFile', '', '€'],
  ['wholeTextFiles', '', 'abc\n', 520],
])('%s refuses %j and endless %j within a 256 MB heap', (reader, start, unit, mebi = 70) => {
  const piece = gzipSync(unit.repeat(Math.ceil(2 ** 20 / unit.length)));
  const path = scratchFile(Buffer.concat([gzipSync(start), ...Array(mebi).fill(piece)]), 'a.gz');
  const script = `try { new (require('./dist/index.cjs').SparkContext)().${reader}(process.argv[1]).count(); }
    catch (error) { console.log(error.message); }`;
  const { stdout } = spawnSync(process.execPath, ['--max-old-space-size=256', '-e', script, path], {
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/the limit of/);
});
