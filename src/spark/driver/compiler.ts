import { partitionsOf } from '../../engine/local/job.ts';
import { batchesOf } from '../../engine/local/sources.ts';
import { isTotalSort, type SortOperation } from '../../engine/operations/definitions.ts';
import { sortBlock } from '../../engine/operations/sort.ts';
import { inputsOf } from '../../engine/plan/inputs.ts';
import { layoutOf } from '../../engine/plan/layout.ts';
import type { NarrowNode, PlanNode, ShuffleNode, SourceNode } from '../../engine/plan/nodes.ts';
import { blame, NO_ROW } from '../../engine/tasks/task-error.ts';
import { BUCKETS, type Input, type Output, type PlacedStep, SAMPLES } from '../work.ts';
import type { SparkFileSource } from './file-source.ts';
import type { TaskPartitions, Tasks } from './task-partitions.ts';

/** An RDD of blocks on Spark, and the work that a Node worker has yet to do on it. */
export interface Pipeline {
  readonly rdd: number;
  readonly input: Input;
  readonly steps: readonly PlacedStep[];
}

/** What turning a plan into RDDs needs of its job. */
export interface Cluster {
  define(method: string, args: object, blocks?: readonly string[]): number;
  segment(pipeline: Pipeline, output: Output, tasks?: Tasks): number;
  /** Decodes the blocks of one bucket, which must be small. */
  gather(rdd: number, partitions: readonly number[], node: PlanNode, bucket?: number): unknown[][];
  persist(rdd: number): void;
  encode(rows: readonly unknown[]): string;
}

/** Steps pull from each other on the call stack, so a longer chain is cut. */
const MAX_STEPS = 200;

export function heldIn(rdd: number): Pipeline {
  return { rdd, input: { from: 'rows' }, steps: [] };
}

/** Turns stages into RDDs on Spark. Narrow stages pile up until something needs their rows. */
export class Compiler {
  readonly pipelines = new Map<PlanNode, Pipeline>();
  readonly #cluster: Cluster;
  readonly #tasks: TaskPartitions;

  constructor(cluster: Cluster, tasks: TaskPartitions) {
    this.#tasks = tasks;
    this.#cluster = cluster;
  }

  /** The parents must have been compiled. */
  compile(node: PlanNode): void {
    this.pipelines.set(node, this.#pipelineFor(node));
  }

  /** An RDD whose blocks hold a stage's rows. */
  rows(node: PlanNode, consumer?: PlanNode): number {
    const { rdd, input, steps } = this.pipelines.get(node) as Pipeline;
    return input.from === 'rows' && steps.length === 0
      ? rdd
      : this.into(node, { to: 'rows', stage: node.id }, this.#tasks.of(node, consumer));
  }

  into(node: PlanNode, output: Output, tasks?: Tasks): number {
    return this.#cluster.segment(this.pipelines.get(node) as Pipeline, output, tasks);
  }

  #pipelineFor(node: PlanNode): Pipeline {
    const { count, inPlace } = layoutOf(node);
    if (count === 0) return heldIn(this.#cluster.define('blocks', { counts: [] }));
    switch (node.kind) {
      case 'source':
        return this.#source(node);
      case 'narrow':
        return this.#narrow(node);
      case 'shuffle':
        return this.#shuffle(node);
      case 'zip':
        return {
          rdd: this.#rerouted(node),
          input: { from: node.pairing, stage: node.id },
          steps: [],
        };
      case 'regroup':
        if (node.regroup.op === 'coalesce' || inPlace) return heldIn(this.#rerouted(node));
        return heldIn(
          this.#cluster.define('union', {
            inputs: node.parents.map((parent) => this.rows(parent, node)),
          }),
        );
    }
  }

  #source(node: SourceNode): Pipeline {
    const { source } = node;
    if (source.type === 'files') return this.#files(node, source as SparkFileSource);
    const partitions = partitionsOf(node).map((at) => {
      if (source.type === 'range')
        return [JSON.stringify([source.start, source.step, source.cuts[at], source.cuts[at + 1]])];
      try {
        return Array.from(batchesOf(source, at), (batch) => this.#cluster.encode(batch));
      } catch (error) {
        throw blame(node, at, NO_ROW, error);
      }
    });
    const rdd = this.#cluster.define(
      'blocks',
      { counts: partitions.map(({ length }) => length) },
      partitions.flat(),
    );
    return { rdd, input: { from: source.type }, steps: [] };
  }

