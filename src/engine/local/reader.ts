import { type Batch, Batched } from '../../support/batched.ts';
import { type AsyncStep, isAsyncStep, type Step } from '../operations/definitions.ts';
import { applyStep } from '../operations/narrow.ts';
import { cartesianRows, zipRows } from '../operations/pairing.ts';
import { inputsOf } from '../plan/inputs.ts';
import { layoutOf } from '../plan/layout.ts';
import type { NarrowNode, PlanNode, SourceNode } from '../plan/nodes.ts';
import { blame, NO_ROW } from '../tasks/task-error.ts';
import type { Caches } from './caches.ts';
import { computeFused, isWorthFusing } from './fast-path.ts';
import type { Hooks } from './hooks.ts';
import { lazyBatchesOf } from './sources.ts';
import { MemoryStore } from './stores.ts';

type Rows = Iterable<unknown>;

/** The whole output of a stage. */
export interface Prepared {
  read(partition: number): Rows;
  /** Of a join: rows that share nothing, which is quicker than copying each. */
  readApart?(partition: number): Rows;
  /** Of a join, where it is known: whether one value of each side may be in several rows. */
  readonly sharedSides?: readonly boolean[];
  /** A user's function has had some of these very objects. */
  readonly wereLent?: boolean;
}

/** Reads partitions lazily, pulling each row through the narrow stages from a prepared one. */
export class PartitionReader {
  /** Stages whose whole output the job has prepared. */
  readonly prepared = new Map<PlanNode, Prepared>();
  /** For each `zipWithIndex`, the index at which each partition starts. */
  readonly offsets = new Map<PlanNode, number[]>();
  readonly #caches: Caches;
  readonly hooks: Hooks | undefined;

  constructor(caches: Caches, hooks: Hooks | undefined) {
    this.#caches = caches;
    this.hooks = hooks;
  }

  rows(node: PlanNode, partition: number): Rows {
    const rows = this.#cached(node, partition) ?? this.compute(node, partition);
    return this.hooks?.rows?.(node, partition, rows) ?? rows;
  }

  /** A stage's rows without its cache, and unseen by the `rows` hook. */
  compute(node: PlanNode, partition: number): Rows {
    const prepared = this.prepared.get(node);
    if (prepared) return prepared.read(partition);
    switch (node.kind) {
      case 'source':
        return new Batched(sourceBatches(node, partition));
      case 'narrow':
        return this.#narrow(node, partition);
      case 'regroup':
        return this.#regroup(node, partition);
      case 'zip': {
        const [left, right] = inputsOf(node, partition).map((input) => this.rows(...input));
        if (node.pairing === 'cartesian') return cartesianRows(left, right);
        return zipRows(left, right, (row, cause) => blame(node, partition, row, cause));
      }
      case 'shuffle':
        throw new Error('A shuffle was read before it was prepared.');
    }
  }

  #cached(node: PlanNode, partition: number): Rows | undefined {
    const { storageLevel, checkpoint } = node.marks;
    if (!storageLevel && !checkpoint && !(node.kind === 'narrow' && isAsyncStep(node.step))) {
      return undefined;
    }
    const holder = this.#caches.holding(node, partition);
    const store = this.#caches.storeFor(node);
    if (!store || (holder && !checkpoint)) return holder?.read(partition);
    if (!store.has(partition)) {
      try {
        const isFused = store instanceof MemoryStore && isWorthFusing(this, node);
        const compute = (): Rows =>
          isFused ? computeFused(this, node, partition) : this.compute(node, partition);
        store.write(partition, holder?.read(partition) ?? compute());
      } catch (error) {
        throw blame(node, partition, NO_ROW, error);
      }
    }
    return store.read(partition);
  }

  #narrow(node: NarrowNode, partition: number): Rows {
    const hooks = this.hooks;
    const step = node.step as Exclude<Step, AsyncStep>;
    return applyStep(step, this.rows(node.parents[0], partition), {
      partition,
      partitionCount: step.op === 'zipWithUniqueId' ? layoutOf(node).count : 0,
      offset: this.offsets.get(node)?.[partition] ?? 0,
      blame: (row, cause) => blame(node, partition, row, cause),
      expansion: hooks?.expansion?.bind(hooks, node, partition),
    });
  }

  #regroup(node: PlanNode, partition: number): Rows {
    const inputs = inputsOf(node, partition);
    if (inputs.length === 1) return this.rows(...inputs[0]);
    return concatenated(inputs, (input) => this.rows(...input));
  }
}

function* concatenated<Input>(inputs: readonly Input[], open: (input: Input) => Rows): Rows {
  for (const input of inputs) yield* open(input);
}

function* sourceBatches(node: SourceNode, partition: number): Iterable<Batch> {
  try {
    yield* lazyBatchesOf(node.source, partition);
  } catch (error) {
    throw blame(node, partition, NO_ROW, error);
  }
}
