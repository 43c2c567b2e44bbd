import { fork } from 'node:child_process';
import { once } from 'node:events';
import { SparkContext } from 'rddkit';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { scratchFile } from '../support/scratch.ts';

const server = fork('test/io/s3-mock.cjs');
const [port] = await once(server, 'message');
const ENDPOINT = `http://127.0.0.1:${port}`;
const LINES = Array.from({ length: 30_000 }, (_, n) => `line ${n}`);
const KEYS = 'aws_access_key_id = id\naws_secret_access_key = secret\n';

afterAll(() => server.kill());
afterEach(() => vi.unstubAllEnvs());

/** A context that knows only this config file, and never asks a metadata service. */
function configured(config = KEYS) {
  for (const name of Object.keys(process.env))
    if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  vi.stubEnv('AWS_ENDPOINT_URL', ENDPOINT);
  vi.stubEnv('AWS_CONFIG_FILE', scratchFile(`[default]\n${config}`));
  vi.stubEnv('AWS_SHARED_CREDENTIALS_FILE', scratchFile(''));
  return new SparkContext();
}

test("the config file's region is used", () => {
  expect(() => configured().textFile('s3://stockholm/a.txt').first()).toThrow('WrongRegion');
  expect(configured(`${KEYS}region = eu-north-1`).textFile('s3://stockholm/a.txt').first()).toBe(
    'line 0',
  );
});

test('an exact key needs no right to list', () => {
  const sc = configured();
  expect(sc.textFile('s3://unlisted/a.txt', 3).collect()).toEqual(LINES);
  expect(sc.textFile('s3://unlisted/empty,s3://unlisted/x,y/{z}/100%.txt').collect()).toEqual([
    'odd',
  ]);
  expect(() => sc.textFile('s3://unlisted/*.txt').count()).toThrow('AccessDenied');
});

test('a dropped connection is resumed, but not into another version or for ever', () => {
  const sc = configured();
  expect(sc.textFile('s3://flaky/a.txt', 1).collect()).toEqual(LINES);
  expect(() => sc.textFile('s3://changing/a.txt', 1).count()).toThrow(
    'has changed since it was listed',
  );
  expect(() => sc.textFile('s3://dead/a.txt', 1).count()).toThrow('was cut short at byte 0');
});

test('a prefix with only _SUCCESS is empty', () => {
  const sc = configured();
  for (const path of ['done', 'done/', 'do*'])
    expect(sc.csvFile(`s3://data/${path}`).collect()).toEqual([]);
  expect(() => sc.csvFile('s3://data/don').count()).toThrow('No object matches');
});

test('a public bucket needs no credentials, and a private one says that there are none', () => {
  const sc = configured('');
  expect(sc.textFile('s3://public/a.txt').count()).toBe(30_000);
  expect(() => sc.textFile('s3://data/a.txt').count()).toThrow(
    /AccessDenied.*no credentials were found/,
  );
});

test('odd keys are found under a glob, and by their address', () => {
  const sc = configured();
  const [address] = sc.wholeTextFiles('s3://data/x,y/{z}/*.{txt,csv}').first();
  expect([address, sc.textFile(address).first()]).toEqual(['s3://data/x,y/{z}/100%.txt', 'odd']);
});
