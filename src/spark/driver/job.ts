import { partitionsOf } from '../../engine/local/job.ts';
import { isAsync, notReady } from '../../engine/local/schedule.ts';
import type { AsyncTask, Task } from '../../engine/operations/definitions.ts';
import { type Labelled, labelOf } from '../../engine/origins/labels.ts';
import type { Action, AsyncJob } from '../../engine/plan/backend.ts';
import type { PlanNode } from '../../engine/plan/nodes.ts';
import { StorageLevel } from '../../engine/plan/storage-level.ts';
import { lineageOf } from '../../engine/plan/walk.ts';
import { blame, NO_ROW } from '../../engine/tasks/task-error.ts';
import type { Output } from '../work.ts';
import { type Bridge, RemoteTaskFailed } from './bridge.ts';
import { type Cluster, Compiler, heldIn, type Pipeline } from './compiler.ts';
import type { SparkFileSource } from './file-source.ts';
import type { Shipper } from './shipper.ts';
import { TaskPartitions, type Tasks } from './task-partitions.ts';

/** The id by which a worker blames the action itself. */
export const ACTION = -1;
const LABELLED_STAGES = 6;

/** What all jobs of a context share. */
export interface Connection {
  readonly bridge: Bridge;
  readonly shipper: Shipper;
  /** The RDDs that hold persisted, checkpointed and ready async stages. */
  readonly kept: Map<PlanNode, number>;
}

function workOf(node: PlanNode): unknown {
  if (node.kind === 'narrow') return node.step;
  if (node.kind === 'shuffle') return [node.operation, node.partitionFunc];
  return node.kind === 'source' && node.source.type === 'files'
    ? (node.source as SparkFileSource).spec
    : undefined;
}

/** One action on Spark. Its RDDs last as long as it does, so each shuffle is computed once. */
export class SparkJob implements AsyncJob, Cluster {
  readonly #action: Action;
  readonly #connection: Connection;
  readonly #stages: readonly PlanNode[];
  readonly #filesRead: readonly SparkFileSource[];
  readonly #compiler: Compiler;
  readonly #rdds = new Set<number>();
  readonly #blobs: string[] = [];

  constructor(action: Action, connection: Connection) {
    const { kept, shipper } = connection;
    this.#action = action;
    this.#connection = connection;
    this.#stages = lineageOf([action.node], (node) => kept.has(node));
    this.#compiler = new Compiler(this, new TaskPartitions(this.#stages));
    this.#filesRead = this.#stages.flatMap((node) =>
      node.kind === 'source' && node.source.type === 'files' && !kept.has(node)
        ? (node.source as SparkFileSource)
        : [],
    );
    for (const node of this.#stages) if (!kept.has(node)) shipper.check(node, workOf(node));
  }

  assertReady(): void {
    const pending = this.#stages.find((node) => isAsync(node) && !this.#connection.kept.has(node));
    if (pending) throw notReady(pending);
  }

  /** Computes each async stage, and has Spark keep its rows. */
  keepAsyncStages(): void {
    const { kept } = this.#connection;
    for (const node of this.#stages) {
      const isPending = isAsync(node) && !kept.has(node);
      this.#compile(node);
      if (!isPending) continue;
      const rdd = kept.get(node) ?? this.#compiler.rows(node);
      if (!kept.has(node)) this.persist(rdd);
      // No block is in this bucket, so nothing comes back.
      this.gather(rdd, partitionsOf(node), node, -1);
      this.#keep(node, rdd);
    }
  }

