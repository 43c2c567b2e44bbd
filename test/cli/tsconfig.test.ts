import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tsconfigOf } from '../../src/cli/tsconfig.ts';
import { scratchFolder } from '../support/scratch.ts';

const referring = (...paths) =>
  JSON.stringify({ files: [], references: paths.map((path) => ({ path })) });

test.each([
  [
    'the nearest',
    { 'tsconfig.json': '{}', 'etl/tsconfig.json': '{ /* none */ }' },
    'etl/tsconfig.json',
  ],
  [
    'one further up that includes it',
    { 'tsconfig.json': '{}', 'etl/tsconfig.json': '{ "include": ["web"] }' },
    'tsconfig.json',
  ],
  [
    'a reference of a reference, past a circle',
    {
      'tsconfig.json': referring('./web.json', './missing', './configs'),
      'web.json': '{ "include": ["web"] }',
      'configs/tsconfig.json': referring('..', './etl.json'),
      'configs/etl.json': '{ "include": ["../etl"] }',
    },
    'configs/etl.json',
  ],
])("a job's tsconfig is %s", (_, files, expected) => {
  const folder = scratchFolder(files);
  for (const job of ['etl/job.ts', 'etl/job.mjs'])
    expect(tsconfigOf(join(folder, job))).toBe(join(folder, expected));
});

test('a broken tsconfig is named', () => {
  const folder = scratchFolder({ 'tsconfig.json': '{ "extends": "./missing.json" }' });
  expect(() => tsconfigOf(join(folder, 'job.ts'))).toThrow(
    /Cannot read .*tsconfig\.json: .*missing/,
  );
});
