import { defineConfig } from 'tsdown';

const entry = {
  index: 'src/index.ts',
  matchers: 'matchers/index.ts',
  property: 'src/property/index.ts',
  jest: 'matchers/jest.ts',
};

const common = {
  target: 'node20',
  fixedExtension: true,
  // string-width is ESM only, and Jest needs CommonJS.
  deps: { onlyBundle: ['string-width', 'strip-ansi', 'ansi-regex', 'get-east-asian-width'] },
};

export default defineConfig([
  {
    ...common,
    format: 'esm',
    entry: {
      ...entry,
      vitest: 'matchers/vitest.ts',
      cli: 'src/cli/main.ts',
      'job-process': 'src/cli/job-process.ts',
    },
    copy: ['matchers/vitest5.d.mts'],
  },
  { ...common, format: 'cjs', entry },
]);
