import type { SparkContext } from '../context.ts';
import type { Hooks } from '../engine/local/hooks.ts';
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
import { copy } from '../values/copy.ts';
import type { UserFunction } from '../values/kinds.ts';
import { awaited, ending, runSteps, type Steps } from '../values/steps.ts';
import { Arrival } from './arrival.ts';
import { AsyncActions, assertAwaitsItsWork } from './async-actions.ts';
import type { BroadcastCopies } from './broadcasts.ts';
import { EncodingCheck } from './encoding.ts';
import type { HazardKind } from './hazards.ts';
import { Isolation, originalOf } from './isolation.ts';
import { collected } from './job-result.ts';
import { Machine } from './machine.ts';
import { Probes } from './probes.ts';
import type { Program } from './programs.ts';
import { isSample, recut, runWatchably, steadySample, withFunctions } from './rewrite.ts';
import { RowClasses } from './row-classes.ts';
import type { Schedule } from './schedules.ts';

export interface TrialSetup {
  readonly program: Program;
  readonly schedule: Schedule;
  /** For each source in turn, the positions of the rows to keep. Missing for all. */
  readonly kept: readonly (readonly number[] | undefined)[];
  readonly isolates: boolean;
  /** Filled by a run that isolates, and used by one that does not. */
  readonly broadcasts?: BroadcastCopies;
  /** What earlier runs of the program have had. */
  readonly classes?: RowClasses;
  isAllowed(kind: HazardKind): boolean;
  /** Seeds `Math.random` within tasks. */
  readonly luck: number;
  /** The time that the clock stands at, if it does. */
  readonly stoppedAt?: number;
  readonly zonelessFormats?: Iterable<Intl.DateTimeFormat>;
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

/** For a run's context, the user's latest one. Async runs overlap, and must not restore each other's. */
const usersContexts = new WeakMap<object, { readonly context: object | undefined }>();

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
  readonly #arrival: Arrival;
  readonly #encoding: EncodingCheck;
  /** The stages whose rows Spark shuffles, though one process may not. */
  readonly #moved = new Set<PlanNode>();

  constructor(setup: TrialSetup) {
    super();
    const { program, schedule } = setup;
    this.setup = setup;
    this.schedule = schedule;
    this.probes = new Probes(setup.isAllowed);
    this.machine = new Machine(schedule, setup.stoppedAt, setup.zonelessFormats);
    this.#arrival = new Arrival(schedule);
    this.#encoding = new EncodingCheck({
      classes: setup.classes ?? new RowClasses(),
      survey: program.survey,
      rowsOf: (node) => this.rowsOf(node),
      given: () => this.#given(),
      report: (evidence) => this.probes.report(evidence),
    });
    const sharing = schedule.sharesState ? program.isUsersVariable : undefined;
    this.isolation = setup.isolates
      ? new Isolation({
          survey: program.survey,
          sharing,
          startsEmpty: schedule.startsEmpty,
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
    assertAwaitsItsWork(action);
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
        const isWritten = action.origin.method.startsWith('saveAs');
        for (const result of results) {
          const rows = Array.isArray(result) ? result : [result];
          this.#encoding.check({ rows, at: action, from: [action.node], isWritten });
        }
        this.#encoding.checkClasses();
        return this.#arrival.ofResults(results, task);
      },
      finish: (result) => {
        log.returned = result;
        log.result = copy(result);
        job.finish();
      },
    };
  }

  *#run(sc: SparkContext): Steps<undefined> {
    const before = usersContexts.get(latest.context ?? sc) ?? { context: latest.context };
    usersContexts.set(sc, before);
    latest.context = sc;
    try {
      this.returned = yield* awaited(this.setup.program.run(sc));
      this.#async.assertEnded();
      this.result = copy(yield* collected(this.returned, this));
      this.#encoding.checkClasses();
      if (!handleOf(this.returned)) this.#encoding.note(this.result);
      if (this.actions.length === 0)
        throw new Misuse(
          'The job ran no action and returned no RDD of the context it was given, so there is nothing to check. ' +
            'If it takes RDDs and not a SparkContext, use toBeClusterSafeFor.',
        );
    } catch (error) {
      rethrowUnlessFault(error, { canWait: true });
      this.failure = { error };
    } finally {
      latest.context = before.context;
      this.isolation?.end();
    }
  }

  #define(
    body: NodeBody,
    origin: Origin,
    parents: readonly PlanNode[],
    define: (body: NodeBody, origin: Origin, parents: readonly PlanNode[]) => PlanNode,
  ): PlanNode {
    if (body.kind === 'source' && origin.method !== 'emptyRDD') {
      const { source } = body;
      const read = (): Table => recut(source, this.schedule, this.setup.kept[this.sources.length]);
      const code = (source.type === 'files' && source.usersCode) || [];
      const table =
        code.length > 0 && this.isolation
          ? this.isolation.reading({ origin, source }, code, read)
          : read();
      this.sources.push(table);
      const node = define(tableSource(table), origin, parents);
      const isFromDriver = source.type !== 'files';
      this.#encoding.check({ rows: table.flat(), at: node, from: [], isFromDriver });
      return node;
    }
    if (body.kind === 'zip' || (body.kind === 'regroup' && body.regroup.op === 'coalesce'))
      for (const parent of parents) this.#moved.add(parent);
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
    assertAwaitsItsWork(node);
    isolation.own(node, functions);
    return node;
  }

  #fetch(node: ShuffleNode, blocks: Block[]): Block[] {
    for (const block of blocks)
      this.#encoding.check({ rows: pairsOf(block), at: node, from: node.parents });
    return this.#arrival.ofBlocks(blocks, node, this.stages);
  }

  #given(): unknown[] {
    const ofStages = this.stages.map((node) => {
      if (node.kind === 'narrow') return node.step;
      return node.kind === 'shuffle'
        ? { ...node.operation, partitionFunc: node.partitionFunc }
        : {};
    });
    return [...ofStages, ...this.actions.map(({ task }) => task ?? {})].flatMap((work) =>
      Object.values(withFunctions(work, originalOf)),
    );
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
    if (node.marks.storageLevel || node.marks.checkpoint || this.#moved.has(node))
      this.#encoding.check({ rows: seen, at: node, from: node.parents });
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
