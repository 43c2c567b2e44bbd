// Installs the packed package outside the checkout, and uses it in each supported runner.
import { deepStrictEqual, match, strictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const root = mkdtempSync(join(tmpdir(), 'package-check-'));
const spec = readFileSync('test/runners/shared.spec.ts', 'utf8');

const vitest = (version, ...packages) => ({
  name: `vitest-${version}`,
  packages: [`vitest@${version}`, ...packages],
  imports: `import 'rddkit/vitest';\nimport { expect, test } from 'vitest';`,
  manifest: { type: 'module' },
  command: 'vitest run',
  ci: '',
});
const jest = (version, imports, types) => ({
  name: `jest-${version}`,
  packages: [`jest@${version}`, 'ts-jest@29', ...types.map((name) => `@types/${name}@${version}`)],
  imports: `import 'rddkit/jest';\n${imports}`,
  manifest: { jest: { preset: 'ts-jest', injectGlobals: types.length > 0 } },
  types,
  command: 'jest',
  ci: '--ci',
});

const RUNNERS = [
  vitest(3, 'vite@7'),
  vitest(4),
  vitest(5, 'vite', 'node@22'),
  jest(29, '', ['jest']),
  jest(30, "import { expect, test } from '@jest/globals';", []),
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
  { name, packages, imports, manifest, types = [], command, ci },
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
  };
  const files = {
    'package.json': manifest,
    'tsconfig.json': { compilerOptions },
    'shared.spec.ts': `${imports}\n${spec}`,
  };
  const cwd = project(name, files, [
    tarball,
    'typescript@5',
    '@types/node@22',
    'fast-check@4',
    ...packages,
  ]);
  const snapshots = () => readFileSync(join(cwd, '__snapshots__/shared.spec.ts.snap'), 'utf8');
  run(cwd, 'tsc --noEmit');
  if (name === 'vitest-5') {
    writeFileSync(
      join(cwd, 'strict.ts'),
      files['shared.spec.ts'].replace('rddkit/vitest', 'rddkit/vitest5'),
    );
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
  match(forgotten.output, /not deterministic.*Put `await` before expect.*Tests.*1 failed/s);
  writeFileSync(
    join(cwd, 'shared.spec.ts'),
    files['shared.spec.ts'].replace('stores snapshots', 'renamed'),
  );
  match(attempt(cwd, command).output, /3 (snapshots )?obsolete/);
  console.log(`${name}: ok`);
  return stored.slice(stored.indexOf('exports'));
}

function checkGitInstall() {
  const job = "export const analyze = (sc: import('rddkit').SparkContext) => sc.range(4).sum();";
  const cwd = project('git', { 'package.json': {}, 'job.ts': job }, [
    `git+${pathToFileURL('.').href}`,
  ]);
  strictEqual(run(cwd, 'rddkit run job.ts'), '6\n');
  run(cwd, 'rddkit build job.ts');
  const loaded = run(
    cwd,
    `node -p "['', '/matchers'].map((entry) => require('rddkit' + entry)) && Object.keys(require.cache).join()"`,
  );
  strictEqual(
    /fast-check|zod|jest|pako|fzstd|seek-bzip|esbuild|dagre|acorn/.exec(loaded)?.[0],
    undefined,
    'loaded before it is needed',
  );
  console.log('git: ok');
}

try {
  run('.', `npm pack --pack-destination ${root}`);
  const tarball = join(root, readdirSync(root)[0]);
  const zones = ['UTC', 'Asia/Tokyo', 'America/Lima'];
  const chosen = RUNNERS.filter(({ name }) => name.includes(process.argv[2] ?? ''));
  const snapshots = chosen.map((runner, at) =>
    checkRunner(runner, tarball, zones[at % zones.length]),
  );
  for (const stored of snapshots) strictEqual(stored, snapshots[0]);
  checkGitInstall();
} finally {
  if (!process.env.KEEP) rmSync(root, { recursive: true, force: true });
}
