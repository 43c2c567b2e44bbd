import 'rddkit/vitest';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { SparkContext, SparkFiles } from 'rddkit';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

const read = (name) => readFileSync(SparkFiles.get(name), 'utf8');
const readInTask = (sc, name) => sc.range(1).map(() => read(name));

function withFile(text) {
  const sc = new SparkContext({ files: { 's3://shop/rate.txt': text } });
  sc.addFile('s3://shop/rate.txt');
  return sc;
}

test('a task reads the file as it was when it was added, until the context stops', () => {
  const folder = scratchFolder({ 'rate.txt': '2', 'codes/eu/de.txt': 'DE' });
  const sc = new SparkContext();
  sc.addFile(`${folder}/rate.txt`);
  sc.addFile(`${folder}/codes/`, true);
  writeFileSync(`${folder}/rate.txt`, '3');
  sc.addFile(`${folder}/rate.txt`);
  expect([readInTask(sc, 'rate.txt').first(), read('codes/eu/de.txt')]).toEqual(['2', 'DE']);
  const path = SparkFiles.get('rate.txt');
  sc.stop();
  expect([existsSync(path), existsSync(`${folder}/rate.txt`)]).toEqual([false, true]);
});

test("each context's tasks see its own files, also under a matcher", () => {
  const [first, second] = ['1', '2'].map((text) => readInTask(withFile(text), 'rate.txt'));
  expect(first).toHaveRows(['1']);
  expect(second).toHaveRows(['2']);
  expect(first).toBeClusterSafe();
  expect(() => readInTask(new SparkContext(), 'rate.txt').first()).toThrow('Call sc.addFile(path)');
});

test.each([
  ['No such file or folder', (sc) => sc.addFile('no-such-file')],
  ['call addFile(path, true)', (sc) => sc.addFile('test')],
  ['call addFile(path, true)', (sc) => sc.addFile('s3://shop')],
  ['has the same name', (sc) => sc.addFile('other/rate.txt')],
  ['Cannot add hdfs://host/a here', (sc) => sc.addFile('hdfs://host/a')],
  ['go by their names alone', () => SparkFiles.get('s3://shop/rate.txt')],
  ['go by their names alone', () => SparkFiles.get('rate.txt/../../secret')],
  ['inside a task', (sc) => sc.range(1).foreach(() => sc.addFile('package.json'))],
])('misuse: %s', (message, misuse) => {
  expect(() => misuse(withFile('1'))).toThrow(message);
});
