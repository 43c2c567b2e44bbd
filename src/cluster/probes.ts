import { partitionOf } from '../engine/operations/blocks.ts';
import type { Labelled } from '../engine/origins/labels.ts';
import { layoutOf } from '../engine/plan/layout.ts';
import type { PlanNode } from '../engine/plan/nodes.ts';
import { currentTask, type TaskScope } from '../engine/tasks/scope.ts';
import { onPartitionId } from '../task-context.ts';
import { formatValue } from '../values/format.ts';
import { isObject, isPair } from '../values/kinds.ts';
import { ending } from '../values/steps.ts';
import type { Evidence, HazardKind } from './hazards.ts';

const MAY_CLAIM_PARTITIONING = /^(map|flatMap|mapPartitions(WithIndex|Async)?)$/;

/** One pass of a stage over a partition. */
interface Turn {
  readonly stage: Labelled;
  readonly partition: number;
}

const contentOf = (value: unknown): string => formatValue(value, 100_000, 'parts');

/** Watches rows go by for the bugs that show directly, whatever the result. */
export class Probes {
  evidence: Evidence | undefined;
  /** Stages that gave one object twice in a row, which may be harmless. */
  readonly repeaters = new Set<Labelled>();
  /** Stages and actions that called `partitionId()`, which may be harmless too. */
  readonly partitionAskers = new Set<Labelled>();
  /** For each stage, the partitions in which it has added to an accumulator. */
  readonly #counted = new Map<Labelled, Map<number, Turn>>();
  #active: Turn | undefined;
  #additions = 0;
  /** The values of the join row under way that other rows hold too, with their content. */
  #shared: [value: object, content: string][] = [];
  readonly #isAllowed: (kind: HazardKind) => boolean;

  constructor(isAllowed: (kind: HazardKind) => boolean) {
    this.#isAllowed = isAllowed;
  }

  report(evidence: Evidence): void {
    if (!this.#isAllowed(evidence.kind)) this.evidence ??= evidence;
  }

  /** Runs a task. What happens outside any stage's turn is the doing of `consumer`. */
  task<Result>(consumer: Labelled, partition: number, run: () => Result): Result {
    this.#additions = 0;
    this.#shared = [];
    // A shuffle's input partitions are numbered apart from its output's.
    this.#active = { stage: consumer, partition: -1 - partition };
    onPartitionId.set(currentTask() as TaskScope, () =>
      this.partitionAskers.add(this.#active?.stage ?? consumer),
    );
    return ending(run, () => this.#handOver(undefined));
  }

  *rows(node: PlanNode, partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    const turn = { stage: node, partition };
    const isJoin = node.kind === 'shuffle' && node.operation.op === 'join';
    const all = isJoin ? [...rows] : rows;
    const isShared = isJoin ? sharedValuesIn(all as unknown[]) : undefined;
    const iterator = all[Symbol.iterator]();
    let previous: unknown;
    try {
      for (;;) {
        const before =
          node.kind === 'narrow' && isObject(previous) ? contentOf(previous) : undefined;
        const outer = this.#handOver(turn);
        const next = iterator.next();
        this.#handOver(outer);
        if (before !== undefined && before !== contentOf(previous)) {
          const detail = `It emitted ${before.slice(0, 200)}, then changed that to ${formatValue(previous)}.`;
          this.report({ kind: 'reusedObject', culprit: node, detail });
        }
        if (next.done) return;
        if (isObject(previous) && previous === next.value) this.repeaters.add(node);
        previous = next.value;
        if (isShared)
          this.#shared = (next.value as [unknown, object[]])[1]
            .filter(isShared)
            .map((value) => [value, contentOf(value)]);
        this.#checkPlace(node, partition, next.value);
        yield next.value;
      }
    } finally {
      iterator.return?.();
    }
  }

  /** Settles what the stage whose turn is ending has done, and starts another's turn. */
  #handOver(next: Turn | undefined): Turn | undefined {
    const over = this.#active;
    this.#active = next;
    if (!over) return over;
    for (const [value, content] of this.#shared) {
      if (content === contentOf(value)) continue;
      const detail = `A join hands ${content.slice(0, 200)} to several rows, and it became ${formatValue(value)}.`;
      this.report({ kind: 'sharedObject', culprit: over.stage, detail });
    }
    const additions = currentTask()?.additions ?? 0;
    if (additions > this.#additions) {
      const passes = this.#counted.get(over.stage) ?? new Map<number, Turn>();
      if (passes.has(over.partition) && passes.get(over.partition) !== over) {
        this.report({
          kind: 'countsTwice',
          culprit: over.stage,
          detail: 'The stage updates an accumulator, and is computed more than once.',
        });
      }
      this.#counted.set(over.stage, passes.set(over.partition, over));
    }
    this.#additions = additions;
    return over;
  }

  #checkPlace(node: PlanNode, partition: number, row: unknown): void {
    if (
      node.kind !== 'narrow' ||
      !node.keepsPartitioner ||
      !MAY_CLAIM_PARTITIONING.test(node.step.op) ||
      !isPair(row)
    )
      return;
    const { count, partitioner } = layoutOf(node);
    if (!partitioner || typeof partitioner === 'object') return;
    const home = partitionOf(row[0], count, partitioner === 'hash' ? undefined : partitioner);
    if (home === partition) return;
    this.report({
      kind: 'falsePartitioning',
      culprit: node,
      detail: `${formatValue(row)} is in partition ${partition}, but its key belongs in ${home}.`,
    });
  }
}

function sharedValuesIn(joined: readonly unknown[]): (value: unknown) => boolean {
  const counts = new Map<unknown, number>();
  for (const row of joined)
    for (const value of (row as [unknown, unknown[]])[1])
      counts.set(value, (counts.get(value) ?? 0) + 1);
  return (value) => isObject(value) && (counts.get(value) as number) > 1;
}
