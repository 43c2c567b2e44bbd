import type { Captured } from '../closures/captured-state.ts';
import type { TestSurvey } from '../closures/test-survey.ts';
import type { SparkContext } from '../context.ts';
import type { Hooks } from '../engine/local/hooks.ts';
import { pendingAsyncStages } from '../engine/local/schedule.ts';
import type { Block } from '../engine/operations/blocks.ts';
import type { AsyncTask, Task } from '../engine/operations/definitions.ts';
import { pairsOf } from '../engine/operations/shuffle-read.ts';
import type { Labelled, Origin } from '../engine/origins/labels.ts';
import type { Action, AsyncJob, Job } from '../engine/plan/backend.ts';
import { latest } from '../engine/plan/latest-context.ts';
import type { NodeBody, PlanNode, ShuffleNode } from '../engine/plan/nodes.ts';
import { handleOf } from '../engine/plan/session.ts';
import { tableSource } from '../engine/plan/stages.ts';
import { lineageOf } from '../engine/plan/walk.ts';
import { currentTask, type TaskScope } from '../engine/tasks/scope.ts';
import type { Nudge } from '../property/rounding.ts';
import { SandboxBackend, sandbox, sessionIn } from '../property/sandbox.ts';
import { Misuse, rethrowUnlessFault } from '../property/search.ts';
import type { Table } from '../property/tables.ts';
import type { RDD } from '../rdd.ts';
import { seededRandom, shuffled } from '../support/random.ts';
import { copy } from '../values/copy.ts';
import { isObject, kindOf, type UserFunction } from '../values/kinds.ts';
import { isAsyncIterable } from '../values/promises.ts';
import { awaited, ending, runSteps, type Steps } from '../values/steps.ts';
import { AsyncActions } from './async-actions.ts';
import type { BroadcastCopies } from './broadcasts.ts';
import type { HazardKind } from './hazards.ts';
import { Isolation } from './isolation.ts';
import { Machine } from './machine.ts';
import { Probes } from './probes.ts';
import { isSample, runWatchably, steadySample, tableOf, withFunctions } from './rewrite.ts';
import type { Schedule } from './schedules.ts';

/** What is checked: code that builds a pipeline in the context it is given, and may run it. */
export interface Program {
  run(sc: SparkContext): unknown;
  /** The user's function, where `run` only calls it. */
  readonly source?: object;
  readonly survey: TestSurvey;
  /** Whether a variable outlives a run of the program. */
  isUsersVariable(variable: Captured): boolean;
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  watch?(stages: readonly PlanNode[]): Pick<Hooks, 'rows'> | undefined;
}

export interface TrialSetup {
  readonly program: Program;
  readonly schedule: Schedule;
  /** For each source in turn, the positions of the rows to keep. Missing for all. */
  readonly kept: readonly (readonly number[] | undefined)[];
  readonly isolates: boolean;
  /** Filled by a run that isolates, and used by one that does not. */
  readonly broadcasts?: BroadcastCopies;
  isAllowed(kind: HazardKind): boolean;
  /** Seeds `Math.random` within tasks. */
  readonly luck: number;
  /** The time that the clock stands at, if it does. */
  readonly stoppedAt?: number;
  /** Moves numbers in the rows of stages, which are its inputs in the order they are defined. */
  readonly nudge?: Nudge;
}

export interface ActionLog {
  readonly action: Action;
  task?: Task;
  /** What the action gave, and a copy that the job cannot change. */
  returned?: unknown;
  result?: unknown;
}

/** Spark merges these tasks' results in whatever order they finish. */
const MERGED_ON_ARRIVAL = /^(reduce|aggregate|top|reduceByKeyLocally)$/;
/** These keep rows in a list, which stays in order. The others keep them in a hash table. */
const LISTS_ROWS = /^(sortBy|sortByKey|sortWithinPartitions|partitionBy|repartition)$/;

/** One run of a program under one schedule, and all that was seen of it. */
export class Trial extends SandboxBackend {
  readonly schedule: Schedule;
  readonly sources: Table[] = [];
  readonly actions: ActionLog[] = [];
  readonly probes: Probes;
  readonly machine: Machine;
  readonly isolation: Isolation | undefined;
  readonly stages: readonly PlanNode[];
  /** What the job gave, and a copy with each RDD in it collected. */
  returned: unknown;
  result: unknown;
  failure: { readonly error: unknown } | undefined;
  readonly setup: TrialSetup;
  /** A promise where the job is async. */
  readonly done: Promise<void> | undefined;
  readonly #async = new AsyncActions();
  readonly #seen = new Map<PlanNode, unknown[][]>();
  readonly #random: () => number;