  /** Files may be scanned first: for where rows start, how many there are, and how numbers and dates are written. */
  #files(node: SourceNode, source: SparkFileSource): Pipeline {
    const { spec, linesRdd } = source;
    const stage = node.id;
    const cluster = this.#cluster;
    const reading = (from: 'lines' | 'files' | 'scans', rdd: number): Pipeline => ({
      rdd,
      input: { from, stage, spec },
      steps: [],
    });
    if (linesRdd !== undefined) return reading('lines', linesRdd);
    const plan = source.plan((plan, count) => {
      const scans = reading('scans', cluster.define('ranges', { plan }));
      const answers = cluster.segment(scans, { to: 'rows', stage });
      return cluster.gather(answers, [...Array(count).keys()], node).flat();
    });
    return reading('files', cluster.define('ranges', { plan }));
  }

  #narrow(node: NarrowNode): Pipeline {
    const {
      step,
      parents: [parent],
    } = node;
    let pipeline = this.pipelines.get(parent) as Pipeline;
    if (pipeline.steps.length >= MAX_STEPS) pipeline = heldIn(this.rows(parent));
    let offsets: number[] | undefined;
    if (step.op === 'zipWithIndex') {
      const counting = this.into(parent, { to: 'task', stage: node.id, task: { op: 'count' } });
      offsets = [0];
      for (const [count] of this.#cluster.gather(counting, partitionsOf(node).slice(0, -1), node))
        offsets.push(offsets[offsets.length - 1] + (count as number));
    }
    return {
      ...pipeline,
      steps: [
        ...pipeline.steps,
        { stage: node.id, step, partitionCount: layoutOf(node).count, offsets },
      ],
    };
  }

  #shuffle(node: ShuffleNode): Pipeline {
    const { operation, partitionFunc, parents, id: stage } = node;
    const { count, inPlace } = layoutOf(node);
    const inputs = isTotalSort(operation)
      ? [this.#inRanges(node, operation)]
      : parents.map((parent) =>
          this.into(parent, { to: 'shuffle', stage, operation, count, inPlace, partitionFunc }),
        );
    return {
      rdd: this.#cluster.define('shuffle', { inputs, count }),
      input: { from: 'shuffle', stage, operation, sides: parents.length },
      steps: [],
    };
  }

  /** Keeps the keyed rows while it samples them, so that a sort computes its input once. */
  #inRanges(node: ShuffleNode, operation: SortOperation): number {
    const {
      id: stage,
      parents: [parent],
    } = node;
    const { count } = layoutOf(node);
    const { ascending } = operation;
    const keyed = this.into(parent, { to: 'sortKeys', stage, operation });
    this.#cluster.persist(keyed);
    const samples = this.#cluster.gather(keyed, partitionsOf(parent), node, SAMPLES).flat() as [
      key: unknown,
      weight: number,
    ][];
    const bounds: unknown[] = [];
    try {
      const { keys, values: weights } = sortBlock(
        { keys: samples.map(([key]) => key), values: samples.map(([, weight]) => weight) },
        ascending,
        { row: NO_ROW },
      );
      const step = samples.reduce((total, [, weight]) => total + weight, 0) / (count * BUCKETS);
      let reached = 0;
      for (const [at, key] of keys.slice(0, -1).entries()) {
        reached += weights[at] as number;
        if (reached >= step * (bounds.length + 1) && bounds.length < count * BUCKETS - 1)
          bounds.push(key);
      }
    } catch (error) {
      throw blame(node, 0, NO_ROW, error);
    }
    return this.#cluster.segment(heldIn(keyed), { to: 'ranges', stage, bounds, ascending, count });
  }

  /** Brings whole partitions together through a shuffle. Spark's own ways may change their order. */
  #rerouted(node: PlanNode): number {
    const routes = node.parents.map((parent) => partitionsOf(parent).map((): number[] => []));
    const filled = [...node.parents.keys()].filter((side) => routes[side].length > 0);
    for (const partition of partitionsOf(node)) {
      for (const [at, [, from]] of inputsOf(node, partition).entries())
        routes[filled.length > 1 ? filled[at] : filled[0]][from].push(partition);
    }
    return this.#cluster.define('shuffle', {
      inputs: node.parents.map((parent) => this.rows(parent, node)),
      count: layoutOf(node).count,
      routes,
    });
  }
}
