import { events } from '../../support/events.ts';
import { copy } from '../../values/copy.ts';
import { sinkForTask } from '../fast/sinks.ts';
import { runAsync } from '../operations/async.ts';
import { type Block, emptyBlock } from '../operations/blocks.ts';
import type { AsyncStep, AsyncTask, Task } from '../operations/definitions.ts';
import type { Cursor } from '../operations/guards.ts';
import { startWatchingHeap } from '../operations/heap.ts';
import { keyedForTask } from '../operations/keyed/choose.ts';
import { blockFrom } from '../operations/shuffle-write.ts';
import { runTask } from '../operations/tasks.ts';
import { type Labelled, labelOf } from '../origins/labels.ts';
import type { Action, AsyncJob } from '../plan/backend.ts';
import { interception } from '../plan/interception.ts';
import { layoutOf } from '../plan/layout.ts';
import type { NarrowNode, PlanNode, ShuffleNode } from '../plan/nodes.ts';
import { inAsyncTask, inTask, type Mergeable, type TaskScope } from '../tasks/scope.ts';
import { blame, NO_ROW } from '../tasks/task-error.ts';
import type { Caches } from './caches.ts';
import { feed, isWorthFusing, pour } from './fast-path.ts';
import type { Hooks } from './hooks.ts';
import { hasOwnRows, isolationFor } from './ownership.ts';
import { PartitionReader } from './reader.ts';
import { isCached, neededStages, notReady, type Preparation, schedule } from './schedule.ts';
import { runShuffle } from './shuffle.ts';
import { copiesOf, MemoryStore } from './stores.ts';

export interface JobOptions {
  readonly caches: Caches;
  readonly hooks?: Hooks;
  /** Receives the accumulator updates of each task that succeeds. By default they are merged. */
  commit?(accumulator: Mergeable, update: unknown): void;
  ended?(succeeded: boolean): void;
}

export function partitionsOf(node: PlanNode): number[] {
  const partitions: number[] = [];
  for (let index = 0, { count } = layoutOf(node); index < count; index++) partitions.push(index);
  return partitions;
}

/** Runs one action in this process: first the shuffles it needs, then its tasks, one at a time. */
export class LocalJob implements AsyncJob {
  readonly #action: Action;
  readonly #options: JobOptions;
  readonly #reader: PartitionReader;
  readonly #broadcasts = new Map<object, unknown>();
  readonly #preparations: Preparation[];
  readonly #checkpoints: PlanNode[];

  /** `roots` are the stages to prepare for, where that is not the action's own. */
  constructor(action: Action, options: JobOptions, roots: readonly PlanNode[] = [action.node]) {
    this.#action = action;
    const hooks = interception.current?.hooks?.(action, options.hooks) as Hooks | undefined;
    this.#options = hooks ? { ...options, hooks } : options;
    this.#reader = new PartitionReader(options.caches, this.#options.hooks);
    const stages = neededStages(roots, options.caches);
    for (const node of stages) {
      if (node.kind !== 'source' || node.source.type !== 'files') continue;
      if (!isCached(node, options.caches)) node.source.refresh?.();
    }
    this.#preparations = schedule(stages, roots, options.caches, action.rereads === true);
    this.#checkpoints = stages.filter((node) => node.marks.checkpoint);
  }

