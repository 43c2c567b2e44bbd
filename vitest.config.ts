import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

import { sparkEnvironment } from './test/support/python.mjs';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

const BUILD = 'test/support/build.ts';

// Tests that need Java, Python or a browser are named *.spark.test.ts and *.browser.test.ts.
const suite = (name: string, include: string[], exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include, globalSetup: BUILD, exclude: ['**/node_modules/**', ...exclude] },
});

export default defineConfig({
  resolve: {
    alias: [
      { find: /^rddkit$/, replacement: source('src/index.ts') },
      { find: /^rddkit\/vitest$/, replacement: source('matchers/vitest.ts') },
      { find: /^rddkit\/matchers$/, replacement: source('matchers/index.ts') },
      { find: /^rddkit\/property$/, replacement: source('src/property/index.ts') },
      // It bundles the built package into each job.
      { find: /^rddkit\/spark$/, replacement: source('dist/spark.mjs') },
    ],
  },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      suite(
        'unit',
        ['test/**/*.test.ts', 'fixtures/jobs/*.spec.ts'],
        ['**/*.spark.test.ts', '**/*.browser.test.ts', '**/*.slow.test.ts'],
      ),
      {
        extends: true,
        test: {
          name: 'spark',
          include: ['{test,fixtures}/**/*.spark.test.ts'],
          env: sparkEnvironment,
          globalSetup: [BUILD, 'test/support/python.mjs'],
          testTimeout: 900_000,
          hookTimeout: 600_000,
          fileParallelism: false,
        },
      },
      suite('slow', ['test/**/*.slow.test.ts']),
      suite('browser', ['test/**/*.browser.test.ts']),
    ],
  },
});
