import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Agent } from '../agent/agent.ts';
import type { TestResult } from '../protocol.ts';

// Vitest's own runner class, extended in each worker. Only what versions 3 to 5 share is named.

interface Task {
  readonly type: 'test' | 'suite';
  readonly name: string;
  readonly suite?: Task;
  readonly tasks?: Task[];
  readonly concurrent?: boolean;
  readonly result?: { readonly state: string; readonly errors?: readonly { message?: string }[] };
  mode: string;
}

interface Runner {
  readonly config: { readonly name?: string; readonly dangerouslyIgnoreUnhandledErrors?: boolean };
  readonly workerState: {
    readonly ctx: { readonly files: { readonly filepath: string }[] };
    /** Vitest 3 only, as is the executor. */
    readonly moduleCache?: Map<string, unknown>;
  };
  readonly __vitest_executor?: { readonly mocker: { reset(): void } };
  onBeforeCollect?(paths: string[]): unknown;
  onCollected?(files: Task[]): unknown;
  onBeforeRunTask(test: Task): unknown;
  onAfterRunTask(test: Task): unknown;
  onAfterRunFiles(files: Task[]): unknown;
}

const manifest = process.env.RDDKIT_JUDGE_RUNNER as string;
const importBeside = (file: string) => import(pathToFileURL(join(dirname(manifest), file)).href);
const vitest = await importBeside('dist/index.js');
const Base: new (config: unknown) => Runner =
  vitest.TestRunner ?? (await importBeside('dist/runners.js')).VitestTestRunner;

const { setImmediate } = globalThis;
const UNHANDLED = ['unhandledRejection', 'uncaughtException'] as const;

const withInner = (task: Task): Task[] => [task, ...(task.tasks ?? []).flatMap(withInner)];

function nameOf(task: Task): string {
  return task.suite?.name ? `${nameOf(task.suite)} > ${task.name}` : task.name;
}

const assertions = new WeakMap<Task, number>();

function resultOf(test: Task): TestResult {
  const { state, errors } = test.result ?? {};
  const name = nameOf(test);
  if (state === 'fail') return { name, state: 'failed', error: errors?.[0]?.message ?? '' };
  if (state !== 'pass') return { name, state: 'skipped' };
  return { name, state: 'passed', assertions: assertions.get(test) };
}

export default class JudgingRunner extends Base {
  readonly #agents = new Map<string, Agent>();
  #path = '';
  #tests: Task[] = [];
  #unhandled: string | undefined;
  #isRepeating = false;

  get #agent(): Agent {
    const agent = this.#agents.get(this.#path) ?? new Agent(this.#path, this.config.name ?? '');
    this.#agents.set(this.#path, agent);
    return agent;
  }

  override onBeforeCollect(paths: string[]): unknown {
    // Vitest does this itself only where files are isolated.
    vitest.vi.resetModules();
    [this.#path] = paths;
    this.#unhandled = undefined;
    for (const event of UNHANDLED) process.on(event, this.#noteUnhandled);
    this.#agent.begin();
    return super.onBeforeCollect?.(paths);
  }

  override onCollected(files: Task[]): unknown {
    const tasks = files.flatMap(withInner);
    this.#tests = tasks.filter(({ type }) => type === 'test');
    if (this.#agent.isReversed) for (const task of tasks) task.tasks?.reverse();
    return super.onCollected?.(files);
  }

  override onBeforeRunTask(test: Task): unknown {
    const position = this.#tests.indexOf(test);
    if (!this.#agent.wants(position)) test.mode = 'skip';
    return super.onBeforeRunTask(test);
  }

  onBeforeTryTask(test: Task, ...rest: unknown[]): unknown {
    // A test that skips itself gets no call at its end.
    for (const [at, { mode }] of this.#tests.entries())
      if (mode === 'skip') this.#agent.testEnded(at, false);
    this.#agent.testStarted(this.#tests.indexOf(test));
    return Reflect.get(Base.prototype, 'onBeforeTryTask').call(this, test, ...rest);
  }

  override onAfterRunTask(test: Task): unknown {
    this.#agent.testEnded(this.#tests.indexOf(test), test.result?.state === 'fail');
    assertions.set(test, vitest.expect.getState().assertionCalls);
    return super.onAfterRunTask(test);
  }

  override async onAfterRunFiles(files: Task[]): Promise<void> {
    await super.onAfterRunFiles(files);
    // A rejection is reported as unhandled only once the current turn is over.
    await new Promise((resolve) => setImmediate(resolve));
    for (const event of UNHANDLED) process.off(event, this.#noteUnhandled);
    const error = files
      .flatMap(withInner)
      .flatMap(({ type, result }) => (type === 'suite' && result?.errors) || [])
      .map(({ message }) => String(message))
      // Snapshots count as obsolete only because none may be written.
      .find((message) => !message.startsWith('Obsolete snapshots'));
    const isConcurrent = this.#tests.some(({ concurrent }) => concurrent);
    this.#agent.end(this.#tests.map(resultOf), error ?? this.#unhandled, isConcurrent);
    vitest.vi.useRealTimers();
    vitest.vi.unstubAllEnvs();
    vitest.vi.unstubAllGlobals();
    if (this.#agent.hasPass) await this.#repeat();
  }

  /** Has this worker take the same file again, which is far quicker than starting another. */
  async #repeat(): Promise<void> {
    const { ctx, moduleCache } = this.workerState;
    const file = ctx.files.find(({ filepath }) => filepath === this.#path);
    const executor = this.__vitest_executor;
    if (!executor || !moduleCache) {
      if (file) ctx.files.push(file);
      return;
    }
    // Vitest 3 works from a copy of that list, so its steps between two files are taken here.
    if (this.#isRepeating) return;
    this.#isRepeating = true;
    const runner = createRequire(manifest).resolve('@vitest/runner');
    const { startTests } = await import(pathToFileURL(runner).href);
    while (this.#agent.hasPass) {
      vitest.vi.resetConfig();
      vitest.vi.restoreAllMocks();
      executor.mocker.reset();
      for (const id of moduleCache.keys()) if (id.startsWith('mock:')) moduleCache.delete(id);
      await startTests([file ?? this.#path], this);
    }
    this.#isRepeating = false;
  }

  readonly #noteUnhandled = (error: unknown): void => {
    // As Vitest does, it leaves the error to a listener of the test's own.
    const isHandled = UNHANDLED.some((event) => process.listenerCount(event) > 2);
    if (isHandled || this.config.dangerouslyIgnoreUnhandledErrors) return;
    this.#unhandled ??= `Unhandled error: ${Object(error).message ?? String(error)}`;
  };
}