  run(task: Task, partitions: readonly number[] = partitionsOf(this.#action.node)): unknown[] {
    this.assertReady();
    for (const preparation of this.#preparations.splice(0)) this.#prepare(preparation);
    return this.#runOn(this.#action.node, task, this.#action, partitions);
  }

  async runAsync(task: AsyncTask): Promise<void> {
    const { node } = this.#action;
    for (const partition of partitionsOf(node)) {
      await this.#asyncTask(task, node, partition, this.#action);
    }
  }

  assertReady(): void {
    const pending = this.#preparations.find(({ work }) => work === 'await');
    if (pending) throw notReady(pending.node);
  }

  /** Prepares everything, async stages included. Their rows go to `keep`, or last for this job. */
  async prepareAsync(keep?: (node: PlanNode, rows: MemoryStore) => void): Promise<void> {
    for (const preparation of this.#preparations.splice(0)) {
      if (preparation.work !== 'await') {
        this.#prepare(preparation);
        continue;
      }
      const node = preparation.node as NarrowNode;
      const store = new MemoryStore();
      for (const partition of partitionsOf(node)) {
        const step = node.step as AsyncStep;
        store.write(partition, await this.#asyncTask(step, node.parents[0], partition, node));
      }
      this.#reader.prepared.set(node, store);
      keep?.(node, store);
    }
  }

  /** As on Spark, a checkpoint is completed after the first action that uses it. */
  finish(): void {
    const { caches } = this.#options;
    for (const node of this.#checkpoints) {
      const store = caches.storeFor(node);
      const missing = partitionsOf(node).filter((partition) => !store?.has(partition));
      if (missing.length === 0) continue;
      new LocalJob({ ...this.#action, node }, this.#options).run({ op: 'count' }, missing);
    }
    this.#options.ended?.(true);
  }

  abort(): void {
    this.#options.ended?.(false);
  }

  #prepare({ node, work, reread }: Preparation): void {
    if (work === 'shuffle') this.#shuffle(node as ShuffleNode, reread);
    else if (work === 'count') this.#countEarlierRows(node);
    else this.#hold(node, reread);
  }

  #shuffle(node: ShuffleNode, reread: boolean): void {
    const output = runShuffle(node, {
      reader: this.#reader,
      reread,
      eachPartition: (parent, work) => this.#tasks(node, partitionsOf(parent), work),
    });
    this.#reader.prepared.set(node, output);
  }

  #countEarlierRows(node: PlanNode): void {
    const allButLast = partitionsOf(node).slice(0, -1);
    const offsets = [0];
    for (const count of this.#runOn(node.parents[0], { op: 'count' }, node, allButLast)) {
      offsets.push(offsets[offsets.length - 1] + (count as number));
    }
    this.#reader.offsets.set(node, offsets);
  }

  #hold(node: PlanNode, reread: boolean): void {
    const held = this.#tasks(node, partitionsOf(node), (partition) =>
      this.#options.caches.holding(node, partition)
        ? []
        : Array.from(this.#reader.compute(node, partition), (row) => copy(row)),
    );
    const read = (partition: number): Iterable<unknown> => {
      const rows = held[partition];
      if (reread) return copiesOf(rows);
      held[partition] = [];
      return rows;
    };
    this.#reader.prepared.set(node, { read });
  }

  #runOn(node: PlanNode, task: Task, culprit: Labelled, partitions: readonly number[]): unknown[] {
    const reader = this.#reader;
    const ownsRows = hasOwnRows(node, reader.prepared);
    const isFast = isWorthFusing(reader, node);
    startWatchingHeap();
    if (isFast && /^(countBy|reduceByKeyLocally)/.test(task.op))
      return this.#byKey(node, task, culprit, partitions);
    return this.#tasks(culprit, partitions, (partition, cursor) => {
      const sink = isFast && sinkForTask(task, ownsRows);
      if (!sink)
        return runTask(
          task,
          reader.rows(node, partition),
          partition,
          cursor,
          isolationFor(ownsRows),
        );
      feed(reader, node, partition, sink, cursor);
      return sink.result();
    });
  }

  /** Counts need no function of the user's to merge them, so one table serves, and is the last result. */
  #byKey(node: PlanNode, task: Task, culprit: Labelled, partitions: readonly number[]): Block[] {
    const counts = task.op === 'reduceByKeyLocally' ? undefined : keyedForTask(task);
    return this.#tasks(culprit, partitions, (partition, cursor) => {
      const block = blockFrom(counts ?? keyedForTask(task), cursor, (intake) =>
        pour(this.#reader, node, partition, intake, cursor),
      );
      return counts && partition !== partitions.at(-1) ? emptyBlock() : block;
    });
  }

  /** Runs a task for each partition. An error that blames no stage blames `culprit`. */
  #tasks<Result>(
    culprit: Labelled,
    partitions: readonly number[],
    work: (partition: number, cursor: Cursor) => Result,
  ): Result[] {
    const { hooks } = this.#options;
    return partitions.map((partition, done) => {
      events.listener?.({ type: 'task', stage: labelOf(culprit), done, total: partitions.length });
      const scope = this.#newScope(partition);
      const cursor: Cursor = { row: NO_ROW };
      const run = (): Result => work(partition, cursor);
      let result: Result;
      try {
        result = inTask(
          scope,
          hooks?.task ? () => hooks.task?.(culprit, partition, run) as Result : run,
        );
      } catch (error) {
        throw blame(culprit, partition, cursor.row, error);
      }
      this.#commit(scope);
      return result;
    });
  }

  async #asyncTask(
    work: AsyncStep | AsyncTask,
    input: PlanNode,
    partition: number,
    culprit: Labelled,
  ): Promise<unknown[]> {
    const scope = this.#newScope(partition);
    const run = (): Promise<unknown[]> =>
      runAsync(work, this.#reader.rows(input, partition), (row, cause) =>
        blame(culprit, partition, row, cause),
      );
    const { hooks } = this.#options;
    const rows = await inAsyncTask(
      scope,
      () => hooks?.asyncTask?.(culprit, partition, run) ?? run(),
    );
    this.#commit(scope);
    return rows;
  }

  #newScope(partition: number): TaskScope {
    return { partition, broadcasts: this.#broadcasts, files: this.#action.node.marks.files };
  }

  #commit({ updates }: TaskScope): void {
    if (!updates) return;
    const { commit } = this.#options;
    for (const [accumulator, { value }] of updates) {
      if (commit) commit(accumulator, value);
      else accumulator.merge(value);
    }
  }
}
