import { defineConfig } from 'tsdown';

const entry = {
  index: 'src/index.ts',
  matchers: 'matchers/index.ts',
  property: 'src/property/index.ts',
  spark: 'src/spark/index.ts',
  jest: 'matchers/jest.ts',
};

const output = { target: 'node20', fixedExtension: true };

const common = {
  ...output,
  plugins: [
    {
      name: 'keep packages.cjs apart',
      resolveId: {
        filter: { id: /^\.\/packages\.cjs$/ },
        handler: (id: string) => ({ id, external: true }),
      },
    },
  ],
  // Left to itself, the bundler makes CommonJS chunks that require each other in a circle.
  outputOptions: {
    codeSplitting: {
      groups: [
        {
          name: 'core',
          test: /src[\\/](?!(cli|closures|cluster|mutation|property|spark)[\\/]|index).*(?<!\.d)\.ts$/,
        },
      ],
    },
  },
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
      'spark-runtime': 'src/spark/runtime.ts',
      'job-process': 'src/cli/job-process.ts',
      'judge-host': 'src/mutation/runners/host.ts',
      'judge-vitest': 'src/mutation/runners/in-vitest.ts',
    },
    copy: ['matchers/vitest5.d.mts', { from: 'src/spark/bridge/*.py', to: 'dist/bridge' }],
  },
  {
    ...common,
    format: 'cjs',
    entry: {
      ...entry,
      'judge-jest': 'src/mutation/runners/in-jest.ts',
      'judge-agent': 'src/mutation/agent/agent.ts',
    },
  },
  {
    ...output,
    format: 'cjs',
    entry: { packages: 'src/support/packages.cjs' },
    dts: false,
    // A package that is ESM only is a dev dependency, and is named here to be inlined.
    deps: { onlyBundle: [] },
  },
]);
