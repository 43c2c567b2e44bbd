import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Agent } from '../agent/agent.ts';
import type { TestResult } from '../protocol.ts';

// Jest's `testRunner`: it calls jest-circus once for each pass, in one sandbox. It runs outside that
// sandbox, and the agent inside. Only what versions 29 and 30 share is named.

interface Entry {
  readonly type: 'test' | 'describeBlock';
  readonly name: string;
  readonly parent?: Entry;
  readonly children?: Entry[];
  readonly concurrent?: boolean;
  readonly errors: readonly unknown[];
  readonly status?: string | null;
  readonly numPassingAsserts?: number;
  mode?: string;
}

interface State {
  readonly rootDescribeBlock: Entry;
  readonly unhandledErrors: readonly unknown[];
  testTimeout: number;
}

interface Environment {
  handleTestEvent?(event: { name: string; test: Entry; asyncError?: Error }, state: State): unknown;
  readonly fakeTimers?: { useRealTimers(): void };
  readonly fakeTimersModern?: { useRealTimers(): void };
}

interface Runtime {
  requireInternalModule<Exports>(path: string): Exports;
  resetModules(): void;
  restoreAllMocks(): void;
  /** From Jest 30 on, nothing can be loaded after the last test without this. */
  enterTestCode?(): void;
  /** These three are private to Jest 29. */
  createScriptFromCode?(code: string, file: string): unknown;
  constructModuleWrapperStart?(): string;
  readonly _fileTransforms?: Map<string, { wrapperLength: number }>;
  /** Private, and named differently from one version to the next. Without it passes are only slower. */
  readonly _moduleRegistry?: Map<string, unknown>;
  readonly registries?: { readonly moduleRegistry?: Map<string, unknown> };
}

/** Watching slows tests down, and the command has a time limit of its own. */
const PATIENCE = 6;
const RETRIES = Symbol.for('RETRY_TIMES');

/** What Jest's source-map-support takes off each column of a first line, for a wrapper of Node's. */
const ASSUMED_WRAPPER = 62;

const built = dirname(fileURLToPath(import.meta.url));

const withInner = (entry: Entry): Entry[] => [entry, ...(entry.children ?? []).flatMap(withInner)];

function nameOf(entry: Entry): string {
  return entry.parent?.parent ? `${nameOf(entry.parent)} > ${entry.name}` : entry.name;
}

/** Circus keeps an error, or a pair of what was thrown and an error that shows where. */
function messageOf(error: unknown): string {
  const [thrown, where] = Array.isArray(error) ? error : [error];
  if (typeof thrown === 'string') return `thrown: "${thrown}"`;
  return String(Object(thrown).message ?? thrown ?? Object(where).message);
}

/** Noted as each test ends, since the handlers that later passes add set the count back to 0. */
const assertions = new WeakMap<Entry, number | undefined>();

function resultOf(test: Entry): TestResult {
  const name = nameOf(test);
  if (test.status !== 'done') return { name, state: 'skipped' };
  if (test.errors.length === 0) return { name, state: 'passed', assertions: assertions.get(test) };
  return { name, state: 'failed', error: messageOf(test.errors[0]) };
}

/** Each is found from the one before, since a package manager need not put them side by side. */
function findCircus(): string {
  return ['@jest/core', 'jest-config', 'jest-circus/runner'].reduce(
    (from, name) => createRequire(from).resolve(name),
    process.env.RDDKIT_JUDGE_RUNNER as string,
  );
}

/**
 * Has the project's own modules loaded afresh. Packages stay, as they do in Vitest, unless they are in
 * one of `hookStacks`: those add hooks as they load.
 */
function resetModules(runtime: Runtime, hookStacks: ReadonlySet<string>): void {
  const registry = runtime._moduleRegistry ?? runtime.registries?.moduleRegistry;
  const stacks = [...hookStacks].join();
  const isPackage = (file: string): boolean =>
    file.includes(`${sep}node_modules${sep}`) || dirname(file) === built;
  const kept = [...(registry ?? [])].filter(([file]) => isPackage(file) && !stacks.includes(file));
  runtime.resetModules();
  for (const [file, module] of kept) registry?.set(file, module);
}

