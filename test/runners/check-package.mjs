// Installs the packed package outside the checkout, and uses it in each supported runner.
import { deepStrictEqual, match, strictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkBundles, checkCommand } from './check-jobs.mjs';
import { checkJudging } from './check-judging.mjs';

const root = mkdtempSync(join(tmpdir(), 'package-check-'));
const spec = readFileSync('test/runners/shared.spec.ts', 'utf8');
const habitsSpec = readFileSync('test/runners/habits.spec.ts', 'utf8');

const CURRENT = ['zod@4', 'fast-check@4'];
const OLDER = ['zod@3.25', 'fast-check@3'];

const vitest = (version, ...packages) => ({
  name: `vitest-${version}`,
  packages: [`vitest@${version}`, ...packages],
  imports: "import { expect, test, vi as runner } from 'vitest';",
  files: {
    'package.json': { type: 'module' },
    'vitest.config.js':
      "export default { test: { setupFiles: ['rddkit/vitest'], testTimeout: 60_000 } };",
  },
  types: ['rddkit/vitest'],
  habits: 'vitest run',
  command: 'vitest run',
  ci: '',
});
const jest = (version, imports, types, ...packages) => ({
  name: `jest-${version}`,
  packages: [
    `jest@${version}`,
    `jest-environment-jsdom@${version}`,
    'ts-jest@29',
    ...types.map((name) => `@types/${name}@${version}`),
    ...packages,
  ],
  imports,
  files: {
    'package.json': {
      jest: {
        preset: 'ts-jest',
        setupFilesAfterEnv: ['rddkit/jest'],
        testTimeout: 60_000,
        injectGlobals: types.length > 0,
      },
    },
  },
  types: [...types, 'rddkit/jest'],
  habits: 'jest --env=jsdom',
  command: 'jest',
  ci: '--ci',
});

const RUNNERS = [
  vitest(3, 'vite@7', ...OLDER),
  vitest(4, ...CURRENT),
  vitest(5, 'vite', 'node@22', ...CURRENT),
  {
    ...jest(29, 'const runner = jest;', ['jest'], ...OLDER),
    // Here ts-jest checks types itself, and resolves modules without `exports`.
    options: {
      module: 'commonjs',

      isolatedModules: false,
      esModuleInterop: true,
    },
  },
  jest(30, "import { expect, jest as runner, test } from '@jest/globals';", [], ...CURRENT),
];

function attempt(cwd, command, env = {}) {
  const PATH = join(cwd, 'node_modules/.bin') + delimiter + process.env.PATH;
  const { CI: _, ...inherited } = process.env;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', command], {
    cwd,
    encoding: 'utf8',
    env: { ...inherited, NO_COLOR: '1', PATH, ...env },
  });
  return { status, output: stdout + stderr };
}

function run(cwd, command, env) {
  const { status, output } = attempt(cwd, command, env);
  if (status !== 0) throw new Error(`${command} failed in ${cwd}:\n${output}`);
  return output;
}

function project(name, files, packages) {
  const cwd = join(root, name);
  mkdirSync(cwd);
  for (const [file, content] of Object.entries(files))
    writeFileSync(join(cwd, file), typeof content === 'string' ? content : JSON.stringify(content));
  run(cwd, `npm install --no-audit --no-fund ${packages.map((one) => `'${one}'`).join(' ')}`);
  return cwd;
}

/** Gives the stored snapshots. */
function checkRunner(
  { name, packages, imports, files: config, types, options, command, ci, habits },
  tarball,
  timeZone,
) {
  const compilerOptions = {
    strict: true,
    target: 'es2022',
    module: 'nodenext',
    isolatedModules: true,
    skipLibCheck: true,
    types: ['node', ...types],
    ...options,
  };
  const files = {
    ...config,
    'tsconfig.json': { compilerOptions },
    'shared.spec.ts': `${imports}\n${spec}`,
    'habits.spec.ts': `${imports}\n${habitsSpec}`,
  };
  const cwd = project(name, files, [tarball, 'typescript@5', '@types/node@22', ...packages]);
  const snapshots = () => readFileSync(join(cwd, '__snapshots__/shared.spec.ts.snap'), 'utf8');
  run(cwd, 'tsc --noEmit');
  run(cwd, `${habits} habits.spec.ts`, { RDDKIT_REPORT: 'reports' });
  rmSync(join(cwd, 'habits.spec.ts'));
  if (name === 'vitest-5') {
    writeFileSync(join(cwd, 'strict.ts'), `import 'rddkit/vitest5';\n${files['shared.spec.ts']}`);
    const { output } = attempt(
      cwd,
      'tsc --noEmit --strict --module nodenext --target esnext --types node strict.ts',
    );
    strictEqual(/^(strict\.ts|node_modules\/rddkit\/).*/m.exec(output)?.[0], undefined);
    rmSync(join(cwd, 'strict.ts'));
  }
  strictEqual(
    attempt(cwd, `${command} ${ci}`, { CI: 'true' }).status,
    1,
    `${name} must not write snapshots in CI`,
  );
  run(cwd, `${command} -u`, { TZ: timeZone });
  const stored = snapshots();
  run(cwd, `${command} ${ci}`, { CI: 'true' });
  const changed = attempt(cwd, `${command} -t snapshots`, { FACTOR: '3' });
  deepStrictEqual(
    [changed.status, /\+ +\['jam', 15\]/.test(changed.output)],
    [1, true],
    changed.output,
  );
  const forgotten = attempt(cwd, `${command} -t forgotten`, { UNSAFE: '1' });
  // Runners differ in which of the two they print first.
  match(forgotten.output, /not deterministic.*Put `await` before expect/s);
  match(forgotten.output, /Tests:? +1 failed/);
  writeFileSync(
    join(cwd, 'shared.spec.ts'),
    files['shared.spec.ts'].replace('stores snapshots', 'renamed'),
  );
  match(attempt(cwd, command).output, /3 (snapshots )?obsolete/);
  checkJudging({ name, imports, command }, cwd, run);
  console.log(`${name}: ok`);
  return stored.slice(stored.indexOf('exports'));
}

function checkGitInstall() {
  const job = "export const analyze = (sc: import('rddkit').SparkContext) => sc.range(4).sum();";
  const cwd = project('git', { 'package.json': {}, 'job.ts': job }, [
    `git+${pathToFileURL('.').href}`,
  ]);
  strictEqual(run(cwd, 'rddkit run job.ts'), '6\n');
  const loaded = run(
    cwd,
    `node -p "['', '/matchers'].map((entry) => require('rddkit' + entry)) && Object.keys(require.cache).join()"`,
  );
  strictEqual(
    /fast-check|zod|jest|pako|fzstd|seek-bzip|snappyjs|esbuild|dagre|acorn/.exec(loaded)?.[0],
    undefined,
    'loaded before it is needed',
  );
  checkBundles(cwd, join(root, 'bundles'), run);
  checkCommand(cwd, run);
  console.log('git: ok');
}

try {
  run('.', `npm pack --pack-destination ${root}`);
  const tarball = join(root, readdirSync(root)[0]);
  const zones = ['UTC', 'Asia/Tokyo', 'America/Lima'];
  const chosen = RUNNERS.filter(({ name }) => new RegExp(process.argv[2] ?? '').test(name));
  const snapshots = chosen.map((runner, at) =>
    checkRunner(runner, tarball, zones[at % zones.length]),
  );
  for (const stored of snapshots) strictEqual(stored, snapshots[0]);
  checkGitInstall();
} finally {
  if (!process.env.KEEP) rmSync(root, { recursive: true, force: true });
}
