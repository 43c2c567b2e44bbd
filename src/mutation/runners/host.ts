import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describeThrown } from '../../engine/tasks/task-error.ts';

// The process that holds the project's runner, so that it starts once and can be killed.

export interface Request {
  /** As given on the command line, or with `areExact` whole paths. */
  readonly files: readonly string[];
  readonly areExact: boolean;
}

export interface Reply {
  /** The path of each test file that the runner took up. */
  readonly files: readonly string[];
  /** What the runner had to say of failures, by path, or under '' where it names no file. */
  readonly errors: Readonly<Record<string, string>>;
}

interface Host {
  run(request: Request): Promise<Reply>;
  close(): Promise<unknown>;
}

interface VitestConfig {
  runner?: string;
  pool: string;
  testTimeout: number;
  hookTimeout: number;
  bail?: number;
  readonly browser?: { readonly enabled?: boolean };
  readonly snapshotOptions: { updateSnapshot: string };
}

interface Specification {
  readonly moduleId: string;
  readonly pool: string;
}

/** Watching slows tests down, and the command has a time limit of its own. */
const PATIENCE = 6;

const manifest = process.env.RDDKIT_JUDGE_RUNNER as string;
const built = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

async function vitestHost(): Promise<Host> {
  const entry = pathToFileURL(createRequire(manifest).resolve('vitest/node')).href;
  const { createVitest } = await import(entry);
  Object.assign(process.env, { TEST: 'true', VITEST: 'true' });
  process.env.NODE_ENV ??= 'test';
  const vitest = await createVitest('test', {
    watch: false,
    run: true,
    reporters: [{}],
    silent: true,
    cache: false,
    ui: false,
    api: false,
    isolate: true,
    coverage: { enabled: false },
  });
  const configs = new Set<VitestConfig>([vitest, ...vitest.projects].map(({ config }) => config));
  const withOwnRunner = new Set([...configs].filter(({ runner }) => runner));
  for (const config of configs) {
    config.runner = built('judge-vitest.mjs');
    config.snapshotOptions.updateSnapshot = 'none';
    config.testTimeout *= PATIENCE;
    config.hookTimeout *= PATIENCE;
    config.bail = 0;
    // In a VM pool, what tests import from node:fs is fixed before saves can be redirected.
    if (/^vm(Threads|Forks)$/.test(config.pool)) config.pool = config.pool.slice(2).toLowerCase();
  }
  await (vitest.standalone ?? vitest.init).call(vitest);
  let all: (Specification & { project: { config: VitestConfig } })[] | undefined;
  return {
    async run({ files, areExact }): Promise<Reply> {
      all ??= await vitest.globTestSpecifications(files);
      const chosen = (all ?? []).filter(
        ({ moduleId, pool }) => pool !== 'typescript' && (!areExact || files.includes(moduleId)),
      );
      if (chosen.some(({ project }) => project.config.browser?.enabled))
        throw new Error('Tests in browser mode cannot be judged. Name the other test files.');
      if (chosen.some(({ project }) => withOwnRunner.has(project.config)))
        throw new Error("Tests with a `runner` of their own in Vitest's config cannot be judged.");
      if (chosen.length === 0) return { files: [], errors: {} };
      const { unhandledErrors } = await vitest.runTestSpecifications(chosen, false);
      const [error] = unhandledErrors;
      return {
        files: chosen.map(({ moduleId }) => moduleId),
        errors: error ? { '': describeThrown(error.cause ?? error) } : {},
      };
    },
    close: () => vitest.close(),
  };
}

async function jestHost(): Promise<Host> {
  const { runCLI } = createRequire(manifest)('jest');
  process.env.NODE_ENV ??= 'test';
  return {
    async run({ files, areExact }): Promise<Reply> {
      const options = {
        $0: 'jest',
        _: files,
        runTestsByPath: areExact,
        testRunner: built('judge-jest.cjs'),
        // Together these mean that no snapshot is written.
        ci: true,
        updateSnapshot: false,
        bail: 0,
        collectCoverage: false,
        passWithNoTests: true,
        reporters: ['summary'],
        silent: true,
        watch: false,
        watchAll: false,
        watchman: false,
      };
      const { results } = await runCLI(options, [process.cwd()]);
      const ran: { testFilePath: string; failureMessage?: string }[] = results.testResults;
      return {
        files: ran.map(({ testFilePath }) => testFilePath),
        errors: Object.fromEntries(ran.map((one) => [one.testFilePath, one.failureMessage ?? ''])),
      };
    },
    close: async () => {},
  };
}

// Tests that Jest runs in this process may replace either.
const { exit } = process;
const send = (process.send as NonNullable<typeof process.send>).bind(process);
// Jest would take this process for one of its workers.
process.send = undefined;

const host = process.argv[2] === 'vitest' ? vitestHost() : jestHost();
host.catch(() => {});

process.on('message', async (request: Request) => {
  try {
    send(await (await host).run(request));
  } catch (error) {
    send({ files: [], errors: { '': describeThrown(error) } });
  }
});
process.on('disconnect', () => {
  host.then(({ close }) => close()).finally(() => exit(0));
});
