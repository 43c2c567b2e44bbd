import { readFileSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import { SparkContext } from 'rddkit';
import { describe, expect, test } from 'vitest';

const context = (name, bytes) => new SparkContext({ files: { [name]: bytes } });
const linesOf = (name, bytes) => context(name, bytes).textFile(name, 3).collect();
const lines = Array.from({ length: 30_000 }, (_, n) => `line ${n % 100}`);
const text = `${lines.join('\n')}\n`;

// The two files hold the same text, packed by Python's bz2 in three blocks, and by libzstd.
describe.each([
  ['gz', 'gzip', gzipSync(text)],
  ['deflate', 'deflate', deflateSync(text)],
  ['bz2', 'bzip2', readFileSync('fixtures/data/compressed/lines.bz2')],
  ['zst', 'zstd', readFileSync('fixtures/data/compressed/lines.zst')],
])('.%s', (ending, format, bytes) => {
  const name = `a.${ending}`;

  test('is read, also as several streams in a row', () => {
    expect(linesOf(name, Buffer.concat([bytes, bytes]))).toEqual([...lines, ...lines]);
    expect(context(name, bytes).csvFile(name).first()).toEqual({ 'line 0': 'line 1' });
    expect(context(name, bytes).wholeTextFiles(name).first()[1]).toBe(text);
  });

  test('is refused if it is cut short or a bit has changed', () => {
    for (const length of [3, bytes.length >> 1, bytes.length - 1])
      expect(() => linesOf(name, bytes.subarray(0, length))).toThrow(
        `not valid ${format}: it is cut short`,
      );
    for (const at of [bytes.length >> 1, bytes.length - 3]) {
      const damaged = Buffer.from(bytes);
      damaged[at] ^= 1;
      expect(() => context(name, damaged).binaryRecords(name, 237_000).count()).toThrow(
        `not valid ${format}`,
      );
    }
  });

  test('needs its ending', () => {
    expect(() => linesOf('a.txt', bytes)).toThrow(`must end in .${ending}`);
  });
});

test.each([
  ['PAR1\x15\x04\x15\x9c', /a Parquet file/],
  ['Obj\x01\x04\x14avro.codec', /an Avro file/],
  ['ORC\x11\x00\x00\n\x06', /an ORC file/],
  ['ARROW1\0\0\xff\xff', /Arrow/],
  ['SEQ\x06!org.apache', /SequenceFile/],
  ['\xfd7zXZ\0\0', /compressed with xz/],
  ['\x80\x05\x95\x01', /pickle/],
  ['\x89PNG\r\n\x1a\n', /PNG image/],
  [`${'a.csv'.padEnd(257, '\0')}ustar`, /tar archive/],
  ['\0\0\0|\0\0\0o|\xb8{"x":"', /compressed with Snappy/, 'a.json.snappy'],
  ['\x07\x01\xfe\x83\x02\x00\x91\xc3', /binary data/],
])('names the format of %j, and no encoding', (start, message, name = 'a') => {
  const sc = context(name, Buffer.from(start, 'latin1'));
  for (const reader of ['textFile', 'csvFile', 'jsonFile', 'wholeTextFiles']) {
    expect(() => sc[reader](name).count()).toThrow(message);
    expect(() => sc[reader](name).count()).not.toThrow(/encoding|UTF/);
  }
});

test.each(['PAR1,PAR2', 'ORC\nELF', 'BZh9', 'x^2', 'xڀ', 'SEQ\t1', 'GIF89a'])(
  '%j is text',
  (start) => {
    expect(linesOf('a', Buffer.from(start)).join('\n')).toBe(start);
  },
);
