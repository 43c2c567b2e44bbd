import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Entry, Finding, PassResult, Plan, TestFile } from '../protocol.ts';
import type { Runner } from './find.ts';
import type { Reply, Request } from './host.ts';
import { Journals } from './journals.ts';
import { Stopwatch } from './stopwatch.ts';

const POLL_MS = 50;
const CLOSING_MS = 20_000;
const KEPT_OUTPUT = 4000;

/** What one run did with one test file. */
export interface FileRun {
  readonly file: TestFile;
  /** By the position of the pass. Those that did not end are missing. */
  readonly results: (PassResult | undefined)[];
  readonly findings: Map<string, Finding>;
  /** The pass that began and did not end. It is `innocent` if the runner was stopped for another's. */
  cutShort?: { readonly pass: number; why: 'timeout' | 'crash' | 'innocent' };
}

export interface Run {
  readonly files: ReadonlyMap<string, FileRun>;
  /** Missing where the runner was stopped, or died. */
  readonly reply: Reply | undefined;
  readonly wasStopped: boolean;
}

export interface Watch {
  /** The time that a pass may take, in milliseconds. */
  limitOf(run: FileRun, pass: number): number;
  seen?(entry: Entry): void;
}

/** The project's runner in a process of its own, which is started again whenever it is lost. */
export class TestRuns {
  readonly #runner: Runner;
  readonly #folder = realpathSync(mkdtempSync(join(tmpdir(), 'rddkit-judge-')));
  #child: ChildProcess | undefined;
  /** The end of what the runner has printed. */
  output = '';

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  async run(plan: Plan, request: Request, watch: Watch): Promise<Run> {
    for (const name of readdirSync(this.#folder))
      rmSync(join(this.#folder, name), { recursive: true, force: true });
    writeFileSync(join(this.#folder, 'plan.json'), JSON.stringify(plan));
    const child = this.#child ?? this.#start();
    const over = new AbortController();
    let reply: Reply | undefined;
    const ended = Promise.race([
      once(child, 'message', over).then(([message]) => {
        reply = message;
      }),
      once(child, 'exit', over),
    ]).then(
      () => over.abort(),
      () => over.abort(),
    );
    child.send(request, () => {});

    const journals = new Journals(this.#folder);
    const files = new Map<string, FileRun>();
    const stopwatches = new Map<FileRun, Stopwatch>();
    const catchUp = (): void => {
      for (const entry of journals.added()) {
        const { file } = entry;
        const run: FileRun = files.get(file.key) ?? { file, results: [], findings: new Map() };
        files.set(file.key, run);
        note(run, entry);
        if (entry.type === 'start') stopwatches.set(run, new Stopwatch(entry.thread));
        watch.seen?.(entry);
      }
    };
    let late: FileRun | undefined;
    while (!over.signal.aborted && !late) {
      await Promise.race([ended, sleep(POLL_MS)]);
      catchUp();
      late = [...files.values()].find(
        (run) =>
          run.cutShort &&
          (stopwatches.get(run) as Stopwatch).read() > watch.limitOf(run, run.cutShort.pass),
      );
    }
    if (late || !reply) this.#kill();
    await ended;
    const overdue = late?.cutShort;
    catchUp();
    for (const { cutShort } of late ? files.values() : [])
      if (cutShort) cutShort.why = cutShort === overdue ? 'timeout' : 'innocent';
    return { files, reply: late ? undefined : reply, wasStopped: late !== undefined };
  }

  /** Lets the runner do its global teardown. */
  async close(): Promise<void> {
    const child = this.#child;
    if (child?.connected) {
      child.disconnect();
      await Promise.race([once(child, 'exit'), sleep(CLOSING_MS, undefined, { ref: false })]);
    }
    this.abandon();
  }

  abandon(): void {
    this.#kill();
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #start(): ChildProcess {
    const { UPDATE_SNAPSHOT: _, RDDKIT_REPORT: __, FORCE_COLOR: ___, ...env } = process.env;
    const { name, manifest } = this.#runner;
    const child = fork(fileURLToPath(new URL('judge-host.mjs', import.meta.url)), [name], {
      env: { ...env, RDDKIT_JUDGE_FOLDER: this.#folder, RDDKIT_JUDGE_RUNNER: manifest },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      // A group of its own, so that a worker in an endless loop can be killed with it.
      detached: process.platform !== 'win32',
    });
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text) => {
        this.output = (this.output + text).slice(-KEPT_OUTPUT);
      });
    }
    child.on('exit', () => this.#child === child && this.#kill());
    this.#child = child;
    return child;
  }

  #kill(): void {
    const child = this.#child;
    this.#child = undefined;
    if (!child?.pid) return;
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // The group has ended, or this is Windows.
      child.kill('SIGKILL');
    }
    child.stdout?.destroy();
    child.stderr?.destroy();
  }
}

function note(run: FileRun, entry: Entry): void {
  if (entry.type === 'start') run.cutShort = { pass: entry.pass, why: 'crash' };
  else if (entry.type === 'end') {
    run.results[entry.pass] = entry.result;
    run.cutShort = undefined;
  } else if (entry.finding) run.findings.set(entry.mutant, entry.finding);
}
