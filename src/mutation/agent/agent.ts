import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { type Interceptor, interception } from '../../engine/plan/interception.ts';
import {
  type Entry,
  hasFailed,
  hasTimedOut,
  type Pass,
  type PassResult,
  type Plan,
  type TestFile,
  type TestResult,
} from '../protocol.ts';
import { millisecondsQueued } from '../runners/stopwatch.ts';
import { study } from '../study/study.ts';
import { Mutator } from './mutator.ts';
import { Observer } from './observer.ts';
import { Samples } from './samples.ts';
import { Saves, useSaves } from './shadows.ts';
import { enterTestFile } from './uses.ts';

/** What is left of earlier passes adds up, so a worker is replaced now and then. */
const MOST_PASSES = 200;

// Tests may replace any of these.
const { appendFileSync, existsSync, readFileSync, readlinkSync } = fs;
const clock = process.hrtime.bigint;
const folder = process.env.RDDKIT_JUDGE_FOLDER as string;

type WithoutFile<One> = One extends unknown ? Omit<One, 'file'> : never;

/** Linux's name for this thread, by which the command learns how long it waited for a core. */
function threadName(): string | undefined {
  return existsSync('/proc/thread-self') ? readlinkSync('/proc/thread-self') : undefined;
}

const now = (): number => Number(clock()) / 1e6 - millisecondsQueued('thread-self');

interface Current {
  readonly pass: Pass;
  readonly startedAt: number;
  readonly saves: Saves;
  readonly samples?: Samples;
  readonly observer?: Observer;
  readonly mutator?: Mutator;
  hasFailure?: boolean;
}

/**
 * Works through the passes of one test file, inside the runner's worker. For as long as `hasPass`,
 * the runner evaluates the file afresh between `begin` and `end`.
 */
export class Agent {
  readonly #file: TestFile;
  readonly #findsMutants: boolean;
  readonly #passes: Pass[];
  readonly #journal = join(folder, `${randomUUID()}.jsonl`);
  #outputs: readonly string[];
  #position = 0;
  #current: Current | undefined;

  constructor(path: string, project: string) {
    const plan = JSON.parse(readFileSync(join(folder, 'plan.json'), 'utf8')) as Plan;
    this.#file = { key: `${project}:${path}`, path };
    const { passes = plan.others, outputs = [] } = plan.files[this.#file.key] ?? {};
    enterTestFile(path);
    this.#findsMutants = plan.findsMutants;
    this.#passes = [...passes];
    this.#outputs = outputs;
  }

  get hasPass(): boolean {
    return this.#position < this.#passes.length;
  }

  get isReversed(): boolean {
    return this.#current?.pass.kind === 'reverse';
  }

  /** A file with no pass is loaded like a control that selects no test. */
  begin(): void {
    const pass = this.#passes[this.#position] ?? { kind: 'control', tests: [] };
    if (this.hasPass) this.#write({ type: 'start', pass: this.#position, thread: threadName() });
    const isReal = pass.kind === 'observe';
    const saves = new Saves(isReal ? undefined : join(folder, randomUUID()), this.#outputs);
    const samples = isReal && this.#findsMutants ? new Samples() : undefined;
    const observer = isReal || pass.kind === 'reverse' ? new Observer(samples) : undefined;
    const mutator = pass.mutant && new Mutator(pass.mutant);
    if (this.#findsMutants) useSaves(saves);
    const saveFolder = (path: string): string => saves.folderFor(path);
    interception.current = Object.assign((observer ?? mutator ?? {}) as Interceptor, {
      saveFolder,
    });
    this.#current = { pass, startedAt: now(), saves, samples, observer, mutator };
  }

  wants(test: number): boolean {
    const { pass, hasFailure } = this.#current as Current;
    return !(hasFailure && pass.stopsAtFailure) && (pass.tests?.includes(test) ?? true);
  }

  testStarted(test: number): void {
    this.#current?.observer?.running.add(test);
    if (this.#current) this.#current.saves.handovers.test = test;
  }

  testEnded(test: number, failed: boolean): void {
    this.#current?.observer?.running.delete(test);
    if (this.#current?.saves.handovers.test === test)
      this.#current.saves.handovers.test = undefined;
    if (failed && this.#current) this.#current.hasFailure = true;
  }

  end(tests: readonly TestResult[], error: string | undefined, hasConcurrentTests: boolean): void {
    const { pass, startedAt, saves, samples, observer, mutator } = this.#current as Current;
    // The interceptor and the stand-ins stay, for a mutant's work that outlives its test.
    saves.end();
    if (!this.hasPass) return;
    const result: PassResult = {
      tests,
      error,
      milliseconds: now() - startedAt,
      hasConcurrentTests,
      wasMutated: mutator?.hasApplied ?? false,
      sharesFiles: saves.handovers.wasSeen,
      hidOutputFrom: saves.hidOutputFrom,
      sites: observer?.records() ?? [],
      outputs: [...saves.folders],
    };
    this.#write({ type: 'end', pass: this.#position, result });
    if (pass.kind === 'observe') this.#outputs = [...saves.folders];
    if (samples && !hasFailed(result)) {
      for (const [mutant, finding] of study(result, samples.all()))
        this.#write({ type: 'finding', mutant, finding });
    }
    this.#advance(pass, result);
  }

  #advance({ kind }: Pass, result: PassResult): void {
    const failed = hasFailed(result);
    const next = this.#passes[++this.#position];
    if (next?.followsFailure && failed) {
      const ran = [...result.tests.keys()].filter((at) => result.tests[at].state !== 'skipped');
      if (result.error === undefined) this.#passes[this.#position] = { ...next, tests: ran };
    } else if (next?.followsFailure) this.#position++;
    const isIdle = next?.kind === 'reverse' && (result.tests.length < 2 || !result.sites.length);
    // After either, what this worker would go on to find could not be trusted.
    const isSpoilt = (failed && kind !== 'mutant') || hasTimedOut(result);
    const isWorn = this.#position >= MOST_PASSES && !(failed && next?.followsFailure);
    if (isIdle || isSpoilt || isWorn) this.#passes.length = 0;
  }

  #write(entry: WithoutFile<Entry>): void {
    appendFileSync(this.#journal, `${JSON.stringify({ ...entry, file: this.#file })}\n`);
  }
}
