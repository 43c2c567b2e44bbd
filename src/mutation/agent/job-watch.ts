import type { Hooks } from '../../engine/local/hooks.ts';
import type { Block } from '../../engine/operations/blocks.ts';
import { isTotalSort } from '../../engine/operations/definitions.ts';
import type { Labelled } from '../../engine/origins/labels.ts';
import type { Action } from '../../engine/plan/backend.ts';
import type { PlanNode, ShuffleNode } from '../../engine/plan/nodes.ts';
import { CaseRecorder } from '../../recording/case-recorder.ts';
import { identityOf } from '../../values/key-text.ts';
import { isPair } from '../../values/kinds.ts';
import { compareKeys } from '../../values/order.ts';
import { namesOf } from '../cases.ts';
import { isReducing, OF_NEIGHBOURS } from '../mutants/catalogue.ts';
import { opOf } from '../mutants/guarantees.ts';
import { typeTextOf } from '../mutants/results.ts';
import type { Samples } from './samples.ts';
import { addMutations, type Tally } from './tally.ts';

/** Of each partition, this many results tell what a function returns. */
const NOTED_ROWS = 200;

/** Where in a stage's row the result of its function is. */
const RESULT_IN: Readonly<Record<string, (row: unknown) => unknown>> = {
  map: (row) => row,
  mapAsync: (row) => row,
  keyBy: (row) => (row as unknown[])[0],
  mapKeys: (row) => (row as unknown[])[0],
  groupBy: (row) => (row as unknown[])[0],
  mapValues: (row) => (row as unknown[])[1],
};

function isInOrder(blocks: readonly Block[], ascending: boolean): boolean {
  const keys = blocks.flatMap((block) => block.keys);
  const direction = ascending ? 1 : -1;
  try {
    return keys.every((key, at) => at === 0 || direction * compareKeys(keys[at - 1], key) <= 0);
  } catch {
    // Keys that have no order are for the sort to report.
    return true;
  }
}

/** Watches one job, around the hooks that it has. It changes no row and calls no user's function. */
export class JobWatch implements Hooks {
  readonly #action: Action;
  readonly #own: Hooks;
  readonly #tallyOf: (stage: Labelled) => Tally | undefined;
  /** Set where mutants are wanted. */
  readonly #samples: Samples | undefined;
  readonly #cases: CaseRecorder;
  readonly #types = new Map<PlanNode, string>();
  /** For an action's reducer, the partition in which each key was last seen. */
  readonly #partitionOfKey = new Map<string, number>();

  constructor(
    action: Action,
    own: Hooks | undefined,
    tallyOf: (stage: Labelled) => Tally | undefined,
    samples: Samples | undefined,
  ) {
    this.#action = action;
    this.#own = own ?? {};
    this.#tallyOf = tallyOf;
    this.#samples = samples;
    this.#cases = new CaseRecorder((node, reached) => {
      for (const name of namesOf(reached)) tallyOf(node)?.reached.add(name);
    });
  }

  task<Result>(consumer: Labelled, partition: number, work: () => Result): Result {
    const own = this.#own;
    return this.#cases.task(consumer, partition, () =>
      own.task ? own.task(consumer, partition, work) : work(),
    );
  }

  asyncTask<Result>(
    consumer: Labelled,
    partition: number,
    work: () => Promise<Result>,
  ): Promise<Result> {
    return this.#cases.task(
      consumer,
      partition,
      () => this.#own.asyncTask?.(consumer, partition, work) ?? work(),
    );
  }

  rows(node: PlanNode, partition: number, given: Iterable<unknown>): Iterable<unknown> {
    let rows = this.#own.rows?.(node, partition, given) ?? given;
    if (this.#samples) rows = this.#noteResults(node, this.#samples.tap(node, partition, rows));
    const action = this.#action;
    // An assertion runs a stage under that stage's origin, which is no action of the user's.
    if (node === action.node && action.origin !== node.origin && isReducing(action.origin.method))
      rows = this.#noteMerges(partition, rows);
    return this.#cases.rows(node, partition, rows);
  }

  *expansion(node: PlanNode, partition: number, items: Iterable<unknown>): Iterable<unknown> {
    const tally = this.#tallyOf(node);
    let count = 0;
    for (const item of this.#own.expansion?.(node, partition, items) ?? items) {
      if (tally?.mostRows !== undefined) tally.mostRows = Math.max(tally.mostRows, ++count);
      yield item;
    }
  }

  fetch(node: ShuffleNode, blocks: Block[]): Block[] {
    const { operation } = node;
    if (isTotalSort(operation) && !isInOrder(blocks, operation.ascending))
      this.#tallyOf(node)?.reached.add('unsorted');
    this.#cases.fetch(node, blocks);
    return this.#own.fetch?.(node, blocks) ?? blocks;
  }

  *#noteResults(node: PlanNode, rows: Iterable<unknown>): Iterable<unknown> {
    const tally = this.#tallyOf(node);
    const op = opOf(node);
    let count = 0;
    for (const row of rows) {
      if (count++ === 0) this.#noteType(node, row, tally);
      if (tally && count <= NOTED_ROWS && RESULT_IN[op]) tally.results.note(RESULT_IN[op](row));
      if (tally && op === 'mapPartitionsAsync')
        tally.mostRows = Math.max(tally.mostRows ?? 0, count);
      yield row;
    }
  }

  #noteType(node: PlanNode, row: unknown, tally: Tally | undefined): void {
    const type = typeTextOf(row);
    this.#types.set(node, type);
    const [parent] = node.parents;
    if (!tally || !/^map(Values|Keys)?$/.test(opOf(node)) || opOf(parent) !== opOf(node)) return;
    if ([parent, parent.parents[0]].every((stage) => this.#types.get(stage) === type))
      addMutations(tally.mutations, OF_NEIGHBOURS);
  }

  *#noteMerges(partition: number, rows: Iterable<unknown>): Iterable<unknown> {
    const reached = this.#tallyOf(this.#action)?.reached;
    const isByKey = this.#action.origin.method === 'reduceByKeyLocally';
    for (const row of rows) {
      const key = isByKey && isPair(row) ? identityOf(row[0]) : '';
      const before = this.#partitionOfKey.get(key);
      if (before !== undefined) reached?.add(before === partition ? 'within' : 'across');
      this.#partitionOfKey.set(key, partition);
      yield row;
    }
  }
}