  constructor(setup: TrialSetup) {
    super();
    const { program, schedule } = setup;
    this.setup = setup;
    this.schedule = schedule;
    this.probes = new Probes(setup.isAllowed);
    this.machine = new Machine(schedule, setup.stoppedAt);
    this.#random = seededRandom(Number(schedule.arrival) || 0);
    const sharing = schedule.sharesState ? program.isUsersVariable : undefined;
    this.isolation = setup.isolates
      ? new Isolation({
          survey: program.survey,
          sharing,
          report: (evidence) => this.probes.report(evidence),
        })
      : undefined;
    const sc = sandbox(this, { files: program.files ?? {} });
    const session = sessionIn(sc);
    const define = session.define.bind(session);
    session.define = (body, origin, parents) => this.#define(body, origin, parents, define);
    this.stages = session.stages.all();
    const share = setup.broadcasts?.attach(sc, setup.isolates, () => session.hasRunAction);
    this.hooks = this.#hooks(program.watch?.(this.stages), share);
    this.done = this.machine.job(setup.luck, () => runSteps(this.#run(sc)));
  }

  /** The rows that were seen of a stage. */
  rowsOf(node: PlanNode): unknown[] {
    return this.#seen.get(node)?.flat() ?? [];
  }

  partitionOf(node: PlanNode, partition: number): unknown[] {
    return this.#seen.get(node)?.[partition] ?? [];
  }

  override open(action: Action): Job {
    return this.#watched(action, super.open(action), false);
  }

  override async openAsync(action: Action): Promise<AsyncJob> {
    const end = await this.#async.begin(action);
    try {
      const job = await this.#withAsyncStages(action, () => super.openAsync(action));
      const watched = this.#watched(action, job, true);
      return {
        run: watched.run,
        runAsync: (task) => {
          const own = this.#isolated(action, task);
          this.isolation?.capture([...lineageOf([action.node]), action]);
          return ending(
            () => job.runAsync(own),
            () => this.isolation?.afterTasks(),
          );
        },
        finish: (result) => ending(() => watched.finish(result), end),
        abort: end,
      };
    } catch (error) {
      end();
      throw error;
    }
  }

  override async ready(action: Action): Promise<void> {
    const end = await this.#async.begin(action);
    await this.#withAsyncStages(action, () => super.ready(action)).finally(end);
  }

  #withAsyncStages<Result>(action: Action, prepare: () => Promise<Result>): Promise<Result> {
    this.isolation?.capture(lineageOf([action.node]));
    return prepare().finally(() => this.isolation?.afterTasks());
  }

  #isolated<Work extends Task | AsyncTask>(action: Action, task: Work): Work {
    const { isolation } = this;
    if (!isolation) return task;
    const functions: UserFunction[] = [];
    isolation.own(action, functions);
    return withFunctions(task, (fn) => isolation.stand(fn, functions));
  }

