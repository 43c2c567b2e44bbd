import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { SparkContext } from 'rddkit';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { FORMATS, fileOf } from './stored-files.ts';

const sc = new SparkContext();
const folder = mkdtempSync(join(tmpdir(), 's3-'));
// s3rver encrypts its page tokens with DES.
const server = fork('test/io/s3-server.cjs', [folder], { execArgv: ['--openssl-legacy-provider'] });
const numbers = Array.from({ length: 60_000 }, (_, n) => `line ${n}`);
const lines = numbers.map((line, n) => ({ n, line }));

beforeAll(async () => {
  const [port] = await once(server, 'message');
  const settings = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
    AWS_ACCESS_KEY_ID: 'S3RVER',
    AWS_SECRET_ACCESS_KEY: 'S3RVER',
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  const client = new S3Client({
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  const put = (Key, Body) => client.send(new PutObjectCommand({ Bucket: 'data', Key, Body }));
  await Promise.all([
    put('big.txt', numbers.join('\n')),
    put('in/a.csv', 'x\n1'),
    put('in/b.csv.gz', gzipSync('x\n2')),
    put('in/_SUCCESS', 'no'),
    put('inside', 'no'),
    ...FORMATS.map(({ format }) =>
      put(`${format}/day=1/part-0`, fileOf(format, lines, { step: 25_000, packing: 'none' })),
    ),
    put('headless/part-00000', '1,2\n3,4\n'),
    put('headless/_SUCCESS', '{"rddkit":{"columns":["a","b"]}}'),
  ]);
  for (let n = 0; n < 1005; n++) await put(`many/${n}`, 'x');
  client.destroy();
});

afterAll(() => {
  server.kill();
  rmSync(folder, { recursive: true });
});

test.each(['s3', 's3a', 's3n'])('%s:// reads an object in splits', (scheme) => {
  expect(sc.textFile(`${scheme}://data/big.txt`, 3).collect()).toEqual(numbers);
});

test.each(FORMATS)('reads $format', ({ format, read }) => {
  expect(sc[read](`s3://data/${format}`).collect()).toEqual(
    lines.map((row) => ({ ...row, day: '1' })),
  );
});

test('reads prefixes and globs', () => {
  expect(sc.csvFile('s3://data/in').collect()).toEqual([{ x: '1' }, { x: '2' }]);
  expect(sc.csvFile('s3://data/i?/*.gz').collect()).toEqual([{ x: '2' }]);
});

test.each(['', '/part-*', '/part-00000'])("heeds a save's note through headless%s", (rest) => {
  expect(sc.csvFile(`s3://data/headless${rest}`).collect()).toEqual([
    { a: '1', b: '2' },
    { a: '3', b: '4' },
  ]);
});

test('lists past the first page', () => {
  expect(sc.csvFile('s3://data/many/').getNumPartitions()).toBe(1005);
});

test('says what is missing, and repeats no secret', () => {
  expect(() => sc.textFile('s3://data/nothing').count()).toThrow(
    'No object matches s3://data/nothing',
  );
  expect(() => sc.textFile('s3://other/a').count()).toThrow('NoSuchBucket');
  expect(() => sc.textFile('s3n://id:secret@data/a').count()).toThrow(
    /^An S3 address must not hold credentials\. Set \w+ and \w+\.$/,
  );
});