  run(
    task: Task | AsyncTask,
    partitions: readonly number[] = partitionsOf(this.#action.node),
  ): unknown[] {
    this.#connection.shipper.check(this.#action, task);
    return this.gather(
      this.into({ to: 'task', stage: ACTION, task }),
      partitions,
      this.#action,
    ).map(([result]) => result);
  }

  async runAsync(task: AsyncTask): Promise<void> {
    this.run(task);
  }

  /** An RDD of what becomes of the action's rows. */
  into(output: Output): number {
    for (const node of this.#stages) this.#compile(node);
    return this.#compiler.into(this.#action.node, output);
  }

  finish(): void {
    const { bridge, kept } = this.#connection;
    for (const rdd of kept.values()) this.#rdds.delete(rdd);
    bridge.call('release', { ids: [...this.#rdds], blobs: this.#blobs.splice(0) });
    this.#rdds.clear();
  }

  abort(): void {
    this.finish();
  }

  define(method: string, args: object, blocks?: readonly string[]): number {
    const { bridge } = this.#connection;
    const id = bridge.nextId();
    bridge.call(method, { id, ...args }, blocks);
    this.#rdds.add(id);
    return id;
  }

  segment({ rdd, input, steps }: Pipeline, output: Output, tasks?: Tasks): number {
    const blobs = this.#connection.shipper.send({ input, steps, output });
    this.#blobs.push(blobs[0]);
    return this.define('segment', {
      input: rdd,
      work: { blob: blobs[0], stage: output.stage, tasks },
      blobs,
    });
  }

  gather(rdd: number, partitions: readonly number[], purpose: Labelled, bucket = 0): unknown[][] {
    if (partitions.length === 0) return [];
    const blocks = this.execute('run', { id: rdd, partitions, bucket }, purpose);
    const { codec } = this.#connection.shipper;
    return blocks.map((block) => codec.decode(block));
  }

  /** The blocks of one bucket, from each partition of an RDD that the action's rows went into. */
  gatherAll(rdd: number, bucket: number): unknown[][] {
    return this.gather(rdd, partitionsOf(this.#action.node), this.#action, bucket);
  }

  /** Has Spark run tasks, under a name that its UI shows. */
  execute(method: string, args: object, purpose: Labelled = this.#action): Buffer[] {
    const { bridge, shipper } = this.#connection;
    const chain =
      'parents' in purpose ? lineageOf([purpose as PlanNode]) : [...this.#stages, purpose];
    const label = chain.slice(-LABELLED_STAGES).map(labelOf).join(' → ');
    try {
      return bridge.call(method, { ...args, label }).blocks;
    } catch (error) {
      if (!(error instanceof RemoteTaskFailed)) throw error;
      const { stage, partition, row, cause } = error.failure;
      const culprit = lineageOf([this.#action.node]).find(({ id }) => id === stage) ?? this.#action;
      const rows = shipper.codec.decode(row);
      throw blame(
        culprit,
        partition,
        rows.length > 0 ? rows[0] : NO_ROW,
        shipper.codec.decode(cause)[0],
      );
    } finally {
      shipper.mergeUpdates();
      this.#assertInputUnchanged();
    }
  }

  /** An overwrite in mid-action mixes two saves, or is the true cause of a task's failure. */
  #assertInputUnchanged(): void {
    for (const source of this.#filesRead) source.assertUnchanged();
  }

  persist(rdd: number, level: StorageLevel = StorageLevel.MEMORY_AND_DISK): void {
    this.#connection.bridge.call('persist', { id: rdd, level });
  }

  encode(rows: readonly unknown[]): string {
    return this.#connection.shipper.encode(rows);
  }

  #compile(node: PlanNode): void {
    const { bridge, kept } = this.#connection;
    const { pipelines } = this.#compiler;
    if (kept.has(node)) pipelines.set(node, heldIn(kept.get(node) as number));
    if (pipelines.has(node)) return;
    this.#compiler.compile(node);
    const { storageLevel, checkpoint } = node.marks;
    if (!storageLevel && !checkpoint) return;
    // A new RDD, since the stage's rows may be one that its parent keeps at another level.
    const rdd = this.define('union', { inputs: [this.#compiler.rows(node)] });
    this.persist(rdd, storageLevel);
    if (checkpoint) bridge.call('checkpoint', { id: rdd, ...checkpoint });
    this.#keep(node, rdd);
  }

  #keep(node: PlanNode, rdd: number): void {
    this.#connection.kept.set(node, rdd);
    this.#compiler.pipelines.set(node, heldIn(rdd));
  }
}
