import 'rddkit/vitest';
import { truncateSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { SparkContext } from 'rddkit';
import { expect, test } from 'vitest';
import { scratchFile, scratchFolder } from '../support/scratch.ts';

const sc = new SparkContext();
const linesOf = (content, options, name = 'a.txt') =>
  new SparkContext({ files: { [name]: content } }).textFile(name, options).collect();

test('any text gives the same lines however it is split', () => {
  const text = fc.string({
    unit: fc.constantFrom('a', 'é', '😀', '\n', '\r', '\r\n'),
    maxLength: 30,
  });
  const property = fc.property(
    text,
    fc.integer({ min: 1, max: 40 }),
    fc.constantFrom('utf8', 'utf16le'),
    (content, splits, encoding) => {
      const expected = content.split(/\r\n|\n|\r/);
      if (expected.at(-1) === '') expected.pop();
      expect(linesOf(Buffer.from(`\ufeff${content}`, encoding), splits)).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('characters and line ends survive the edges of chunks', () => {
  for (let padding = 65_531; padding <= 65_536; padding++) {
    expect(linesOf(`${'x'.repeat(padding)}😀\r\nb`, 1).map((line) => line.slice(-2))).toEqual([
      '😀',
      'b',
    ]);
  }
});

test('reads folders, globs, lists and URLs, and skips hidden files', () => {
  const root = scratchFolder({
    'in/a.txt': 'a',
    'in/b.log': 'b',
    'in/c.gz': gzipSync('c'),
    'in/_SUCCESS': 'no',
    'in/.x': 'no',
    'in/empty': '',
    'x, [1].txt': 'x',
  });
  const read = (path) => sc.textFile(path).collect().join('');
  const paths = [
    'in',
    'in/*',
    'i?/[ab].*',
    '{in/a.txt,in/c.*}',
    `in/b.log,${root}/in/b.log`,
    'x, [1].txt',
  ];
  expect(paths.map((path) => read(`${root}/${path}`))).toEqual([
    'abc',
    'abc',
    'ab',
    'ac',
    'bb',
    'x',
  ]);
  expect(read(pathToFileURL(`${root}/in/a.txt`))).toBe('a');
  expect(() => read(root)).toThrow('is a folder inside the input');
  expect(() => read(`${root}/*.csv`)).toThrow('No file matches');
  expect(() => read(`${root}/in/_SUCCESS`)).toThrow('are hidden');
  expect(() => read('hdfs://host/a')).toThrow('rddkit submit');
});

test('stand-ins answer to folders and globs too', () => {
  const standing = new SparkContext({
    files: { 's3://b/in/a': 'a', 's3://b/in/b': 'b', 'local/c': 'c' },
  });
  expect(
    ['s3://b/in', 's3://b/*/b', './local/'].map((path) => standing.textFile(path).collect()),
  ).toEqual([['a', 'b'], ['b'], ['c']]);
});

test('gzip may have several members, and must be whole', () => {
  const zipped = gzipSync('a\n'.repeat(100_000));
  expect(linesOf(Buffer.concat([zipped, gzipSync(''), gzipSync('b')]), 4, 'a.gz')).toHaveLength(
    100_001,
  );
  expect(() => linesOf(zipped.subarray(0, -6), 1, 'a.gz')).toThrow('cut short');
  expect(() => linesOf(Buffer.from('plain'), 1, 'a.gz')).toThrow('not valid gzip');
  expect(() => linesOf(zipped, 1)).toThrow('must end in .gz');
});

test('text is never garbled', () => {
  const western = Buffer.from('one\ntwo\nthree\ncaf\xe9 \x80', 'latin1');
  expect(() => linesOf(western, 3)).toThrow(/a.txt:4: the text is not valid UTF-8.*encoding/);
  expect(linesOf(western, { encoding: 'windows-1252' }).at(-1)).toBe('café €');
  expect(linesOf(Buffer.from('no mark\n', 'utf16le').swap16())).toEqual(['no mark']);
});

test('first() reads only the start, and an endless line is refused', () => {
  const path = scratchFile(`start\n${'x'.repeat(300)}`);
  truncateSync(path, 40 * 2 ** 20);
  const lines = sc.textFile(path, 1);
  expect(lines.first()).toBe('start');
  expect(() => lines.count()).toThrow('data.txt:2: the line is longer than the limit');
});

test('a matcher sees a file that has changed', () => {
  const path = scratchFile('a');
  const lines = sc.textFile(path);
  expect(lines).toHaveRows(['a']);
  writeFileSync(path, 'b\nc');
  expect(lines).toHaveRows(['b', 'c']);
});

test('whole files and fixed records', () => {
  const root = scratchFolder({ a: 'x\r\ny', b: 'abcdefgh' });
  expect(sc.wholeTextFiles(root).collect()).toEqual([
    [`file:${root}/a`, 'x\r\ny'],
    [`file:${root}/b`, 'abcdefgh'],
  ]);
  expect(sc.binaryFiles(`${root}/a`).first()[1]).toEqual(Buffer.from('x\r\ny'));
  expect(sc.binaryRecords(root, 4).map(String).collect()).toEqual(['x\r\ny', 'abcd', 'efgh']);
  expect(() => sc.binaryRecords(`${root}/b`, 3).count()).toThrow('ends with 2 bytes');
});