function reset(state: State, environment: Environment, runtime: Runtime): void {
  environment.fakeTimers?.useRealTimers();
  environment.fakeTimersModern?.useRealTimers();
  runtime.restoreAllMocks();
  // Circus has `resetState`, but in Jest 30 the exported one belongs to another copy of its state.
  const root = { ...state.rootDescribeBlock, children: [], hooks: [], tests: [] };
  Object.assign(state, {
    rootDescribeBlock: root,
    currentDescribeBlock: root,
    currentlyRunningTest: null,
    hasFocusedTests: false,
    hasStarted: false,
    unhandledErrors: [],
  });
  // Circus keeps the handler from the first pass.
  environment.handleTestEvent = undefined;
}

/**
 * Jest 29 misplaces every call on the first line of a compiled module, where Babel may put a whole
 * chain. They would all be taken for one stage, on a wrong line.
 */
function correctFirstLines(runtime: Runtime): void {
  const create = runtime.createScriptFromCode?.bind(runtime);
  const wrapper = runtime.constructModuleWrapperStart?.();
  if (!create || wrapper === undefined) return;
  runtime.createScriptFromCode = (code, file) => {
    const transformed = runtime._fileTransforms?.get(file);
    // Jest passes this on as the script's `columnOffset`.
    if (transformed) transformed.wrapperLength = ASSUMED_WRAPPER - wrapper.length;
    return create(code, file);
  };
}

export default async function runPasses(
  globalConfig: unknown,
  config: { readonly id: string },
  environment: Environment,
  runtime: Runtime,
  path: string,
): Promise<unknown> {
  correctFirstLines(runtime);
  const circus = findCircus();
  const loaded = createRequire(circus)(circus);
  const runFile = loaded.default ?? loaded;
  const inSandbox = runtime.requireInternalModule<{ Agent: typeof Agent }>(
    join(built, 'judge-agent.cjs'),
  );
  const agent = new inSandbox.Agent(path, config.id);
  let tests: Entry[] = [];
  let current: State | undefined;
  const hookStacks = new Set<string>();
  let testTimeout: number | undefined;
  let isFirstPass = true;

  const ownHandler = environment.handleTestEvent?.bind(environment);
  environment.handleTestEvent = (event, state) => {
    const { name, test } = event;
    current = state;
    if (name === 'setup') {
      testTimeout ??= PATIENCE * state.testTimeout;
      state.testTimeout = testTimeout;
    }
    if (name === 'add_hook' && isFirstPass) hookStacks.add(String(event.asyncError?.stack));
    if (name === 'run_start') {
      const entries = withInner(state.rootDescribeBlock);
      tests = entries.filter(({ type }) => type === 'test');
      for (const [at, one] of tests.entries()) if (!agent.wants(at)) one.mode = 'skip';
      if (agent.isReversed) for (const entry of entries) entry.children?.reverse();
    }
    // Jest 29 has started a concurrent test long before it says so.
    if (name === 'test_start' && !agent.wants(tests.indexOf(test)) && !test.concurrent)
      test.mode = 'skip';
    if (name === 'test_start') agent.testStarted(tests.indexOf(test));
    if (/^test_(done|skip|todo)$/.test(name)) {
      assertions.set(test, test.numPassingAsserts);
      const willRetry = RETRIES in Reflect.get(environment, 'global');
      agent.testEnded(tests.indexOf(test), test.errors.length > 0 && !willRetry);
    }
    return ownHandler?.(event, state);
  };

  for (;;) {
    tests = [];
    agent.begin();
    const [outcome] = await Promise.allSettled([
      runFile(globalConfig, config, environment, runtime, path),
    ]);
    runtime.enterTestCode?.();
    const errors = outcome.status === 'rejected' ? [outcome.reason] : current?.unhandledErrors;
    const isConcurrent = tests.some(({ concurrent }) => concurrent);
    agent.end(tests.map(resultOf), errors?.length ? messageOf(errors[0]) : undefined, isConcurrent);
    if (!agent.hasPass && outcome.status === 'rejected') throw outcome.reason;
    if (!agent.hasPass && outcome.status === 'fulfilled') return outcome.value;
    isFirstPass = false;
    reset(current as State, environment, runtime);
    resetModules(runtime, hookStacks);
  }
}