  #watched(action: Action, job: Job, hasCaptured: boolean): Job {
    const log: ActionLog = { action };
    this.actions.push(log);
    return {
      run: (task, partitions) => {
        const own = this.#isolated(action, task);
        if (!log.task && !hasCaptured)
          this.isolation?.capture([...lineageOf([action.node]), action]);
        log.task = task;
        const results = ending(
          () => runWatchably(job, own, partitions),
          () => this.isolation?.afterTasks(),
        );
        for (const result of results)
          this.#checkEncoding(Array.isArray(result) ? result : [result], action, [action.node]);
        return MERGED_ON_ARRIVAL.test(task.op) ? this.#inArrivalOrder(results) : results;
      },
      finish: (result) => {
        log.returned = result;
        log.result = copy(result);
        job.finish();
      },
    };
  }

  *#run(sc: SparkContext): Steps<undefined> {
    const before = latest.context;
    latest.context = sc;
    try {
      this.returned = yield* awaited(this.setup.program.run(sc));
      this.#async.assertEnded();
      if (isAsyncIterable(this.returned) && !(Symbol.iterator in this.returned))
        throw new Misuse('The job returned an async iterable. It must return an RDD or a value.');
      this.result = copy(yield* this.#collected(this.returned, 0));
      if (this.actions.length === 0)
        throw new Misuse(
          'The job ran no action and returned no RDD of the context it was given, so there is nothing to check.',
        );
    } catch (error) {
      rethrowUnlessFault(error);
      this.failure = { error };
    } finally {
      latest.context = before;
      this.isolation?.end();
    }
  }

  /** A value with each RDD in it collected. */
  *#collected(value: unknown, depth: number): Steps<unknown> {
    const { node, session } = handleOf(value) ?? {};
    if (node) {
      const rdd = value as RDD<unknown>;
      const mustWait =
        session?.backend === this && pendingAsyncStages(node, this.caches).length > 0;
      return mustWait ? yield rdd.collectAsync() : rdd.collect();
    }
    if (!isObject(value) || depth > 1) return value;
    if (!Array.isArray(value) && Symbol.iterator in value && 'next' in value)
      return [...(value as Iterable<unknown>)];
    if (!Array.isArray(value) && kindOf(value) !== 'object') return value;
    const parts: [string, unknown][] = [];
    for (const [name, part] of Object.entries(value))
      parts.push([name, isObject(part) ? yield* this.#collected(part, depth + 1) : part]);
    return Array.isArray(value) ? parts.map(([, part]) => part) : Object.fromEntries(parts);
  }

  #define(
    body: NodeBody,
    origin: Origin,
    parents: readonly PlanNode[],
    define: (body: NodeBody, origin: Origin, parents: readonly PlanNode[]) => PlanNode,
  ): PlanNode {
    if (body.kind === 'source' && origin.method !== 'emptyRDD') {
      const table = this.#recut(tableOf(body.source), body.source.type === 'files');
      const node = define(tableSource(table), origin, parents);
      this.#checkEncoding(table.flat(), node, []);
      return node;
    }
    if (isSample(body)) return define(steadySample(body.step, parents[0]), origin, parents);
    const { isolation } = this;
    if (!isolation || (body.kind !== 'narrow' && body.kind !== 'shuffle'))
      return define(body, origin, parents);
    const functions: UserFunction[] = [];
    const stand = (fn: UserFunction): UserFunction => isolation.stand(fn, functions);
    const own =
      body.kind === 'narrow'
        ? { ...body, step: withFunctions(body.step, stand) }
        : { ...body, operation: withFunctions(body.operation, stand) };
    // A partitioner is known by its function, so that stays the same object.
    if (body.kind === 'shuffle' && body.partitionFunc) functions.push(body.partitionFunc);
    const node = define(own, origin, parents);
    isolation.own(node, functions);
    return node;
  }

  #recut(given: Table, isFile: boolean): Table {
    const all = given.flat();
    const kept = this.setup.kept[this.sources.length];
    const rows = kept?.filter((at) => at < all.length).map((at) => all[at]) ?? all;
    const cuts = this.schedule.cuts?.(rows.length);
    let position = 0;
    const isKept = kept && new Set(kept);
    const table = cuts
      ? cuts.slice(1).map((end, at) => rows.slice(cuts[at], end))
      : given.map((part) => part.filter(() => isKept?.has(position++) ?? true));
    // A file's first line is in its first split.
    if (isFile && rows.length > 0)
      table.push(
        ...table.splice(
          0,
          table.findIndex((part) => part.length > 0),
        ),
      );
    this.sources.push(table);
    return table;
  }

  #inArrivalOrder<Item>(items: readonly Item[]): Item[] {
    const { arrival } = this.schedule;
    if (arrival === undefined) return [...items];
    return arrival === 'reversed' ? items.toReversed() : shuffled(items, this.#random);
  }

  #fetch(node: ShuffleNode, blocks: Block[]): Block[] {
    for (const block of blocks) this.#checkEncoding(pairsOf(block), node, node.parents);
    const { arrival, alternates } = this.schedule;
    const isSpared =
      alternates && this.stages.filter(({ kind }) => kind === 'shuffle').indexOf(node) % 2 === 0;
    if (arrival === undefined || isSpared) return blocks;
    return this.#inArrivalOrder(blocks).map((block) => {
      if (LISTS_ROWS.test(node.operation.op)) return block;
      const records = this.#inArrivalOrder(pairsOf(block));
      return { keys: records.map(([key]) => key), values: records.map(([, value]) => value) };
    });
  }

  #checkEncoding(rows: unknown[], at: Labelled, from: readonly PlanNode[]): void {
    this.probes.checkEncoding(rows, at, from, (node) => this.rowsOf(node));
  }

  *#record(node: PlanNode, partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    const partitions = this.#seen.get(node) ?? [];
    const seen: unknown[] = [];
    this.#seen.set(node, partitions);
    const { nudge } = this.setup;
    for (const given of rows) {
      const row = nudge ? nudge(this.stages.indexOf(node), given) : given;
      if (seen.push(copy(row)) > (partitions[partition]?.length ?? 0)) partitions[partition] = seen;
      yield row;
    }
    if (node.marks.storageLevel || node.marks.checkpoint)
      this.#checkEncoding(seen, node, node.parents);
  }

  #hooks(
    watcher: Pick<Hooks, 'rows'> | undefined,
    share: ((copies: Map<object, unknown>) => void) | undefined,
  ): Hooks {
    const task = <Result>(consumer: Labelled, partition: number, run: () => Result): Result => {
      const { broadcasts } = currentTask() as TaskScope;
      share?.(broadcasts);
      return ending(
        () => this.machine.task(() => this.probes.task(consumer, partition, run)),
        () => {
          share?.(broadcasts);
          this.isolation?.afterTask(broadcasts);
        },
      );
    };
    return {
      rows: (node, partition, rows) =>
        this.#record(
          node,
          partition,
          this.probes.rows(node, partition, watcher?.rows?.(node, partition, rows) ?? rows),
        ),
      fetch: (node, blocks) => this.#fetch(node, blocks),
      task,
      asyncTask: task,
    };
  }
}
